//! Frames: a header, then content.

use super::driver::Machine;
use crate::machine::values::fits::{Fits, clone_in};
use crate::machine::values::pool::{Block, Release};
use crate::protocol::place::{Place, Placed};
use core::marker::PhantomData;
use core::ptr::{self, NonNull};
use core::task::Context;
use core::{iter, mem};

#[repr(C)]
pub(in crate::machine) struct Header {
    pub vtable: &'static VTable,
    pub parent: Option<Frame>,
}

pub(in crate::machine) struct VTable {
    /// Runs the top frame. See the invariant *Result*.
    pub step: unsafe fn(Frame, &mut Context<'_>) -> bool,
    /// Drops the content, and frees the frame even if that panics.
    pub destroy: unsafe fn(Frame),
    /// Copies the frame. Links to other frames are copied as they are.
    pub clone: unsafe fn(Frame) -> Frame,
    pub role: Role,
    /// The frames above it may borrow from its content.
    pub lends: bool,
    /// What a backtrace shows for it.
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "backtraces need `std`"))]
    pub place: Option<&'static Place>,
}

impl VTable {
    pub const fn at<At: Placed>(&self) -> Self {
        Self { place: Some(At::PLACE), ..*self }
    }
}

/// Tells what a frame's content starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) enum Role {
    /// Nothing that the machine knows.
    Body,
    /// The same, and the value that it leaves in the register is an `Untyped` as well.
    Erased,
    /// It has no content, and stands for a call on the native stack.
    Native,
    /// A `Handling`.
    Prompt,
    /// A `Mask`.
    Mask,
    /// A `Guest`.
    Guest,
    /// A `Guest`, which an `Exit` follows.
    Unwinder,
    /// A `Finally`.
    Finally,
    /// An `Anchor`.
    Anchor,
}

#[repr(C)]
pub(in crate::machine) struct Framed<C> {
    pub header: Header,
    pub content: C,
}

/// Content in two parts, of which the first can be found without knowing the second.
#[repr(C)]
pub(in crate::machine) struct Extended<C, X> {
    base: Framed<C>,
    extra: X,
}

/// A pointer to a frame. Every unsafe method requires that the frame is alive, and that any type
/// arguments are those that it was made with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) struct Frame(pub NonNull<Header>);

impl Frame {
    #[inline(always)]
    pub fn new<C>(vtable: &'static VTable, content: C) -> Self {
        let frame = Self::blank(vtable, const { Block::of::<Extended<C, ()>>() });
        // SAFETY: the frame has room for the content.
        unsafe { frame.content::<C>().write(content) };
        frame
    }

    #[inline(always)]
    pub fn extended<C, X>(vtable: &'static VTable, content: C, extra: X) -> Self {
        let frame = Self::uninit::<Extended<C, X>>(vtable);
        // SAFETY: the frame has room for both parts.
        unsafe {
            frame.content::<C>().write(content);
            frame.extra::<C, X>().write(extra);
        }
        frame
    }

    /// A frame whose content the caller writes next. `Whole` starts as a [`Framed`].
    #[inline(always)]
    pub fn uninit<Whole>(vtable: &'static VTable) -> Self {
        const { assert!(size_of::<Whole>() >= size_of::<Header>()) };
        Self::blank(vtable, const { Block::of::<Whole>() })
    }

    /// `block` is that of a type that starts with a header.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn blank(vtable: &'static VTable, block: Block) -> Self {
        let header = block.acquire().cast();
        // SAFETY: the memory is fresh, and starts with a header.
        unsafe { header.write(Header { vtable, parent: None }) };
        Self(header)
    }

    /// A frame that only gives `value`.
    #[inline(always)]
    pub fn value<T: Fits<M>, M>(value: T) -> Self {
        Self::new(Value::<T, M>::VTABLE, value)
    }

    #[inline(always)]
    pub unsafe fn vtable(self) -> &'static VTable {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).vtable }
    }

    #[inline(always)]
    pub unsafe fn role(self) -> Role {
        // SAFETY: the frame is alive.
        unsafe { self.vtable().role }
    }

    #[inline(always)]
    pub unsafe fn parent(self) -> Option<Frame> {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).parent }
    }

    #[inline(always)]
    pub unsafe fn set_parent(self, parent: Option<Frame>) {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).parent = parent }
    }

    #[inline(always)]
    pub unsafe fn content<C>(self) -> *mut C {
        // SAFETY: the frame is alive, and starts as a `Framed<C>`.
        unsafe { &raw mut (*(self.0.as_ptr() as *mut Framed<C>)).content }
    }

    #[inline(always)]
    pub unsafe fn extra<C, X>(self) -> *mut X {
        // SAFETY: the frame is alive, and laid out as `Extended<C, X>`.
        unsafe { &raw mut (*(self.0.as_ptr() as *mut Extended<C, X>)).extra }
    }

    #[inline(always)]
    pub unsafe fn step(self, cx: &mut Context<'_>) -> bool {
        // SAFETY: Ownership: the vtable describes the content.
        unsafe { (self.vtable().step)(self, cx) }
    }

    /// Drops the second part of the content and then the first, and frees the frame.
    #[inline(always)]
    pub unsafe fn destroy<C, X>(self) {
        struct Rest<C>(*mut C);

        impl<C> Drop for Rest<C> {
            #[inline(always)]
            fn drop(&mut self) {
                // SAFETY: the second part is gone, and nothing else knows of the frame.
                unsafe { self.0.drop_in_place() }
            }
        }

        // SAFETY: the caller owns the frame, and gives it up.
        unsafe {
            let _memory = Release::of(self.0.cast(), const { &Block::of::<Extended<C, X>>() });
            if const { mem::needs_drop::<X>() } {
                let _rest = Rest(self.content::<C>());
                ptr::drop_in_place(self.extra::<C, X>());
            } else {
                ptr::drop_in_place(self.content::<C>());
            }
        }
    }

    /// Frees the frame without dropping its content.
    #[inline(always)]
    pub unsafe fn free<C, X>(self) {
        // SAFETY: the caller owns the frame, and gives it up.
        unsafe { self.free_whole::<Extended<C, X>>() }
    }

    /// As [`free`](Self::free), for a frame from [`uninit`](Self::uninit).
    #[inline(always)]
    pub unsafe fn free_whole<Whole>(self) {
        // SAFETY: the caller owns the frame, and gives it up.
        drop(unsafe { Release::of(self.0.cast(), const { &Block::of::<Whole>() }) });
    }
}

/// `top` and the frames below it, as far as those above `floor`.
///
/// # Safety
///
/// They stay alive and linked while the iterator is used. `None` stands below the root.
#[inline]
pub(in crate::machine) unsafe fn between(
    top: Option<Frame>,
    floor: Option<Frame>,
) -> impl Iterator<Item = Frame> {
    let is_above = move |frame: &Frame| Some(*frame) != floor;
    // SAFETY: the caller's promise. The floor is not read, as another thread may be linking it.
    iter::successors(top.filter(is_above), move |frame| unsafe { frame.parent() }.filter(is_above))
}

/// A future that can be cloned is a `multi` body, which lends nothing of its own.
pub(in crate::machine) const fn can_lend<F: Fits<M>, M>() -> bool {
    F::CLONE.is_none()
}

pub(in crate::machine) unsafe fn refuse_clone(_: Frame) -> Frame {
    crate::machine::values::fits::not_cloneable()
}

struct Value<T, M>(PhantomData<(T, M)>);

impl<T: Fits<M>, M> Value<T, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<T, ()>,
        clone: Self::clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is a `T`, which is moved out before the frame is freed.
        unsafe {
            machine.pop(frame);
            machine.put(frame.content::<T>().read());
            frame.free::<T, ()>();
        }
        true
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: the content is a `T`.
        Frame::value::<T, M>(clone_in(unsafe { &*frame.content::<T>() }))
    }
}
