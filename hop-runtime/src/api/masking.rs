//! Masking a suspension whose mode is still open.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::composite::{Assemble, Composite, Parts, composite};
use crate::api::modal::Modal;
use crate::api::op::Op;
use crate::machine::Lowered;
use crate::modes::Mode;
use crate::row::Cons;
use crate::row::label::Effect;
use core::marker::PhantomData;

/// `C`, whose operations of `E` pass the nearest handler.
pub struct Masking<C, E>(C, PhantomData<fn(E) -> E>);

impl<C: Clone, E> Clone for Masking<C, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<C: Suspension, E> Parts for Masking<C, E> {
    type Output = C::Output;
    type Needs = Cons<E, C::Needs>;
    type Row = Cons<E, C::Row>;
    type Mode = C::Mode;
}

impl<C: Lower<M>, E: Effect, M: Mode> Assemble<M> for Masking<C, E> {
    #[inline]
    fn assemble<'a>(self) -> Lowered<'a, C::Output, M>
    where
        Self: 'a,
    {
        match self.0.lower() {
            Lowered::Chain(chain) => Lowered::Chain(chain.mask::<E>()),
            value @ Lowered::Value(_) => value,
        }
    }
}

macro_rules! mask {
    ($(<$($generic:tt),*> $suspension:ty, $example:literal;)*) => {$(
        impl<$($generic),*> $suspension {
            /// Makes its operations of `Masked` pass the nearest handler, as [`Susp::mask`](crate::Susp::mask) does.
            ///
            /// ```
            /// use hop::effects::reader::{self, Reader, ask};
            /// use hop::prelude::*;
            ///
            #[doc = $example]
            /// let body = susp!(in Reader<u8> => outer.mask::<Reader<u8>>().await);
            /// let body = susp!(in Reader<u8> => body.handle(reader::with(1)).await);
            /// assert_eq!(body.handle(reader::with(2)).run(), 2);
            /// ```
            #[inline]
            pub fn mask<Masked: Effect>(self) -> Composite<Masking<Self, Masked>>
            where
                Self: Suspension,
            {
                composite(Masking(self, PhantomData))
            }
        }
    )*};
}

mask! {
    <E, T, Arguments> Op<E, T, Arguments>, " let outer = ask::<u8>();";
    <P> Composite<P>, " let outer = hop::finally(ask::<u8>(), pure(()));";
    <'a, T, E, L, Modes, Source> Modal<'a, T, E, L, Modes, Source>,
        " #[effectful(Reader<u8>; once, multi)]\n async fn number() -> u8 { ask().await }\n\n let outer = number();";
}
