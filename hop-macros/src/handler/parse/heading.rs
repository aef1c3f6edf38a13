//! The start of a clause: `load`, `Settings::load` or `State<u32>::get`.

use crate::errors::expect;
use crate::written::text;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Error, Token, Type};

const EXPECTED: &str = "expected a clause: `operation(arguments), k => …` or `return x => …`";

/// The effect that stands before the operation, if any, and the operation.
pub(super) fn parse(input: ParseStream) -> syn::Result<(Option<TokenStream>, Ident)> {
    let is_qualified = input.peek(Token![<])
        || input.peek(Token![::])
        || input.peek2(Token![<])
        || input.peek2(Token![::]);
    if !is_qualified {
        return Ok((None, expect(input, EXPECTED)?));
    }
    let (start, mut effect, mut depth) = (input.span(), TokenStream::new(), 0_usize);
    while !input.is_empty() && !input.peek(Token![=>]) {
        let ahead = input.fork();
        if depth == 0
            && ahead.parse::<Token![::]>().is_ok()
            && ahead.parse::<Ident>().is_ok()
            && !ahead.peek(Token![::])
            && !ahead.peek(Token![<])
        {
            input.parse::<Token![::]>()?;
            return Ok((Some(effect), input.parse()?));
        }
        if let Some(arrow) = input.parse::<Option<Token![->]>>()? {
            arrow.to_tokens(&mut effect);
            continue;
        }
        depth = (depth + usize::from(input.peek(Token![<])))
            .saturating_sub(input.peek(Token![>]).into());
        effect.extend([input.parse::<TokenTree>()?]);
    }
    Err(Error::new(start, EXPECTED))
}

/// A type without spaces, turbofish or the brackets of `<Type>::`.
fn spelling(ty: impl ToTokens) -> String {
    let spelling = text(ty).replace(' ', "").replace("::<", "<");
    let inner = spelling.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    inner.unwrap_or(&spelling).to_owned()
}

/// Which of the handler's `effects` the clause for `operation` belongs to.
pub(super) fn owner(
    written: Option<&TokenStream>,
    operation: &Ident,
    effects: &[Type],
) -> syn::Result<usize> {
    let choices = |indices: &[usize]| {
        let choice = |&index: &usize| format!("`{}::{operation}`", text(&effects[index]));
        indices.iter().map(choice).collect::<Vec<_>>().join(" or ")
    };
    let all: Vec<_> = (0..effects.len()).collect();
    let Some(written) = written else {
        let message = format!(
            "this handler has several effects, so a clause names its own; write {}",
            choices(&all)
        );
        return if effects.len() == 1 {
            Ok(0)
        } else {
            Err(Error::new_spanned(operation, message))
        };
    };
    let sought = spelling(written);
    if let Some(index) = effects.iter().position(|effect| spelling(effect) == sought) {
        return Ok(index);
    }
    let has_name = |&index: &usize| {
        let spelling = spelling(&effects[index]);
        let path = spelling.split('<').next().unwrap_or_default();
        path == sought || path.rsplit("::").next() == Some(&sought)
    };
    let (named, name): (Vec<_>, _) =
        (all.iter().copied().filter(has_name).collect(), text(written));
    let message = match named[..] {
        [index] => return Ok(index),
        [] => format!("`{name}` is not listed after `handles`; write {}", choices(&all)),
        _ => format!("this handler has more than one `{name}`; write {}", choices(&named)),
    };
    Err(Error::new_spanned(written, message))
}
