//! A continuation without its rows: a detached prompt that waits for parameters and a resumption.

use super::prompt::{Params, Prompt};
use crate::machine::frames::chain::{Borrows, Chain, Frames, Lowered};
use crate::machine::frames::clone::clone_captured;
use crate::machine::frames::frame::Frame;
use crate::machine::guests::Origin;
use crate::machine::unwinding::abort::Exit;
use crate::machine::values::fits::Fits;
use crate::machine::values::slot::{Small, Untyped};
use crate::modes::{IsSendable, Mode, Multi};
use crate::sealed::Sealed;
use core::marker::PhantomData;

/// The call site waits for a `T`, and the handler takes parameters `P` and answers with an `A`.
///
/// The frames last for `'a`. What resumes them must last for `'site`, which may only grow.
pub struct Captured<'site, 'a, T, A, P, M> {
    frames: Frames,
    /// `'a` is invariant because an [`Exit`] takes answers of that lifetime.
    types: PhantomData<(fn(&'site ()), fn(&'a (), T, A, P) -> (&'a (), T, A, P), Borrows<'a>, M)>,
}

// SAFETY: Modes, and Guests: a sendable prompt captures only sendable frames.
unsafe impl<T, A, P, M: IsSendable> Send for Captured<'_, '_, T, A, P, M> {}
impl<T, A, P, M> Unpin for Captured<'_, '_, T, A, P, M> {}

impl<T, A, P> Clone for Captured<'_, '_, T, A, P, Multi> {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: Ownership: the frames are ours and at rest.
        unsafe { Self::new(Frames(clone_captured(Prompt::of(self.frames.0)))) }
    }
}

impl<T, A, P, M> Captured<'_, '_, T, A, P, M> {
    /// # Safety
    ///
    /// `frames` is a captured prompt without its parameters, of these types.
    #[inline(always)]
    unsafe fn new(frames: Frames) -> Self {
        Self { frames, types: PhantomData }
    }
}

impl<'site, 'a, T, A, P, M: Mode> Captured<'site, 'a, T, A, P, M> {
    /// `is_closed` says that `with` holds nothing but the operation's arguments.
    #[inline(always)]
    pub(crate) fn resume(
        self,
        params: P,
        with: Lowered<'site, T, M>,
        is_closed: bool,
    ) -> Chain<'a, A, M>
    where
        T: Fits<M>,
        P: 'a,
    {
        let prompt = Prompt::of(self.frames.0);
        // SAFETY: the prompt is ours. The rest is as for `resume_any`.
        unsafe {
            match with {
                Lowered::Value(value)
                    if const { Small::fits::<T>() } && prompt.rare().is_none() =>
                {
                    let this = prompt.get();
                    prompt.owned::<P>().write(params);
                    ((*this).params, (*this).resumption) = (Params::Present, None);
                    (&raw mut (*this).value).write(Some(Untyped::new::<T, M>(value)));
                    Chain::from_root(self.frames.into_root())
                }
                with => {
                    core::hint::cold_path();
                    Chain::from_root(self.resume_any(params, with, is_closed))
                }
            }
        }
    }

    #[inline(never)]
    fn resume_any(self, params: P, with: Lowered<'site, T, M>, is_closed: bool) -> Frame
    where
        T: Fits<M>,
    {
        let prompt = Prompt::of(self.frames.0);
        // SAFETY: the types are the prompt's, whose parameters fit `M`. Call site: `with` goes on
        // top of the frames that it may borrow from. Guests: a value of the operation's result type
        // has nothing of the handler's, and other code keeps the origin that the capture wrote.
        unsafe {
            prompt.put_params(params);
            let this = prompt.get();
            match with {
                Lowered::Value(value) => prompt.refill(|| {
                    (*this).resumption = None;
                    if const { Small::fits::<T>() } {
                        (&raw mut (*this).value).write(Some(Untyped::new::<T, M>(value)));
                    } else {
                        (*this).next = Some(Frame::value::<T, M>(value));
                    }
                }),
                Lowered::Chain(chain) => {
                    let origin = prompt.refill(|| (*this).resumption).unwrap_or(Origin::ANYTHING);
                    let origin = if is_closed { origin.closed() } else { origin };
                    let (code, origin) = prompt.guarded(chain.into_frames(), origin);
                    prompt.refill(|| {
                        ((*this).next, (*this).resumption) = (Some(code.into_root()), Some(origin))
                    });
                }
            }
        }
        self.frames.into_root()
    }

    /// Runs the clean-up of the frames, under the handler with these parameters, and drops them.
    pub(crate) fn cancel(self, params: P) -> Chain<'a, (), M>
    where
        P: 'a,
    {
        // SAFETY: the types are the prompt's. It lacks a resumption, which cancelling supplies.
        unsafe {
            Prompt::of(self.frames.0).put_params(params);
            Chain::<'a, A, M>::from_root(self.frames.into_root()).cancel()
        }
    }

    /// The way from a resumption of this continuation out to its handler.
    pub(crate) fn exit(&self) -> Exit<'a, A, M> {
        // SAFETY: the prompt is ours, and `Self` is not `Sync`. It answers with an `A` within `'a`.
        unsafe { Exit::new(Prompt::of(self.frames.0).identity()) }
    }
}

/// How long a handler's continuations last.
pub trait Keep: Sealed {
    /// Whether that can be beyond the end of the handler.
    const KEEPS: bool;
    /// The type of `k`, without its rows.
    type Captured<'site, 'h, T, A, P, M>;

    /// # Safety
    ///
    /// As for [`Captured::new`].
    unsafe fn captured<'x, T, A, P, M>(frames: Frames) -> Self::Captured<'x, 'x, T, A, P, M>;
}

/// The handled body lasts for `'body`, and that is long enough for its continuations.
pub trait OutlivedBy<'body>: Keep {}

/// Continuations last as long as the clause's answer.
pub enum Scoped {}

/// Continuations last for `'a`.
pub struct Kept<'a>(PhantomData<fn(&'a ()) -> &'a ()>);

macro_rules! keep {
    (impl$(<$named:lifetime>)? for $keep:ty: $keeps:literal, <$h:lifetime> $lasts:lifetime) => {
        impl$(<$named>)? Sealed for $keep {}

        impl$(<$named>)? Keep for $keep {
            const KEEPS: bool = $keeps;
            type Captured<'site, $h, T, A, P, M> = Captured<'site, $lasts, T, A, P, M>;

            #[inline(always)]
            unsafe fn captured<'x, T, A, P, M>(
                frames: Frames,
            ) -> Self::Captured<'x, 'x, T, A, P, M> {
                // SAFETY: the caller's promise. `handle` has checked `OutlivedBy`.
                unsafe { Captured::new(frames) }
            }
        }
    };
}

keep!(impl for Scoped: false, <'h> 'h);
keep!(impl<'a> for Kept<'a>: true, <'h> 'a);

impl OutlivedBy<'_> for Scoped {}
impl<'a, 'body: 'a> OutlivedBy<'body> for Kept<'a> {}
