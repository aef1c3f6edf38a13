//! Compiles each program in `cases/`, and checks what the compiler says.
//!
//! A case has one mistake. A comment on its line gives words that the first error's headline must
//! have: `//~ words`, or `//~2 words` if the compiler cannot be kept from a second error.
//!
//! `TRYBUILD=overwrite cargo test -p ui-tests --test cases` rewrites the `.stderr` files.

mod abridge;
mod case;
mod compile;
mod rules;
