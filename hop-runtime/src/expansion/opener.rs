//! An operation's arguments, on their way from the caller into a clause.

use crate::api::awaitable::Lower;
use crate::api::susp::Susp;
use crate::machine::{Chain, Compact, Eraser, Fits, Lowered, Packed, Plain};
use crate::modes::Mode;
use crate::row::Nil;
use core::marker::PhantomData;

impl<'site, Vars: 'site, M: Mode> Eraser<'site, Vars, M> {
    /// A sub-computation whose value needs no erasing.
    #[inline(always)]
    pub fn computation<C: Lower<M, Output: Fits<M>> + 'site>(
        self,
        body: C,
    ) -> Compact<'site, C::Output, M> {
        Compact::new(body.lower().into_chain())
    }

    /// A sub-computation, with `erase` applied to its value. If it `may_pass`, that is left out for a
    /// value that is erased already.
    #[inline(always)]
    pub fn computation_with<C: Lower<M> + 'site, T: Fits<M>>(
        self,
        body: C,
        may_pass: bool,
        erase: impl FnOnce(C::Output) -> T + Fits<M> + 'site,
    ) -> Compact<'site, T, M> {
        Compact::new(match body.lower() {
            Lowered::Value(value) => Chain::value(erase(value)),
            Lowered::Chain(chain) if may_pass => {
                self.unchanged(chain).unwrap_or_else(|chain| chain.map(erase))
            }
            Lowered::Chain(chain) => chain.map(erase),
        })
    }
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
    /// The only value.
    pub const NEW: Self = Self(PhantomData);

    /// A sub-computation as its clause sees it.
    #[inline(always)]
    pub fn computation<T, M: Mode>(self, body: Compact<'_, T, M>) -> Susp<'_, T, Site, Nil, M> {
        Susp::new(body.into_chain())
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

/// The last parameter of an `Op`, as the page of its operation shows it.
pub type Args<A, const NAME: u64> = Plain<Arguments<A>, NAME>;

/// The same for an operation whose arguments are erased.
pub type ErasedArgs<A, Vars, Subs, const NAME: u64> = Packed<A, Vars, Subs, NAME>;
