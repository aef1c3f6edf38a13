//! The arguments of the attribute.

use crate::errors::Errors;
use crate::inferred::{first_elided, first_gap};
use crate::mode::Mode;
use crate::names::Private;
use crate::row::Row;
use crate::written;
use proc_macro2::{Group, Ident};
use quote::quote;
use syn::Token;
use syn::parse::ParseStream;

pub(super) mod keyword {
    syn::custom_keyword!(__hop_instrumented);
}

#[derive(Clone)]
pub(super) struct Arguments {
    pub row: Row,
    /// At least one.
    pub modes: Vec<Mode>,
    /// The type parameter that stands for the mode.
    pub mode_param: Option<Ident>,
    pub private: Private,
    /// The author's body, if the function's own is what `#[instrument]` wraps around it.
    pub instrumented: Option<Group>,
}

impl Default for Arguments {
    fn default() -> Self {
        let private = Private::of(quote!(::hop));
        Self {
            row: Row::default(),
            modes: vec![Mode::Once],
            mode_param: None,
            instrumented: None,
            private,
        }
    }
}

impl Arguments {
    /// `ROW [; [M in] MODE, …] [; crate = PATH]`. What precedes a mistake is kept.
    pub(super) fn parse(&mut self, input: ParseStream, errors: &mut Errors) -> syn::Result<()> {
        if input.parse::<Option<keyword::__hop_instrumented>>()?.is_some() {
            self.instrumented = Some(input.parse()?);
        }
        let ends = |input: ParseStream| {
            input.peek(Token![;]) || input.peek(Token![crate]) && input.peek2(Token![=])
        };
        self.row = Row::parse(input, ends, errors)?;
        while !input.is_empty() {
            if !ends(input) {
                return Err(input.error("expected `,` and another mode, or `; crate = path`"));
            }
            input.parse::<Option<Token![;]>>()?;
            if input.parse::<Option<Token![crate]>>()?.is_some() {
                input.parse::<Token![=]>()?;
                self.private = Private::of(input.call(syn::Path::parse_mod_style)?);
            } else if !input.is_empty() {
                self.parse_modes(input)?;
            }
        }
        // A body of one mode gets its row from the signature, so a macro can hide nothing from it.
        let has_one_mode = self.modes.len() == 1 && self.mode_param.is_none();
        let gap = if has_one_mode { first_elided } else { first_gap };
        if let Some(gap) = self.row.labels.iter().chain(&self.row.variable).find_map(gap) {
            let message = "a function's row spells its types in full; name this lifetime, as in `&'a str` \
                           or `&'static str`, and give what a macro makes an alias";
            self.row = Row::default();
            return Err(syn::Error::new(gap, message));
        }
        Ok(())
    }

    fn parse_modes(&mut self, input: ParseStream) -> syn::Result<()> {
        let param = if input.peek2(Token![in]) { Some(input.parse()?) } else { None };
        input.parse::<Option<Token![in]>>()?;
        let mut modes = Vec::new();
        loop {
            let (span, mode) = (input.span(), input.parse()?);
            if modes.contains(&mode) {
                return Err(syn::Error::new(span, "this mode is listed twice; remove one"));
            }
            modes.push(mode);
            if input.parse::<Option<Token![,]>>()?.is_none()
                || input.is_empty()
                || input.peek(Token![;])
            {
                (self.modes, self.mode_param) = (modes, param);
                return Ok(());
            }
        }
    }

    /// The function's mode, unless the caller chooses it.
    pub(super) fn only_mode(&self) -> Option<Mode> {
        match self.modes[..] {
            [mode] if self.mode_param.is_none() => Some(mode),
            _ => None,
        }
    }

    /// The attribute, with the mode also where it is the default.
    pub(super) fn written(&self) -> String {
        let mut row: Vec<_> = self.row.labels.iter().map(written::text).collect();
        row.extend(
            self.row.variable.iter().map(|variable| format!("..{}", written::text(variable))),
        );
        let modes: Vec<_> = self.modes.iter().map(|mode| mode.keyword()).collect();
        let param =
            self.mode_param.as_ref().map(|param| format!("{param} in ")).unwrap_or_default();
        format!("#[effectful({}; {param}{})]", row.join(", "), modes.join(", "))
    }
}
