//! A chain in one word, so that an operation's sub-computations reach its clause in registers.

use super::chain::{Chain, Frames};
use crate::modes::{IsSendable, Mode, Multi};
use core::marker::PhantomData;

/// The frames of a [`Chain`], with all its traits.
pub struct Compact<'a, T, M>(Frames, PhantomData<Chain<'a, T, M>>);

// SAFETY: as for a chain.
unsafe impl<T, M: IsSendable> Send for Compact<'_, T, M> {}
// SAFETY: as for a chain.
unsafe impl<T, M: IsSendable> Sync for Compact<'_, T, M> {}

impl<T> Clone for Compact<'_, T, Multi> {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: Ownership: the frames are ours and at rest.
        Self(unsafe { self.0.duplicate() }, PhantomData)
    }
}

impl<'a, T, M: Mode> Compact<'a, T, M> {
    #[inline(always)]
    pub(crate) fn new(chain: Chain<'a, T, M>) -> Self {
        Self(chain.into_frames(), PhantomData)
    }

    #[inline(always)]
    pub(crate) fn into_chain(self) -> Chain<'a, T, M> {
        // SAFETY: the frames came from a chain of this type.
        unsafe { Chain::from_root(self.0.into_root()) }
    }
}
