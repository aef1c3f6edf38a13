//! What `effect!` implements. An operation is named by a hash of its name, so that `handler!` can
//! reach it through the effect's type alone.

use crate::machine::{Chain, Eraser};
use crate::mode::{Mode, Once};
use crate::row::Nil;
use crate::sealed::Sealed;
use crate::susp::Susp;
use std::marker::PhantomData;

/// A type declared by `effect!`.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Log { fn log(line: &str); } }
///
/// fn name<E: hop::Effect>() -> &'static str {
///     std::any::type_name::<E>()
/// }
///
/// assert!(name::<Log>().ends_with("Log"));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an effect that can be handled",
    label = "expected a type declared with `effect!`"
)]
pub trait Effect: Sized + 'static {
    #[doc(hidden)]
    const OPERATIONS: &'static [u64];
}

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

/// Converts the arguments `A` and the result `T` of one call to and from what a handler sees.
pub trait Erase<const NAME: u64, A, Vars, Subs, T, M: Mode>: Operation<NAME> {
    /// The call's `'arg`, as a type: `&'arg ()`.
    type Lifetime: ArgLifetime<Self, NAME, M>;

    /// Erases the arguments.
    fn erase<'site>(
        args: A,
        eraser: Eraser<'site, Vars, M>,
    ) -> <Self::Lifetime as ArgLifetime<Self, NAME, M>>::Args<'site>
    where
        A: 'site,
        Vars: 'site,
        Subs: 'site;

    /// Restores the result.
    fn restore<'site>(
        output: <Self::Lifetime as ArgLifetime<Self, NAME, M>>::Output<'site>,
        eraser: Eraser<'site, Vars, M>,
    ) -> T
    where
        Vars: 'site;
}

/// Applies an operation's types to the lifetime of `&'arg ()`.
pub trait ArgLifetime<E, const NAME: u64, M>: Reference {
    /// The arguments.
    type Args<'site>;
    /// The result.
    type Output<'site>;
}

pub trait Reference {}
impl Reference for &() {}

impl<'arg, E: Operation<NAME>, const NAME: u64, M: Mode> ArgLifetime<E, NAME, M> for &'arg () {
    type Args<'site> = E::Args<'arg, 'site, M>;
    type Output<'site> = E::Output<'arg, 'site, M>;
}

/// Gives sub-computations the row that a clause's call site has.
pub struct Opener<Site>(PhantomData<fn(Site) -> Site>);

impl<Site> Clone for Opener<Site> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Site> Copy for Opener<Site> {}

impl<Site> Opener<Site> {
    pub(crate) const NEW: Self = Self(PhantomData);

    /// A sub-computation as its clause sees it.
    #[inline(always)]
    pub fn computation<T, M: Mode>(self, chain: Chain<'_, T, M>) -> Susp<'_, T, Site, Nil, M> {
        Susp::new(chain)
    }
}

/// The arguments of an operation that needs no erasing.
#[derive(Clone)]
pub struct Arguments<A>(pub A);

impl<A> Arguments<A> {
    /// The arguments as a clause sees them. `effect!` gives erased arguments a method of this name.
    #[inline(always)]
    pub fn open<Site>(self, _: Opener<Site>) -> A {
        self.0
    }
}
