//! Answers that rustc gives as types, so that they can turn code off.
//!
//! Code that saves a variable does not pass the borrow checker if the variable has moved. So it
//! follows [`Verdict::pass`], whose value for [`No`] cannot exist, and dead code is not borrow
//! checked. The answer is needed only then, and so may be inferred after everything else.

use super::polling::unreachable_step;
use core::marker::PhantomData;

/// The answer yes.
pub struct Yes;

/// The answer no.
pub enum No {}

/// [`Yes`] or [`No`].
pub trait Answer: 'static {
    const HOLDS: bool;
    type And<Other: Answer>: Answer;
    type Not: Answer;
    /// `T`, or `()` for [`No`].
    type Then<T>;

    fn proof() -> Self;
}

impl Answer for Yes {
    const HOLDS: bool = true;
    type And<Other: Answer> = Other;
    type Not = No;
    type Then<T> = T;

    #[inline]
    fn proof() -> Self {
        Self
    }
}

impl Answer for No {
    const HOLDS: bool = false;
    type And<Other: Answer> = No;
    type Not = Yes;
    type Then<T> = ();

    fn proof() -> Self {
        unreachable_step()
    }
}

/// The answer `A`, as a value.
pub struct Verdict<A>(PhantomData<fn() -> A>);

impl<A: Answer> Verdict<A> {
    /// A closure that mentions this reference can still outlast the code around it.
    pub const NEW: &'static Self = &Self(PhantomData);

    /// Whether the answer is yes.
    #[inline]
    pub fn holds(&self) -> bool {
        A::HOLDS
    }

    /// Makes the rest of the block dead code, unless the answer is yes.
    #[inline]
    pub fn pass(&self) -> (A,) {
        (A::proof(),)
    }

    /// Yes if both are.
    #[inline]
    pub fn and<B: Answer>(&self, _: &Verdict<B>) -> &'static Verdict<A::And<B>> {
        Verdict::NEW
    }

    /// The opposite.
    #[inline]
    pub fn not(&self) -> &'static Verdict<A::Not> {
        Verdict::NEW
    }
}

impl Verdict<Yes> {
    /// Where a chain of [`and`](Self::and) starts.
    pub const YES: &'static Self = Self::NEW;
}
