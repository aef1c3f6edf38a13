//! The tokens that a clause is given. Their types say which clause it is, and its lifetimes.

use core::marker::PhantomData;

/// The name of an operation.
pub struct Name<const NAME: u64>;

type Invariant<T> = PhantomData<fn(T) -> T>;

/// One run of an operation's clause.
pub struct Turn<'arg, 'site, 'h, H, M, const NAME: u64>(
    Invariant<(&'arg (), &'site (), &'h (), H, M)>,
);

impl<H, M, const NAME: u64> Turn<'_, '_, '_, H, M, NAME> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(PhantomData)
    }
}

/// One run of the return clause.
pub struct Ending<'h, H, M>(Invariant<(&'h (), H, M)>);

impl<H, M> Ending<'_, H, M> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(PhantomData)
    }
}
