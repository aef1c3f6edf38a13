//! The standard macros, whose arguments are expressions with a known order of evaluation.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Expr, ExprLit, Ident, Lit, Macro, Pat, Token};

use super::tokens;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Borrows every argument.
    Format,
    /// Borrows a destination, then formats.
    Write,
    /// Formats, and does not return.
    Panic,
    /// Takes a condition, and formats only if it fails.
    Assert,
    /// Borrows two operands, and formats only if comparing them fails.
    AssertComparison,
    /// Takes every argument by value.
    Values,
    /// Matches one argument against a pattern.
    Matches,
}

pub(super) struct StdMacro {
    pub kind: Kind,
    /// Whether the arguments are evaluated only with debug assertions on.
    pub debug_only: bool,
    pub arguments: Vec<Argument>,
    /// The pattern and the guard of `matches!`.
    pub pattern: Option<Pat>,
    pub guard: Option<Expr>,
}

pub(super) struct Argument {
    /// The `name` of `name = value`.
    name: Option<Ident>,
    pub value: Expr,
    separator: TokenStream,
}

impl Kind {
    fn of(name: &str) -> Option<Self> {
        Some(match name {
            "format" | "format_args" | "print" | "println" | "eprint" | "eprintln" => Self::Format,
            "write" | "writeln" => Self::Write,
            "panic" | "unreachable" | "todo" | "unimplemented" => Self::Panic,
            "assert" | "debug_assert" => Self::Assert,
            "assert_eq" | "assert_ne" | "debug_assert_eq" | "debug_assert_ne" => {
                Self::AssertComparison
            }
            "vec" | "dbg" => Self::Values,
            "matches" => Self::Matches,
            _ => return None,
        })
    }

    /// How many arguments come before the format string.
    pub fn operands(self) -> usize {
        match self {
            Self::Format | Self::Panic => 0,
            Self::Write | Self::Assert | Self::Matches => 1,
            Self::AssertComparison => 2,
            Self::Values => usize::MAX,
        }
    }
}

/// The name of the macro that `call` calls, if that may be in the standard library.
pub(super) fn std_name(call: &Macro) -> Option<String> {
    let segments = &call.path.segments;
    let root = &segments.first()?.ident;
    let is_std = segments.len() == 1 || root == "std" || root == "core" || root == "alloc";
    is_std.then_some(segments.last()?.ident.to_string())
}

/// Whether `name` is that of a macro whose arguments are understood.
pub(super) fn is_known(name: &Ident) -> bool {
    Kind::of(&name.to_string()).is_some()
}

/// Whether `call` gives a literal.
pub(super) fn is_constant(call: &Macro) -> bool {
    let constants = ["concat", "stringify", "include_str", "env", "cfg", "line", "file"];
    std_name(call).is_some_and(|name| constants.contains(&name.as_str()))
}

impl StdMacro {
    pub fn parse(call: &Macro) -> Option<Self> {
        let name = std_name(call)?;
        let mut parsed = Self {
            kind: Kind::of(&name)?,
            debug_only: name.starts_with("debug_"),
            arguments: Vec::new(),
            pattern: None,
            guard: None,
        };
        call.parse_body_with(|input: ParseStream| parsed.parse_arguments(input)).ok()?;
        let complete =
            parsed.kind == Kind::Values || parsed.arguments.len() >= parsed.kind.operands();
        complete.then_some(parsed)
    }

    fn parse_arguments(&mut self, input: ParseStream) -> syn::Result<()> {
        while !input.is_empty() {
            let named = self.arguments.len() > self.kind.operands()
                && input.peek(Ident::peek_any)
                && input.peek2(Token![=])
                && !input.peek2(Token![==]);
            let name = named.then(|| Ident::parse_any(input)).transpose()?;
            if named {
                input.parse::<Token![=]>()?;
            }
            let value = input.parse()?;
            let separator = if input.is_empty() {
                TokenStream::new()
            } else if self.kind == Kind::Values && input.peek(Token![;]) {
                input.parse::<Token![;]>()?.into_token_stream()
            } else {
                input.parse::<Token![,]>()?.into_token_stream()
            };
            self.arguments.push(Argument { name, value, separator });
            if self.kind == Kind::Matches {
                return self.parse_pattern(input);
            }
        }
        Ok(())
    }

    fn parse_pattern(&mut self, input: ParseStream) -> syn::Result<()> {
        self.pattern = Some(Pat::parse_multi_with_leading_vert(input)?);
        if input.parse::<Option<Token![if]>>()?.is_some() {
            self.guard = Some(input.parse()?);
        }
        input.parse::<Option<Token![,]>>().map(drop)
    }

    /// Applies `change` to each expression in `call`, if that is a standard macro.
    pub fn edit(call: &mut Macro, change: impl FnMut(&mut Expr)) {
        if let Some(mut parsed) = Self::parse(call) {
            parsed.expressions().for_each(change);
            call.tokens = parsed.into_token_stream();
        }
    }

    pub fn expressions(&mut self) -> impl Iterator<Item = &mut Expr> {
        let values = self.arguments.iter_mut();
        values.map(|argument| &mut argument.value).chain(&mut self.guard)
    }

    /// Makes an `assert!` without a message show `source`, whatever becomes of its condition.
    pub fn fix_message(&mut self, source: &TokenStream) {
        if let (Kind::Assert, [condition]) = (self.kind, &mut self.arguments[..]) {
            let source = source.to_string().replace('{', "{{").replace('}', "}}");
            let text = format!("assertion failed: {}", source.trim_end_matches(','));
            condition.separator = quote!(,);
            let value = Expr::Lit(syn::parse_quote!(#text));
            self.arguments.push(Argument { name: None, value, separator: TokenStream::new() });
        }
    }

    /// The variables that the format string names.
    pub fn implicit_captures(&self) -> Vec<Ident> {
        let mut format = self.arguments.get(self.kind.operands()).map(|a| &a.value);
        while let Some(Expr::Group(group)) = format {
            format = Some(&group.expr);
        }
        let Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) = format else {
            return Vec::new();
        };
        let mut names = tokens::format_captures(text);
        names.retain(|name| self.arguments.iter().all(|a| a.name.as_ref() != Some(name)));
        names
    }
}

impl ToTokens for Argument {
    fn to_tokens(&self, output: &mut TokenStream) {
        if let Some(name) = &self.name {
            output.extend(quote!(#name =));
        }
        self.value.to_tokens(output);
        self.separator.to_tokens(output);
    }
}

impl ToTokens for StdMacro {
    fn to_tokens(&self, output: &mut TokenStream) {
        let (arguments, pattern) = (&self.arguments, &self.pattern);
        let guard = self.guard.iter();
        output.extend(quote!(#(#arguments)* #pattern #(if #guard)*));
    }
}
