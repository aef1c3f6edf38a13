//! A clause that is just `k.resume(…, pure(operation(…).await))`.
//!
//! Its expansion asks for the operation with `__hop_forwarded`. It gets it back, and awaits it as
//! written, unless it is a plain operation with small arguments and the parameters are `Copy`.

use crate::api::awaitable::pure;
use crate::api::op::Op;
use crate::machine::{Code, Copies, Forwarded, Plain, Reply};
use crate::modes::Mode;
use crate::protocol::operation::Operation;
use crate::protocol::turn::Turn;
use core::any::TypeId;
use core::convert::Infallible;

impl<H: Code<M>, M: Mode, const NAME: u64> Turn<'_, '_, '_, H, M, NAME> {
    /// The proof, if `wrap` really is hop's `pure`.
    #[inline(always)]
    #[must_use]
    pub fn copies<F: FnOnce(()) -> C, C>(&self, _wrap: F) -> Option<Copies<H::Params>> {
        fn id_of<T>(_: T) -> TypeId {
            typeid::of::<T>()
        }

        H::COPIES.filter(|_| typeid::of::<F>() == id_of(pure::<()>))
    }
}

impl<E: Operation<NAME>, T, A, const NAME: u64> Op<E, T, Plain<A, NAME>> {
    #[doc(hidden)]
    #[inline(always)]
    #[allow(clippy::missing_errors_doc)]
    pub fn __hop_forwarded<'site, P>(
        self,
        copies: Option<Copies<P>>,
    ) -> Result<Forwarding<'site, P, T>, Self>
    where
        A: 'site,
    {
        let Some(copies) = copies else { return Err(self) };
        self.0.forwarded().map(|operation| Forwarding(operation, copies)).map_err(Self)
    }
}

pub struct Forwarding<'site, P, T>(Forwarded<'site, T>, Copies<P>);

impl<'site, P, T> Forwarding<'site, P, T> {
    #[inline(always)]
    pub fn reply<'h, A, M: Mode>(self, params: P) -> Reply<'site, 'h, P, T, A, M> {
        Reply::forward(params, self.0, self.1)
    }
}

/// For anything else that is awaited.
pub trait NotForwarded: Sized {
    #[inline(always)]
    #[allow(clippy::missing_errors_doc)]
    fn __hop_forwarded<P>(self, _: Option<Copies<P>>) -> Result<Refused, Self> {
        Err(self)
    }
}

impl<C> NotForwarded for C {}

pub struct Refused(Infallible);

impl Refused {
    pub fn reply<P, R>(self, _: P) -> R {
        match self.0 {}
    }
}
