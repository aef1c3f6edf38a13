//! A frame that runs a chain and changes its value.

use super::chain::Frames;
use super::driver::Machine;
use super::frame::{Frame, Role, VTable};
use crate::machine::values::fits::{Fits, clone_in};
use core::marker::PhantomData;
use core::task::Context;

pub(in crate::machine) struct Then<T, F, M> {
    /// Missing once it has been started.
    first: Option<Frames>,
    change: F,
    types: PhantomData<fn(T) -> M>,
}

impl<T, U, F: FnOnce(T) -> U + Fits<M>, M> Then<T, F, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        clone: Self::clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    /// `first` must give a `T` for the frame to be run.
    #[inline(always)]
    pub(in crate::machine) fn frame(first: Frames, change: F) -> Frame {
        Frame::new(Self::VTABLE, Self { first: Some(first), change, types: PhantomData })
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is `Self`. Result: the child has finished with a `T`.
        unsafe {
            let this = frame.content::<Self>();
            if let Some(first) = (*this).first.take()
                && !machine.call(first, cx)
            {
                return false;
            }
            let (value, change) = (machine.take::<T>(), (&raw const (*this).change).read());
            machine.pop(frame);
            frame.free::<Self, ()>();
            machine.put(change(value));
        }
        true
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: the content is `Self`, and a chain that has not started is at rest.
        let (first, change) = unsafe {
            let this = &*frame.content::<Self>();
            (this.first.as_ref().map(|first| first.duplicate()), clone_in(&this.change))
        };
        Frame::new(Self::VTABLE, Self { first, change, types: PhantomData })
    }
}
