//! λ^hop by the paper's reduction rules. Nothing here uses `hop`.

mod parse;
mod reduce;
mod term;

use std::collections::HashMap;
use term::{Name, Term};

/// Named terms, which may refer to each other.
pub struct Definitions(HashMap<Name, Term>);

impl Definitions {
    /// Those of `handlers.hop`.
    pub fn handlers() -> Self {
        Self(parse::definitions(include_str!("handlers.hop")))
    }

    /// Reduces a closed expression to a value, written as Rust's `Debug` would write it.
    ///
    /// # Panics
    ///
    /// If it gets stuck.
    pub fn evaluate(&self, source: &str) -> String {
        reduce::normalize(parse::expression(source), self).to_string()
    }
}
