//! What a row may list.

use super::absent::Named;
use super::{Async, Outer, Resumption};
use core::any::TypeId;
use core::marker::PhantomData;

/// What `effect!` implements.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an effect that can be handled",
    label = "expected a type declared with `effect!`"
)]
pub trait Effect: Sized {
    /// The names of its operations.
    const OPERATIONS: &'static [u64];
    /// Its parameters need not be `'static`. An expansion that leaves this out requires that they are.
    const MAY_BORROW: bool = false;
    #[doc(hidden)]
    const ADDRESS: Address<Self> = Address(None, PhantomData);
}

/// Tells an effect from all others in one comparison. One with generic parameters can have no static of
/// its own, and so has none.
pub struct Address<E>(pub(crate) Option<&'static TypeId>, PhantomData<fn(E) -> E>);

/// What lies at an [`Address`]. Those of two effects differ, so no linker can merge them.
pub struct Resident<E>(TypeId, PhantomData<fn(E) -> E>);

impl<E: 'static> Resident<E> {
    /// The only value.
    pub const NEW: Self = Self(TypeId::of::<E>(), PhantomData);

    /// Its address.
    #[must_use]
    pub const fn address(&'static self) -> Address<E> {
        Address(Some(&self.0), PhantomData)
    }
}

/// What a row may list: an [`Effect`], or [`Async`].
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an effect",
    label = "a row lists effects",
    note = "declare an effect with `effect!`, and write a row variable as `..R`"
)]
pub trait Label {
    /// What a failed search for it reports.
    type Sought;
}

#[diagnostic::do_not_recommend]
impl<E: Effect> Label for E {
    type Sought = Named<E>;
}

#[diagnostic::do_not_recommend]
impl Label for Async {
    type Sought = Named<Self>;
}

#[diagnostic::do_not_recommend]
impl Label for Outer<'_> {
    type Sought = Self;
}

#[diagnostic::do_not_recommend]
impl Label for Resumption {
    type Sought = Self;
}
