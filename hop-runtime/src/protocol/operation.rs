//! What `effect!` implements. An operation is named by a hash of its name, so that `handler!` can
//! reach it through the effect's type alone.

use crate::modes::{Mode, Once};
use crate::row::label::Effect;
use crate::sealed::Sealed;

/// Whether an operation's arguments can point into the call site.
pub(crate) const fn borrows<E: Operation<NAME>, const NAME: u64>() -> bool {
    <E::Form as Form>::BORROWS
}

pub(crate) const fn position<E: Effect>(name: u64) -> usize {
    let mut index = 0;
    while E::OPERATIONS[index] != name {
        index += 1;
    }
    index
}

pub trait Returning {
    type Output;
}

impl<T> Returning for fn() -> T {
    type Output = T;
}

/// The type `!`.
pub type Never = <fn() -> ! as Returning>::Output;

/// The signature of an operation, as its handlers see it.
pub trait Operation<const NAME: u64>: Effect {
    /// Which of the parameters below the types may depend on.
    type Form: Form;
    /// `'arg` is the caller's lifetime for borrowed arguments.
    type Args<'arg, 'site, M: Mode>;
    /// The result.
    type Output<'arg, 'site, M: Mode>;
    /// `Polymorphic` if the result is one of the operation's type parameters, or else `Definite`.
    type Gives;
    /// `Row`, marked as that of the call site if the operation takes sub-computations.
    type Site<'site, Row>;
}

/// Enforces what an operation claims of its types, by choosing among three instances of them.
pub trait Form: Sealed {
    /// Whether arguments can point into the call site.
    const BORROWS: bool;
    /// The chosen instance.
    type Pick<IfOwned, IfBorrowed, IfErased>;
}

/// A form whose types are the same in every mode.
pub trait Unerased: Form {}

macro_rules! forms {
    ($($(#[$doc:meta])* $form:ident: $borrows:literal, $pick:ident;)*) => {$(
        $(#[$doc])*
        pub enum $form {}

        impl Sealed for $form {}

        impl Form for $form {
            const BORROWS: bool = $borrows;
            type Pick<IfOwned, IfBorrowed, IfErased> = $pick;
        }
    )*};
}

forms! {
    /// Arguments and result are `'static`.
    Owned: false, IfOwned;
    /// They may borrow for `'arg`.
    Borrowed: true, IfBorrowed;
    /// They include closures, sub-computations or polymorphic values.
    Erased: true, IfErased;
}

impl Unerased for Owned {}
impl Unerased for Borrowed {}

pub type Args<'arg, 'site, E, const NAME: u64, M> = <<E as Operation<NAME>>::Form as Form>::Pick<
    <E as Operation<NAME>>::Args<'static, 'static, Once>,
    <E as Operation<NAME>>::Args<'arg, 'static, Once>,
    <E as Operation<NAME>>::Args<'arg, 'site, M>,
>;

pub type Output<'arg, 'site, E, const NAME: u64, M> = <<E as Operation<NAME>>::Form as Form>::Pick<
    <E as Operation<NAME>>::Output<'static, 'static, Once>,
    <E as Operation<NAME>>::Output<'arg, 'static, Once>,
    <E as Operation<NAME>>::Output<'arg, 'site, M>,
>;

pub type PlainArgs<'arg, E, const NAME: u64> = Args<'arg, 'static, E, NAME, Once>;
pub type PlainOutput<'arg, E, const NAME: u64> = Output<'arg, 'static, E, NAME, Once>;
