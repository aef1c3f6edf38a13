//! Frames: a header, then content that is running or finished.

use super::fits::{Fits, clone_in};
use super::pool::{self, Block};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::ptr::NonNull;
use std::task::{Context, Poll};

#[repr(C)]
pub(super) struct Header {
    pub vtable: &'static VTable,
    pub parent: Option<Frame>,
    pub block: Block,
}

pub(super) struct VTable {
    /// Runs the frame. See the invariant *Result*.
    pub step: unsafe fn(Frame, &mut Context<'_>) -> bool,
    /// Drops the content, and leaves the memory.
    pub drop: unsafe fn(Frame),
    /// Copies the frame. Links to other frames are copied as they are.
    pub clone: unsafe fn(Frame) -> Frame,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Body,
    Finished,
    /// The content starts with a `Handling`.
    Prompt,
    /// The content starts with a `Mask`.
    Mask,
}

#[repr(C)]
pub(super) struct Framed<C> {
    pub header: Header,
    pub content: C,
}

/// Content in two parts, of which the first can be found without knowing the second.
#[repr(C)]
struct Extended<C, X> {
    base: Framed<C>,
    extra: X,
}

/// Room for content, and later for its result `T`.
#[repr(C)]
union Room<C, X, T> {
    running: ManuallyDrop<Extended<C, X>>,
    finished: ManuallyDrop<Framed<T>>,
}

/// A pointer to a frame. Every unsafe method requires that the frame is alive, and that any type
/// argument is the type of its content.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Frame(pub NonNull<Header>);

impl Frame {
    pub(super) const VACANT: Header =
        Header { vtable: Finished::<()>::TRANSIENT, parent: None, block: Block::of::<Header>() };

    /// A frame of `content` that can finish with a `T`.
    #[inline(always)]
    pub(super) fn new<C, T>(vtable: &'static VTable, content: C) -> Self {
        Self::extended::<C, (), T>(vtable, content, ())
    }

    #[inline(always)]
    pub(super) fn extended<C, X, T>(vtable: &'static VTable, content: C, extra: X) -> Self {
        let block = const { Block::of::<Room<C, X, T>>() };
        let frame = Self(pool::acquire(block).cast());
        // SAFETY: the memory is fresh, and fits `Extended<C, X>`.
        unsafe {
            frame.0.write(Header { vtable, parent: None, block });
            frame.content::<C>().write(content);
            frame.extra::<C, X>().write(extra);
        }
        frame
    }

    #[inline(always)]
    pub(super) fn running<F: Future + Fits<M>, M>(future: F) -> Self {
        Self::new::<F, F::Output>(Running::<F, M>::VTABLE, future)
    }

    /// A finished frame that is taken before anything can clone it or send it.
    #[inline(always)]
    pub(super) fn finished<T>(value: T) -> Self {
        Self::new::<T, T>(Finished::<T>::TRANSIENT, value)
    }

    /// A finished frame that can wait in a chain of mode `M`.
    #[inline(always)]
    pub(super) fn stored<T: Fits<M>, M>(value: T) -> Self {
        let vtable = const { &VTable { clone: clone_stored::<T, M>, ..*Finished::<T>::TRANSIENT } };
        Self::new::<T, T>(vtable, value)
    }

    #[inline(always)]
    pub(super) unsafe fn vtable(self) -> &'static VTable {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).vtable }
    }

    #[inline(always)]
    pub(super) unsafe fn parent(self) -> Option<Frame> {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).parent }
    }

    #[inline(always)]
    pub(super) unsafe fn set_parent(self, parent: Option<Frame>) {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).parent = parent }
    }

    #[inline(always)]
    pub(super) unsafe fn content<C>(self) -> *mut C {
        // SAFETY: the frame is alive, and laid out as `Framed<C>`.
        unsafe { &raw mut (*self.0.cast::<Framed<C>>().as_ptr()).content }
    }

    #[inline(always)]
    pub(super) unsafe fn extra<C, X>(self) -> *mut X {
        // SAFETY: the frame is alive, and laid out as `Extended<C, X>`.
        unsafe { &raw mut (*self.0.cast::<Extended<C, X>>().as_ptr()).extra }
    }

    #[inline(always)]
    pub(super) unsafe fn step(self, cx: &mut Context<'_>) -> bool {
        // SAFETY: Ownership: the vtable describes the content.
        unsafe { (self.vtable().step)(self, cx) }
    }

    /// Makes the frame an empty one. The caller takes over its content.
    #[inline(always)]
    pub(super) unsafe fn vacate(self) {
        // SAFETY: the frame is alive.
        unsafe { (*self.0.as_ptr()).vtable = Finished::<()>::TRANSIENT }
    }

    /// Puts the result into a vacated frame that was made with room for it.
    #[inline(always)]
    pub(super) unsafe fn finish<T>(self, value: T) {
        // SAFETY: the caller's promise.
        unsafe {
            self.content::<T>().write(value);
            (*self.0.as_ptr()).vtable = Finished::<T>::TRANSIENT;
        }
    }

    /// Moves the content out, and frees the frame.
    #[inline(always)]
    pub(super) unsafe fn take<C>(self) -> C {
        // SAFETY: the content is read once, and not dropped with the frame.
        unsafe {
            let content = self.content::<C>().read();
            self.free();
            content
        }
    }

    /// Frees the memory without dropping the content.
    #[inline(always)]
    pub(super) unsafe fn free(self) {
        // SAFETY: the header records the block that the memory was acquired with.
        unsafe { pool::release(self.0.cast(), (*self.0.as_ptr()).block) }
    }
}

pub(super) unsafe fn drop_content<C>(frame: Frame) {
    // SAFETY: Ownership: this function is in the vtable for content `C`.
    unsafe { frame.content::<C>().drop_in_place() }
}

pub(super) unsafe fn refuse_clone(_: Frame) -> Frame {
    super::fits::not_cloneable()
}

unsafe fn clone_stored<T: Fits<M>, M>(frame: Frame) -> Frame {
    // SAFETY: Ownership: this function is in the vtable for content `T`.
    Frame::stored::<T, M>(clone_in(unsafe { &*frame.content::<T>() }))
}

struct Finished<T>(PhantomData<T>);

impl<T> Finished<T> {
    const TRANSIENT: &'static VTable = &VTable {
        step: |_, _| true,
        drop: drop_content::<T>,
        clone: refuse_clone,
        role: Role::Finished,
    };
}

struct Running<F, M>(PhantomData<(F, M)>);

impl<F: Future + Fits<M>, M> Running<F, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        drop: drop_content::<F>,
        clone: if F::CLONE.is_some() { Self::clone } else { refuse_clone },
        role: Role::Body,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        // SAFETY: Ownership: the content is an `F` that never moves. Await: when it is ready it has
        // no child, so it is the top frame.
        unsafe {
            let Poll::Ready(value) = Pin::new_unchecked(&mut *frame.content::<F>()).poll(cx) else {
                return false;
            };
            frame.vacate();
            frame.content::<F>().drop_in_place();
            frame.finish(value);
        }
        true
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: the content is an `F`, and a frame that is cloned is not executing.
        Frame::running::<F, M>(clone_in(unsafe { &*frame.content::<F>() }))
    }
}
