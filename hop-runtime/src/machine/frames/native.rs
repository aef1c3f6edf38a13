//! Calls on the native stack.
//!
//! A frame must be on the heap only if it can be suspended. Under `run`, with no handler on the stack
//! that can capture, none can: each await gives its value or never comes back. A callee's future is then
//! built in a native frame and polled once, and the compiler removes its state machine. `Pending` means
//! that an abort is passing, which drops the future as that frame returns.
//!
//! The machine is *armed* while this holds, and one comparison with the stack pointer tells whether it
//! is, and whether there is room. Heap frames still occur: prompts, blocks, and everything past the
//! limit or under a captor. Their caller may be native, and cannot return to the driver. So an armed
//! machine runs them to their end in a loop of their own, and for the last two is disarmed meanwhile.

use super::chain::{Frames, drop_frames};
use super::driver::{Machine, Pause, Unwinding, stack_position};
use super::frame::{Frame, Header, Role, Running, VTable, between, refuse_clone};
use crate::machine::values::fits::Fits;
use crate::protocol::place::Placed;
use core::marker::PhantomData;
use core::mem::{self, MaybeUninit};
use core::pin::pin;
use core::ptr::NonNull;
use core::task::{Context, Poll};

/// Without optimisation a native call gains nothing, and only takes longer to compile.
/// `--cfg hop_calls="native"` or `"heap"` decides otherwise, so that tests can take each path.
/// Without `std`, stacks may be small, and a `run` cannot tell how much those around it have used.
pub(super) const IS_ENABLED: bool = cfg!(feature = "std")
    && (cfg!(hop_calls = "native") || !cfg!(any(debug_assertions, hop_calls = "heap")));

/// How much native stack the outermost `run` of a thread may use for calls.
pub(super) const NATIVE_STACK: usize = 96 << 10;

/// How much native stack nested polls of heap frames may use before they go back to the driver. Deeper
/// nesting would overflow the processor's return predictor.
const POLLING_STACK: usize = if cfg!(debug_assertions) { 16 << 10 } else { 1 << 10 };

/// A larger future does enough work to hide the cost of its frame, and its code is not doubled.
const LARGEST_FUTURE: usize = 512;

/// Stack addresses below which a call may not be native, and a heap frame may not be polled at once.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// `usize::MAX` unless the machine is armed.
    native: usize,
    polling: usize,
}

impl Limits {
    #[inline(always)]
    pub fn armed(limit: usize) -> Self {
        Self { native: limit, polling: limit }
    }

    #[inline(always)]
    pub fn disarmed() -> Self {
        Self { native: usize::MAX, polling: stack_position().wrapping_sub(POLLING_STACK) }
    }
}

pub(in crate::machine) type Word = MaybeUninit<*mut ()>;

/// The functions of a call that has not started, whose arguments are two words.
pub(super) struct Unstarted {
    /// An `unsafe fn(Word, Word, &mut Context) -> Poll<T>`.
    native: fn(),
    /// The same, for a call in a heap frame.
    heap: fn(),
    pub spawn: unsafe fn(Word, Word) -> Frame,
    pub drop: unsafe fn(Word, Word),
}

type Native<T> = unsafe fn(Word, Word, &mut Context<'_>) -> Poll<T>;

/// A call whose future `F` the closure `C` makes.
pub(super) struct Lazy<C, F, M, At>(PhantomData<(C, F, M, At)>);

impl<C: FnOnce() -> F, F: Future + Fits<M>, M, At: Placed> Lazy<C, F, M, At> {
    pub const IS_POSSIBLE: bool = IS_ENABLED
        && size_of::<C>() <= size_of::<[Word; 2]>()
        && align_of::<C>() <= align_of::<Word>()
        && size_of::<F>() <= LARGEST_FUTURE
        && F::CLONE.is_none();

    pub const UNSTARTED: &'static Unstarted = &Unstarted {
        // SAFETY: it is cast back before it is called.
        native: unsafe { mem::transmute::<Native<F::Output>, fn()>(Self::native) },
        // SAFETY: as above.
        heap: unsafe { mem::transmute::<Native<F::Output>, fn()>(Self::heap) },
        // SAFETY: the words are those that `pack` gave, and are used once.
        spawn: |first, second| {
            Frame::running_at::<F, M, At>(unsafe { Self::unpack(first, second) }())
        },
        // SAFETY: as above.
        drop: |first, second| drop(unsafe { Self::unpack(first, second) }),
    };

    /// Stands in the stack for a native frame. Only that frame unlinks it.
    const VTABLE: &'static VTable = &VTable {
        step: |_, _| unreachable!("a native frame is never suspended"),
        destroy: |_| unreachable!("a native frame drops itself"),
        clone: refuse_clone,
        role: Role::Body,
        lends: true,
        place: Some(At::PLACE),
    };

    /// # Safety
    ///
    /// [`IS_POSSIBLE`](Self::IS_POSSIBLE) holds.
    #[inline(always)]
    pub unsafe fn pack(start: C) -> [Word; 2] {
        let mut words = [Word::uninit(); 2];
        // SAFETY: the closure fits.
        unsafe { words.as_mut_ptr().cast::<C>().write(start) };
        words
    }

    #[inline(always)]
    unsafe fn unpack(first: Word, second: Word) -> C {
        // SAFETY: the words hold a `C`.
        unsafe { [first, second].as_ptr().cast::<C>().read() }
    }

    unsafe fn heap(first: Word, second: Word, cx: &mut Context<'_>) -> Poll<F::Output> {
        let machine = Machine::of(cx);
        // SAFETY: Await, and Result. The frame is a `Running` of these types.
        unsafe {
            let frame = Frames(Frame::running_at::<F, M, At>(Self::unpack(first, second)()));
            let has_finished = machine.call_by(Running::<F, M>::step, frame, cx);
            if has_finished { Poll::Ready(machine.take()) } else { Poll::Pending }
        }
    }

    unsafe fn native(first: Word, second: Word, cx: &mut Context<'_>) -> Poll<F::Output> {
        struct Unlink(Machine, Option<Frame>);

        impl Drop for Unlink {
            #[inline(always)]
            fn drop(&mut self) {
                // SAFETY: the frames above this one have ended or been dropped.
                unsafe { self.0.stack().top = self.1 }
            }
        }

        let machine = Machine::of(cx);
        // SAFETY: Await: the future is the top frame while it is polled. Order: the machine is armed,
        // so nothing is left above it when it returns, and it is dropped before its caller.
        unsafe {
            let mut header = Header { vtable: Self::VTABLE, parent: machine.top() };
            let _unlink = Unlink(machine, header.parent);
            machine.stack().top = Some(Frame(NonNull::from(&mut header)));
            pin!(Self::unpack(first, second)()).poll(cx)
        }
    }
}

impl Unstarted {
    /// # Safety
    ///
    /// Await. The words are this call's, which gives a `T`.
    #[inline(always)]
    pub unsafe fn call<T>(&self, [first, second]: [Word; 2], cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: the caller's promise.
        unsafe {
            if Machine::of(cx).has_room() {
                mem::transmute::<fn(), Native<T>>(self.native)(first, second, cx)
            } else {
                mem::transmute::<fn(), Native<T>>(self.heap)(first, second, cx)
            }
        }
    }
}

/// Every unsafe method requires that it is called within a step of this machine.
impl Machine {
    /// Whether a call here may be native.
    #[inline(always)]
    unsafe fn has_room(self) -> bool {
        // SAFETY: the state is alive.
        IS_ENABLED && stack_position() >= unsafe { (*self.0).limits.native }
    }

    /// Whether a heap frame can be polled here, and left to the driver if it does not finish.
    #[inline(always)]
    pub(super) unsafe fn can_poll_child(self) -> bool {
        // SAFETY: the state is alive.
        stack_position() >= unsafe { (*self.0).limits.polling }
    }

    #[inline(always)]
    pub unsafe fn is_armed(self) -> bool {
        // SAFETY: the state is alive.
        IS_ENABLED && unsafe { (*self.0).limits.native } != usize::MAX
    }

    /// Goes on with the frames that have been pushed above `floor`, which is executing. Tells whether
    /// they have finished.
    #[inline(always)]
    pub unsafe fn call_above(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise.
        unsafe { if self.is_armed() { self.run_disarmed(floor, cx) } else { self.defer() } }
    }

    /// Runs the frames above `floor` with the machine disarmed: they are too deep, or can be captured.
    #[inline(never)]
    pub unsafe fn run_disarmed(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise. A panic ends the machine, so the limits need no guard.
        unsafe {
            let limits = mem::replace(&mut (*self.0).limits, Limits::disarmed());
            self.defer();
            let has_finished = self.run_to_end(floor, cx);
            (*self.0).limits = limits;
            has_finished
        }
    }

    /// Goes on after a step above `floor` that has not finished. Gives `false` only for an abort past
    /// the floor, once the frames above that are gone.
    #[inline(never)]
    pub(super) unsafe fn run_to_end(self, floor: Option<Frame>, cx: &mut Context<'_>) -> bool {
        let unwinding = Unwinding(self, floor);
        // SAFETY: Native stack: between steps, no frame above the floor is executing. No captor is
        // below it, so every other request is for a prompt above.
        let has_finished = unsafe {
            let mut goes_on = self.settle(floor);
            while goes_on && self.top() != floor {
                goes_on = self.top().unwrap_unchecked().step(cx) || self.settle(floor);
            }
            goes_on
        };
        mem::forget(unwinding);
        has_finished
    }

    /// Does what a step that has not finished asks for. Gives `false` if that is left to a loop below.
    #[inline(always)]
    unsafe fn settle(self, floor: Option<Frame>) -> bool {
        // SAFETY: as for `run_to_end`. Marks: without any above its prompt, an abort only drops frames.
        unsafe {
            match (*self.0).pause {
                Pause::Waiting => cannot_wait(),
                Pause::Deferred => (*self.0).pause = Pause::Waiting,
                Pause::Requested => {}
            }
            while let Pause::Requested = (*self.0).pause {
                let (request, prompt) = (*self.0).request.assume_init();
                let passes_floor = !prompt.nature().captures
                    && between(self.top(), floor).all(|frame| frame != prompt.frame());
                if passes_floor && (self.top() == floor || self.marks() == (*prompt.get()).below) {
                    drop_frames(mem::replace(&mut self.stack().top, floor), floor);
                    return false;
                }
                ((*self.0).pause, (*self.0).floor) = (Pause::Waiting, floor);
                (request.serve)(self, prompt);
                (*self.0).floor = None;
            }
        }
        true
    }

    /// Whether an abort must leave the top frame to its own native call.
    pub unsafe fn is_at_floor(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { (*self.0).floor.is_some() && self.top() == (*self.0).floor }
    }
}

#[cold]
#[track_caller]
pub(super) fn cannot_wait() -> ! {
    panic!(
        "hop: `run` met a future that had to wait, in an `.await` hidden by a macro; declare `Async` \
         and await the suspension on an executor"
    )
}
