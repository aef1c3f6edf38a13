//! Checking a handler's clauses against the operations of its effect.
//!
//! The traits with the messages are generated, as they name operations. Each check passes an
//! operation's [`Name`] on as an associated type. After an error that type is unknown, and the
//! compiler checks no further.

use crate::protocol::turn::Name;

/// The number of patterns in a clause.
pub struct Count<const N: usize>;

/// The operation takes this [`Count`] of arguments.
pub trait Takes<const NAME: u64, Count> {
    /// `Name<NAME>`.
    type Name;
    /// Its value.
    const NAME: Self::Name;
}

impl<const NAME: u64> Name<NAME> {
    /// Passes the name on, if the clause has the right number of patterns.
    #[must_use]
    pub const fn arity<E: Takes<NAME, Count>, Count>(self) -> E::Name {
        E::NAME
    }
}

/// The handler has a clause for this operation.
pub trait Covers<const NAME: u64> {}

/// The list `Clauses` covers all operations of this effect.
pub trait CoveredBy<Clauses> {}

/// The entries of a handler's table.
pub struct Entries<T>(pub T);

impl<T> Entries<T> {
    /// Refuses a handler that lacks a clause.
    pub const fn exhaustive<E: CoveredBy<Clauses>, Clauses>(&self) -> &T {
        &self.0
    }
}

/// Argument number `N` of this operation does not belong to the call site.
pub trait Outlasts<const NAME: u64, const N: usize> {}

/// Nothing implements it.
pub trait Impossible {}

/// An effect that has a lifetime, or a parameter that asks to borrow.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot borrow, as the declaration of its effect does not ask to",
    label = "this has a lifetime",
    note = "mark the type parameter in `effect!`, as in `State<#[borrows] S>`, or use an owned type"
)]
pub trait Borrows {}

/// Refuses a lifetime in an effect that is `'static`.
pub const fn borrows<E: Borrows>() {}
