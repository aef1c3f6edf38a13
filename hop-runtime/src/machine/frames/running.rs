//! The frame of a future.

use super::driver::Machine;
use super::frame::{Extended, Frame, Role, VTable, can_lend, refuse_clone};
use crate::machine::values::fits::{Fits, clone_in};
use crate::machine::values::pool::{Block, Release};
use crate::machine::values::slot::is_bare;
use crate::protocol::place::Placed;
use core::marker::PhantomData;
use core::mem;
use core::pin::Pin;
use core::task::{Context, Poll};

impl Frame {
    #[inline(always)]
    pub fn running<F: Future + Fits<M>, M>(future: F) -> Self {
        Self::new(Running::<F, M>::VTABLE, future)
    }

    /// The same for a body of the user's.
    #[inline(always)]
    pub fn running_at<F: Future + Fits<M>, M, At: Placed>(future: F) -> Self {
        Self::new(const { Running::<F, M>::vtable::<At>() }, future)
    }
}

pub(super) struct Running<F, M>(PhantomData<(F, M)>);

impl<F: Future + Fits<M>, M> Running<F, M> {
    /// Such a body can be a sub-computation without a frame to erase its value.
    const IS_ERASED: bool = is_bare::<F::Output>() && F::CLONE.is_none();

    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<F, ()>,
        clone: if F::CLONE.is_some() { Self::clone } else { refuse_clone },
        role: if Self::IS_ERASED { Role::Erased } else { Role::Body },
        lends: can_lend::<F, M>(),
        place: None,
    };

    pub const fn vtable<At: Placed>() -> &'static VTable {
        const { &Self::VTABLE.at::<At>() }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        // SAFETY: as for `advance`, which a debug build would only take longer to compile. Result.
        unsafe {
            let Poll::Ready(value) = Pin::new_unchecked(&mut *frame.content::<F>()).poll(cx) else {
                return false;
            };
            let machine = Machine::of(cx);
            machine.pop(frame);
            frame.destroy::<F, ()>();
            machine.put(value);
            if const { Self::IS_ERASED } {
                machine.erase_bare();
            }
        }
        true
    }

    /// A step for a caller that has just made the frame, and so knows the future's state.
    #[inline(always)]
    pub unsafe fn advance(frame: Frame, cx: &mut Context<'_>) -> Poll<F::Output> {
        // SAFETY: Ownership: the content is an `F` that never moves. Await: when it is ready it has
        // no child, so it is the top frame.
        unsafe {
            let value = core::task::ready!(Pin::new_unchecked(&mut *frame.content::<F>()).poll(cx));
            Machine::of(cx).pop(frame);
            frame.destroy::<F, ()>();
            Poll::Ready(value)
        }
    }

    /// The memory comes first, so that the copy can be made in it.
    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: the content is an `F`, and a frame that is cloned is not executing.
        unsafe {
            let copy = Frame::uninit::<Extended<F, ()>>(frame.vtable());
            let memory = Release::of(copy.0.cast(), const { &Block::of::<Extended<F, ()>>() });
            copy.content::<F>().write(clone_in(&*frame.content::<F>()));
            mem::forget(memory);
            copy
        }
    }
}
