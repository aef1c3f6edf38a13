//! Strings segments together, in source order so that rustc infers types as it would have.
//!
//! A segment goes on to a later one by setting its number and falling through the tests between,
//! which the optimiser turns into a direct jump.

use proc_macro2::{Literal, TokenStream};

use crate::multi::syntax::hygienic;

/// Longer chains are nested, so that an unoptimised build skips most of one in a few tests.
const FAN_OUT: usize = 16;

/// Code that runs a range of segments, and does nothing for a later one.
pub(super) struct Link {
    pub last: usize,
    pub code: TokenStream,
}

pub(super) fn number(segment: usize) -> Literal {
    Literal::usize_unsuffixed(segment)
}

pub(super) fn join(links: Vec<Link>) -> TokenStream {
    if links.len() <= FAN_OUT {
        return links.into_iter().map(|link| link.code).collect();
    }
    let group = |links: &[Link]| {
        let last = links.iter().map(|link| link.last).max().unwrap_or(0);
        let (limit, codes) = (number(last), links.iter().map(|link| &link.code));
        let code = hygienic!(if __step_at <= #limit { #(#codes)* });
        Link { last, code }
    };
    join(links.chunks(FAN_OUT).map(group).collect())
}
