//! Adding an effect to the row of an operation's call, or of a composite.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::composite::{Assemble, Composite, Parts, composite};
use crate::api::op::Op;
use crate::machine::Lowered;
use crate::modes::Mode;
use crate::row::{Cons, Label};
use core::marker::PhantomData;

/// `C`, whose row also has `E`.
pub struct Allowing<C, E>(C, PhantomData<fn(E) -> E>);

impl<C: Clone, E> Clone for Allowing<C, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<C: Suspension, E> Parts for Allowing<C, E> {
    type Output = C::Output;
    type Needs = Cons<E, C::Needs>;
    type Row = Cons<E, C::Row>;
    type Mode = C::Mode;
}

impl<C: Lower<M>, E, M: Mode> Assemble<M> for Allowing<C, E> {
    #[inline]
    fn assemble<'a>(self) -> Lowered<'a, C::Output, M>
    where
        Self: 'a,
    {
        self.0.lower()
    }
}

macro_rules! allow {
    ($(<$($generic:tt),*> $suspension:ty, $example:literal;)*) => {$(
        impl<$($generic),*> $suspension {
            /// Adds one effect for a handler that will use it, as [`Susp::allow`](crate::Susp::allow) does.
            ///
            /// ```
            /// use hop::effects::writer::{self, Writer, tell};
            /// use hop::prelude::*;
            ///
            /// effect! { Ring { fn ring(); } }
            /// handler! {
            ///     fn noted<A>() handles Ring: A -> A uses Writer<u8> { ring(), k => k.resume(tell(1)) }
            /// }
            ///
            #[doc = $example]
            /// let body = body.allow::<Writer<u8>>().handle(noted());
            /// assert_eq!(body.handle(writer::collect()).run(), ((), vec![1]));
            /// ```
            #[inline]
            pub fn allow<Added: Label>(self) -> Composite<Allowing<Self, Added>>
            where
                Self: Suspension,
            {
                composite(Allowing(self, PhantomData))
            }
        }
    )*};
}

allow! {
    <E, T, Arguments> Op<E, T, Arguments>, " let body = ring();";
    <P> Composite<P>, " let body = hop::finally(ring(), pure(()));";
}
