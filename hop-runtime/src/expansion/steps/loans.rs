//! Refuses a borrow of a local across an `.await`, where types show that it is one.

use super::gates::gates;
use super::probes::Witness;
use crate::api::op::Op;
use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// No type has this trait. With a parameter, a bound on it is checked only where it is used.
#[diagnostic::on_unimplemented(
    message = "a `multi` body cannot borrow its local `{Self}` across an `.await`",
    label = "this borrow is still in use at an `.await`",
    note = "the locals of a `multi` body move at each `.await`, so that its continuation can be cloned",
    note = "iterate by value or by index, give an operation an owned argument, or borrow from outside the body"
)]
pub trait StaysInPlace<Use> {}

gates! {
    /// Refuses a view of a standard collection or string.
    ViewGate => Allowed;
    /// The step of [`OperandGate`] for an operation.
    ArgumentGate => Refused<T>;
    /// The end of a chain that refuses.
    Refused => ();
    /// Refuses a reference to a local as an argument of an operation. Another function may give a
    /// suspension that does not keep its argument.
    OperandGate => Allowed;
}

impl<T> ViewGate<T> {
    /// The gate for the type of `_local`.
    pub fn of(_local: &T) -> Self {
        Self::default()
    }
}

macro_rules! refuse {
    ($([$($generics:tt)*] $gate:ident<$local:ty>;)*) => {$(
        impl<$($generics)*> $gate<$local> {
            /// Does not compile.
            pub fn may_be_lent<Use>(&self, _: Use)
            where
                $local: StaysInPlace<Use>,
            {
            }
        }
    )*};
}

refuse! {
    [] ViewGate<String>;
    [T] ViewGate<Vec<T>>;
    [T] ViewGate<VecDeque<T>>;
    [T] ViewGate<BTreeSet<T>>;
    [K, V] ViewGate<BTreeMap<K, V>>;
    [T, const N: usize] ViewGate<[T; N]>;
    [T] Refused<T>;
}

// What a reference points to is not a local.
impl<T: ?Sized> ArgumentGate<&T> {
    /// Compiles.
    pub fn may_be_lent(&self, (): ()) {}
}

impl<T: ?Sized> ArgumentGate<&mut T> {
    /// Compiles.
    pub fn may_be_lent(&self, (): ()) {}
}

impl<T> OperandGate<T> {
    /// The gate for what is awaited.
    pub fn of(_: Witness<T>) -> Self {
        Self::default()
    }
}

impl<E, T, A> OperandGate<Op<E, T, A>> {
    /// The gate for the type of `_local`.
    pub fn given<L>(&self, _local: &L) -> ArgumentGate<L> {
        ArgumentGate::default()
    }
}

#[derive(Default)]
pub struct Allowed;

impl Allowed {
    /// Itself.
    #[must_use]
    pub fn given<L>(&self, _local: &L) -> Self {
        Self
    }

    /// Compiles.
    pub fn may_be_lent(&self, (): ()) {}
}

/// How long a machine lasts.
#[derive(Clone, Copy)]
pub struct Lifetime<'body>(PhantomData<fn(&'body ()) -> &'body ()>);

impl<'body> Lifetime<'body> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);

    /// Gives `value` back. If that borrows a local, rustc quotes the line of the bound in its error.
    #[inline]
    pub fn outlasted_by<T>(self, value: T) -> T
    where
        T: 'body, // A `multi` body cannot borrow a local across an `.await`. Use an owned value, or borrow afterwards.
    {
        value
    }
}
