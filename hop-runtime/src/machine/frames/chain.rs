//! Owned stacks of frames that are not running.

use super::clone::clone_chain;
use super::driver::Machine;
use super::frame::{Extended, Frame, Framed, Role, VTable};
use super::held::Holding;
use super::native;
use super::running::Running;
use super::then::Then;
use super::unstarted::{Lazy, Unstarted, Word, pack};
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::fits::Fits;
use crate::machine::values::pool::Block;
use crate::modes::{IsSendable, Kind, Mode, Multi, Once};
use crate::protocol::place::Placed;
use alloc::boxed::Box;
use core::cell::Cell;
use core::marker::PhantomData;
use core::mem::{self, ManuallyDrop};
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::NonNull;
use core::task::{Context, Poll};

/// Tells the drop check that dropping frames may use what they borrow for `'a`.
pub(in crate::machine) type Borrows<'a> =
    Box<dyn Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'a>;

/// Tells the drop check that frames may hold what the effects of `Row` borrow.
pub type Uses<Row> = Box<dyn Dropped<Row>>;

pub trait Dropped<Row>: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

/// An untyped chain: one frame, or a detached prompt and all that it holds.
pub struct Frames(pub(in crate::machine) Frame);

impl Frames {
    #[inline(always)]
    pub(in crate::machine) fn into_root(self) -> Frame {
        ManuallyDrop::new(self).0
    }

    /// # Safety
    ///
    /// The chain is at rest. Its frames are cloned only in the mode `multi`, or else this panics.
    pub(in crate::machine) unsafe fn duplicate(&self) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { clone_chain(self.0) })
    }
}

impl Drop for Frames {
    #[inline]
    fn drop(&mut self) {
        /// Not inlined, because every body that holds a suspension has a copy of its caller.
        #[inline(never)]
        unsafe fn drop_chain(root: Frame) {
            // SAFETY: Ownership. A chain's root has no parent, and only a prompt holds other frames.
            unsafe {
                match root.vtable() {
                    VTable { role: Role::Prompt, .. } => drop_frames(Some(root), None),
                    vtable => (vtable.destroy)(root),
                }
            }
        }

        // SAFETY: this chain owns its root.
        unsafe { drop_chain(self.0) }
    }
}

/// Drops `top`, all that it holds if it is a detached prompt, and its ancestors above `floor`.
///
/// # Safety
///
/// The caller owns those frames, none is executing, and `floor` is an ancestor of `top` or `top`
/// itself. `None` stands below the root.
#[inline(never)]
pub(in crate::machine) unsafe fn drop_frames(top: Option<Frame>, floor: Option<Frame>) {
    /// Carries on when a destructor panics. The holding outlasts it, and so must stop naming the frames.
    struct Rest<'a>(&'a Cell<Option<Frame>>, Option<Frame>);

    impl Drop for Rest<'_> {
        #[inline(always)]
        fn drop(&mut self) {
            // SAFETY: the frames below the one that panicked are still ours.
            unsafe { drop_frames(self.0.take(), self.1) }
        }
    }

    let next = Cell::new(top);
    let holding = Holding::new(next.as_ptr());
    // SAFETY: `next` names a live frame or none whenever a destructor runs.
    let _held = unsafe { holding.enter() };
    let mut current = top;
    while current != floor {
        // SAFETY: the frames down to `floor` are ours. Order: a detached prompt is unfolded, so that
        // its own frames go before it does.
        unsafe {
            let frame = current.unwrap_unchecked();
            let vtable = frame.vtable();
            current = frame.parent();
            next.set(current);
            if vtable.role == Role::Prompt && Prompt::of(frame).is_detached() {
                current = Prompt::of(frame).give_up().or(current);
                continue;
            }
            let rest = Rest(&next, floor);
            (vtable.destroy)(frame);
            mem::forget(rest);
        }
    }
}

/// A call that has not started, or else frames, whose root is the first word.
struct Root {
    unstarted: Option<&'static Unstarted>,
    words: [Word; 2],
}

impl Root {
    #[inline(always)]
    fn of(frame: Frame) -> Self {
        Self { unstarted: None, words: [Word::new(frame.0.as_ptr().cast()), Word::uninit()] }
    }

    /// # Safety
    ///
    /// It is not `unstarted`.
    #[inline(always)]
    unsafe fn frame(&self) -> Frame {
        // SAFETY: `of` has made it.
        Frame(unsafe { NonNull::new_unchecked(self.words[0].assume_init().cast()) })
    }

    #[inline(always)]
    fn unstarted(&self) -> Option<&'static Unstarted> {
        self.unstarted.filter(|_| native::IS_ENABLED)
    }
}

impl Drop for Root {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the words are what `unstarted` says, and are ours.
        unsafe {
            match self.unstarted() {
                Some(call) => (call.drop)(self.words[0], self.words[1]),
                None => drop(Frames(self.frame())),
            }
        }
    }
}

/// A computation that gives a `T`, borrows for `'a`, and has only frames that fit mode `M`.
pub struct Chain<'a, T, M> {
    root: Root,
    /// Covariant in what it borrows and gives, like a boxed future.
    types: PhantomData<(Borrows<'a>, T, M)>,
}

// SAFETY: Modes. A `T` that waits in the chain is in a frame that was checked like any other.
unsafe impl<T, M: IsSendable> Send for Chain<'_, T, M> {}
// SAFETY: a shared reference gives no access to the frames of a sendable chain.
unsafe impl<T, M: IsSendable> Sync for Chain<'_, T, M> {}
impl<T, M> Unpin for Chain<'_, T, M> {}

impl<T> Clone for Chain<'_, T, Multi> {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: Ownership: the frames are ours and at rest; what can be cloned is never unstarted. A
        // copy has the same types.
        unsafe { Self::from_root(clone_chain(self.root.frame())) }
    }
}

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// # Safety
    ///
    /// `root` is unowned, has no parent, and is the root of a computation as this type describes.
    #[inline(always)]
    pub(in crate::machine) unsafe fn from_root(root: Frame) -> Self {
        Self { root: Root::of(root), types: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn running<F: Future<Output = T> + Fits<M> + 'a, At: Placed>(future: F) -> Self {
        // Each generic function on the way would be compiled for each body.
        let frame = Frame::blank(
            const { Running::<F, M>::vtable::<At>() },
            const { Block::of::<Extended<F, ()>>() },
        );
        // SAFETY: the frame has room for the future. The bounds on `F`.
        unsafe {
            (&raw mut (*(frame.0.as_ptr() as *mut Framed<F>)).content).write(future);
            Self::from_root(frame)
        }
    }

    /// As [`running`](Self::running), of the future that `start` makes when the chain starts.
    #[inline(always)]
    pub(crate) fn calling<C, F, At: Placed>(start: C) -> Self
    where
        C: FnOnce() -> F + Fits<M> + 'a,
        F: Future<Output = T> + Fits<M> + 'a,
    {
        if const { !Lazy::<C, F, M, At>::IS_POSSIBLE } {
            return Self::running::<F, At>(start());
        }
        // SAFETY: the closure fits the words.
        unsafe { Self::unstarted(Lazy::<C, F, M, At>::UNSTARTED, pack(start)) }
    }

    /// # Safety
    ///
    /// Native calls are enabled, `M` is not `multi`, and the words are those of `call`, which is a
    /// computation as this type describes.
    #[inline(always)]
    pub(in crate::machine) unsafe fn unstarted(call: &'static Unstarted, words: [Word; 2]) -> Self {
        Self { root: Root { unstarted: Some(call), words }, types: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn value(value: T) -> Self
    where
        T: Fits<M>,
    {
        // SAFETY: `T` fits, and the type of the chain mentions it.
        unsafe { Self::from_root(Frame::value::<T, M>(value)) }
    }

    #[inline]
    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U + Fits<M> + 'a) -> Chain<'a, U, M> {
        // SAFETY: the new frame holds this chain and `change`, which both fit `M` and outlive `'a`.
        unsafe { Chain::from_root(Then::<T, _, M>::frame(self.into_frames(), change)) }
    }

    #[inline(always)]
    pub(crate) fn into_once(self) -> Chain<'a, T, Once> {
        Chain { root: self.root, types: PhantomData }
    }
}

impl<T, M> Chain<'_, T, M> {
    #[inline(always)]
    pub(in crate::machine) fn into_frames(self) -> Frames {
        let root = ManuallyDrop::new(self.root);
        // SAFETY: the words are what `unstarted` says, and are used once.
        Frames(unsafe {
            match root.unstarted() {
                Some(call) => (call.spawn)(root.words[0], root.words[1]),
                None => root.frame(),
            }
        })
    }

    /// Its first frame, if it has frames yet.
    pub(in crate::machine) fn root(&self) -> Option<Frame> {
        // SAFETY: it is not unstarted.
        self.root.unstarted().is_none().then(|| unsafe { self.root.frame() })
    }

    /// Runs it on top of the stack.
    ///
    /// # Safety
    ///
    /// Await: `cx` is that of the calling frame.
    #[inline(always)]
    pub(in crate::machine) unsafe fn call(self, cx: &mut Context<'_>) -> Poll<T>
    where
        M: Mode,
    {
        let (machine, root) = (Machine::of(cx), ManuallyDrop::new(self.root));
        // SAFETY: the caller's promise, and Result. What can be cloned is never unstarted.
        unsafe {
            if const { !matches!(M::KIND, Kind::Multi) }
                && let Some(call) = root.unstarted()
            {
                return call.call(root.words, cx);
            }
            if machine.call(Frames(root.frame()), cx) {
                Poll::Ready(machine.take())
            } else {
                Poll::Pending
            }
        }
    }
}

/// A suspension without its rows. A value stays unboxed for as long as it can.
pub enum Lowered<'a, T, M> {
    /// There is nothing left to run.
    Value(T),
    /// There are frames to run.
    Chain(Chain<'a, T, M>),
}

impl<'a, T, M: Mode> Lowered<'a, T, M> {
    #[inline(always)]
    pub(crate) fn into_chain(self) -> Chain<'a, T, M>
    where
        T: Fits<M>,
    {
        match self {
            Self::Value(value) => Chain::value(value),
            Self::Chain(chain) => chain,
        }
    }
}
