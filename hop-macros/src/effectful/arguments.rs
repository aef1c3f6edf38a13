//! The arguments of the attribute.

use crate::errors::Errors;
use crate::mode::Mode;
use crate::names::Private;
use crate::row::Row;
use syn::Token;
use syn::parse::ParseStream;

pub(super) struct Arguments {
    pub row: Row,
    pub mode: Mode,
    pub private: Private,
}

impl Arguments {
    /// `ROW [; MODE] [; crate = PATH]`. What precedes a mistake is kept.
    pub(super) fn parse(&mut self, input: ParseStream, errors: &mut Errors) -> syn::Result<()> {
        let ends = |input: ParseStream| {
            input.peek(Token![;]) || input.peek(Token![crate]) && input.peek2(Token![=])
        };
        self.row = Row::parse(input, ends, errors)?;
        while !input.is_empty() {
            if !ends(input) {
                return Err(input.error("expected one mode, or `; crate = path`"));
            }
            input.parse::<Option<Token![;]>>()?;
            if input.parse::<Option<Token![crate]>>()?.is_some() {
                input.parse::<Token![=]>()?;
                self.private = Private::of(input.call(syn::Path::parse_mod_style)?);
            } else if !input.is_empty() {
                self.mode = input.parse()?;
            }
        }
        Ok(())
    }
}
