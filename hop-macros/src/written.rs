//! Putting a declaration into its item's documentation, as its author wrote it.
//!
//! rustdoc heads the page with the expanded signature. An item under `#[cfg(doc)]` could show
//! another, but rustdoc checks the types of constants, and of all bodies when it links the source.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Expr, Lit, Meta, Signature, parse_quote};

const WIDTH: usize = 80;

/// Splits `tokens` into words, with `::`, `->`, `..` and each lifetime as one.
fn words(tokens: TokenStream, found: &mut Vec<String>) {
    let mut is_joined = false;
    for token in tokens {
        match &token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::None => ("", ""),
                };
                found.push(open.into());
                words(group.stream(), found);
                found.push(close.into());
            }
            _ => match (found.last_mut().filter(|_| is_joined), token.to_string()) {
                (Some(last), next)
                    if last == "'" || ["::", "->", ".."].contains(&&*format!("{last}{next}")) =>
                {
                    *last += &next;
                }
                (_, next) => found.push(next),
            },
        }
        is_joined = matches!(token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
    }
}

fn is_spaced(before: &str, after: &str) -> bool {
    let is_name = before.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && !["mut", "dyn", "const", "as", "where"].contains(&before);
    match (before, after) {
        (_, "," | ";" | ":" | ")" | "]" | ">" | ".")
        | ("(" | "[" | "<" | "&" | "*" | "?" | "#" | "::" | ".." | ".", _) => false,
        ("!", "(" | "[") => false,
        (_, "(" | "<" | "::" | "!") => before == "impl" || !is_name && before != ">",
        _ => true,
    }
}

/// Types, bounds and patterns on one line, spaced as rustfmt would.
pub(crate) fn text(tokens: impl ToTokens) -> String {
    let mut found = Vec::new();
    words(tokens.into_token_stream(), &mut found);
    found.retain(|word| !word.is_empty());
    let mut text = found.first().cloned().unwrap_or_default();
    for pair in found.windows(2) {
        if is_spaced(&pair[0], &pair[1]) {
            text.push(' ');
        }
        text += &pair[1];
    }
    text
}

/// The lines of `signature`, after any `visibility`.
pub(crate) fn signature(visibility: impl ToTokens, signature: &Signature) -> Vec<String> {
    let Signature { asyncness, ident, generics, inputs, output, .. } = signature;
    let start = text(quote!(#visibility #asyncness fn #ident #generics));
    let (inputs, end): (Vec<_>, _) = (inputs.iter().map(text).collect(), text(output));
    let end = format!(") {end}").trim_end().to_owned();
    let mut lines = vec![format!("{start}({}{end}", inputs.join(", "))];
    if lines[0].len() > WIDTH && !inputs.is_empty() {
        lines = vec![format!("{start}(")];
        lines.extend(inputs.iter().map(|input| format!("    {input},")).chain([end]));
    }
    if let Some(clause) =
        generics.where_clause.as_ref().filter(|clause| !clause.predicates.is_empty())
    {
        lines.push("where".into());
        lines.extend(clause.predicates.iter().map(|predicate| format!("    {},", text(predicate))));
    }
    lines
}

fn doc_line(attribute: &Attribute) -> Option<&Expr> {
    match &attribute.meta {
        Meta::NameValue(doc) if doc.path.is_ident("doc") => Some(&doc.value),
        _ => None,
    }
}

pub(crate) fn is_documented(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| doc_line(attribute).is_some())
}

/// Adds `lines` as a block of code after the summary in `attributes`, or else at their end.
pub(crate) fn document(attributes: &mut Vec<Attribute>, lines: &[String]) {
    let code: String = lines.iter().map(|line| format!(" {line}\n")).collect();
    let block = format!("\n ```text\n{code} ```\n");
    if !is_documented(attributes) {
        // The lint `missing_docs` must still see that there are none.
        return attributes.push(parse_quote!(#[cfg_attr(doc, doc = #block)]));
    }
    let mut place = attributes.len();
    for (index, line) in
        attributes.iter().enumerate().filter_map(|(index, each)| Some((index, doc_line(each)?)))
    {
        let Expr::Lit(syn::ExprLit { lit: Lit::Str(line), .. }) = line else { break };
        match line.value() {
            line if line.contains("```") || line.contains("~~~") => break,
            line if line.trim().is_empty() && is_documented(&attributes[..index]) => {
                place = index;
                break;
            }
            _ => {}
        }
    }
    attributes.insert(place, parse_quote!(#[doc = #block]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_is_printed_as_it_was_written() {
        for source in [
            "fn throw(error: E) -> !",
            "fn f<'a, T: ?Sized + 'a>(&'a mut self, x: &'a [T], (y, _): (u8, [u8; 2]))",
            "async fn f(body: Susp<'_, Vec<Vec<T>>, Row![Log, ..R]>) -> <T as ::m::Tr>::Out",
            "fn f(g: impl FnOnce(&mut (u8, u8)) -> Box<dyn I<Item = *const u8> + Send>)",
            "fn get(#[implicit(S::clone)] copy: for<'a> fn(&'a S) -> S) -> S",
        ] {
            assert_eq!(signature(quote!(), &syn::parse_str(source).unwrap()), [source]);
        }
    }

    #[test]
    fn a_declaration_follows_the_summary_and_never_enters_an_example() {
        let place = |lines: &[&str]| {
            let mut attributes = lines.iter().map(|line| parse_quote!(#[doc = #line])).collect();
            document(&mut attributes, &["fn declared()".into()]);
            attributes.iter().position(|attribute| text(attribute).contains("declared"))
        };
        assert_eq!(place(&["Summary", "goes on.", "", "More."]), Some(2));
        assert_eq!(place(&["Summary."]), Some(1));
        assert_eq!(place(&["```", "", "```"]), Some(3));
    }
}
