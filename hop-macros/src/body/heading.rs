//! What stands before the code of a `susp!`.

use super::Scope;
use crate::errors::Errors;
use crate::mode::Mode;
use crate::row::Row;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Expr, Pat, PatIdent, Token};

mod keyword {
    syn::custom_keyword!(__hop_around);
}

/// `[move] [in ROW] [; MODE] => BODY`, or just `BODY`.
#[derive(Default)]
pub(crate) struct Heading {
    pub capture: Option<Token![move]>,
    pub row: Option<Row>,
    /// `in _`: the row is the one that is expected of the block.
    pub inferred: bool,
    pub mode: Option<Mode>,
}

impl Heading {
    pub(crate) fn parse(input: ParseStream, errors: &mut Errors) -> syn::Result<Self> {
        let mut heading = Self::default();
        let starts_with_move = input.peek(Token![move]) && !input.peek2(Token![|]);
        let is_mode = |input: ParseStream| input.peek(syn::Ident) && input.peek2(Token![=>]);
        if !(starts_with_move || input.peek(Token![in]) || is_mode(input)) {
            return Ok(heading);
        }
        heading.capture = input.parse()?;
        if input.parse::<Option<Token![in]>>()?.is_some() {
            heading.inferred = input.parse::<Option<Token![_]>>()?.is_some();
            if !heading.inferred {
                let ends = |input: ParseStream| {
                    input.peek(Token![;]) || input.peek(Token![=>]) || input.peek(syn::token::Brace)
                };
                heading.row = Some(Row::parse(input, ends, errors)?);
            }
        }
        if input.parse::<Option<Token![;]>>()?.is_some() || is_mode(input) {
            heading.mode = Some(input.parse()?);
        }
        let expected = input
            .error("expected `=>` and the body, as in `susp!(move in Log, Catch; multi => …)`");
        input.parse::<Token![=>]>().map_err(|_| expected)?;
        Ok(heading)
    }
}

/// What a body passes to a `susp!` that it leaves unexpanded among another macro's arguments.
pub(crate) struct Around {
    pub scope: Scope,
    pub mode: Mode,
    pub moves: bool,
    /// The parameters of the closure whose body it is.
    pub owned: Vec<PatIdent>,
}

impl ToTokens for Around {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { scope, mode, moves, owned } = self;
        let mode = Ident::new(mode.keyword(), proc_macro2::Span::call_site());
        let capture = moves.then(|| quote!(move));
        tokens.extend(quote!(__hop_around[#capture #mode #scope #(, #owned)*]));
    }
}

/// The [`Around`] of a block that takes no variable along.
pub(crate) fn around(scope: &Scope, mode: Mode, moves: bool) -> TokenStream {
    Around { scope: scope.clone(), mode, moves, owned: Vec::new() }.into_token_stream()
}

/// Parses an [`Around`], if it is there.
pub(crate) fn parse_around(input: ParseStream) -> syn::Result<Option<Around>> {
    if input.parse::<Option<keyword::__hop_around>>()?.is_none() {
        return Ok(None);
    }
    let content;
    syn::bracketed!(content in input);
    let moves = content.parse::<Option<Token![move]>>()?.is_some();
    let mode = content.parse()?;
    let scope = match content.parse()? {
        Expr::Path(path) if path.path.get_ident().is_some() => {
            Scope::Variable(path.path.segments[0].ident.clone())
        }
        constant => Scope::Constant(Box::new(constant)),
    };
    let mut owned = Vec::new();
    while content.parse::<Option<Token![,]>>()?.is_some() {
        if let Pat::Ident(variable) = Pat::parse_single(&content)? {
            owned.push(variable);
        }
    }
    Ok(Some(Around { scope, mode, moves, owned }))
}
