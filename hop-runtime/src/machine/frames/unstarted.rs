//! Calls that have no frame yet. Whoever awaits one decides where it runs.

use super::driver::{Machine, Unwinding};
use super::frame::{Extended, Frame, Header, Role, VTable, refuse_clone};
use super::native::IS_ENABLED;
use super::running::Running;
use crate::machine::values::fits::Fits;
use crate::machine::values::pool;
use crate::protocol::place::Placed;
use core::marker::PhantomData;
use core::mem::{self, MaybeUninit};
use core::pin::pin;
use core::ptr::NonNull;
use core::task::{Context, Poll};

/// A larger future does enough work to hide the cost of its frame, and its code is not doubled.
const LARGEST_FUTURE: usize = 512;

pub(in crate::machine) type Word = MaybeUninit<*mut ()>;

/// The functions of a call that has not started, whose arguments are two words.
pub(in crate::machine) struct Unstarted {
    /// A [`Native`].
    native: fn(),
    /// A [`Heap`].
    heap: fn(),
    pub(super) spawn: unsafe fn(Word, Word) -> Frame,
    pub(super) drop: unsafe fn(Word, Word),
}

/// Makes the call while the machine is armed, and leaves no frame behind.
type Native<T> = unsafe fn(Word, Word, &mut Context<'_>) -> Poll<T>;

/// Makes the call in a heap frame.
type Heap<T> = unsafe fn(Word, Word, &mut Context<'_>, Unused) -> Poll<T>;

/// With one signature for both ways, their two direct calls would become one that is indirect.
pub(in crate::machine) type Unused = MaybeUninit<usize>;

pub(in crate::machine) const fn fits_words<T>() -> bool {
    size_of::<T>() <= size_of::<[Word; 2]>() && align_of::<T>() <= align_of::<Word>()
}

/// # Safety
///
/// [`fits_words`] holds of `T`.
#[inline(always)]
pub(in crate::machine) unsafe fn pack<T>(value: T) -> [Word; 2] {
    let mut words = [Word::uninit(); 2];
    // SAFETY: the caller's promise.
    unsafe { words.as_mut_ptr().cast::<T>().write(value) };
    words
}

#[inline(always)]
pub(in crate::machine) unsafe fn unpack<T>(first: Word, second: Word) -> T {
    // SAFETY: the words hold a `T`.
    unsafe { [first, second].as_ptr().cast::<T>().read() }
}

/// A call whose future `F` the closure `C` makes.
pub(super) struct Lazy<C, F, M, At>(PhantomData<(C, F, M, At)>);

impl<C: FnOnce() -> F, F: Future + Fits<M>, M, At: Placed> Lazy<C, F, M, At> {
    pub const IS_POSSIBLE: bool =
        IS_ENABLED && fits_words::<C>() && size_of::<F>() <= LARGEST_FUTURE && F::CLONE.is_none();

    pub const UNSTARTED: &'static Unstarted = &Unstarted::new(
        Self::native,
        Self::heap,
        // SAFETY: the words are those that `pack` gave, and are used once.
        |first, second| unsafe { Frame::running_at::<F, M, At>(unpack::<C>(first, second)()) },
        // SAFETY: as above.
        |first, second| drop(unsafe { unpack::<C>(first, second) }),
    );

    /// Stands in the stack for a native frame. Only that frame unlinks it.
    const VTABLE: &'static VTable = &VTable {
        step: |_, _| unreachable!("a native frame is never suspended"),
        destroy: |_| unreachable!("a native frame drops itself"),
        clone: refuse_clone,
        role: Role::Native,
        lends: true,
        place: Some(At::PLACE),
    };

    unsafe fn heap(first: Word, second: Word, cx: &mut Context<'_>, _: Unused) -> Poll<F::Output> {
        let machine = Machine::of(cx);
        // SAFETY: Await, and Result. The frame is a `Running` of these types. Its content is written
        // last, so that the poll knows its state; until then nothing can panic or look at it.
        unsafe {
            let future = unpack::<C>(first, second)();
            let memory = pool::acquire::<Extended<F, ()>>().cast::<Header>();
            let (frame, floor) = (Frame(memory), Some(machine.top().unwrap_unchecked()));
            let can_poll = machine.can_poll_child();
            memory
                .write(Header { vtable: const { Running::<F, M>::vtable::<At>() }, parent: floor });
            machine.stack().top = Some(frame);
            frame.content::<F>().write(future);
            let has_finished = if can_poll {
                let unwinding = Unwinding(machine, floor);
                let poll = Running::<F, M>::advance(frame, cx);
                mem::forget(unwinding);
                if poll.is_ready() {
                    return poll;
                }
                machine.finish_for_native(floor, cx)
            } else {
                core::hint::cold_path();
                machine.call_above(floor, cx)
            };
            machine.result(has_finished)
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
            pin!(unpack::<C>(first, second)()).poll(cx)
        }
    }
}

impl Unstarted {
    pub const fn new<T>(
        native: Native<T>,
        heap: Heap<T>,
        spawn: unsafe fn(Word, Word) -> Frame,
        drop: unsafe fn(Word, Word),
    ) -> Self {
        // SAFETY: both are cast back before they are called.
        unsafe {
            let native = mem::transmute::<Native<T>, fn()>(native);
            Self { native, heap: mem::transmute::<Heap<T>, fn()>(heap), spawn, drop }
        }
    }

    /// # Safety
    ///
    /// Await. The words are this call's, which gives a `T`.
    #[inline(always)]
    pub unsafe fn call<T>(&self, [first, second]: [Word; 2], cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: the caller's promise.
        unsafe {
            let machine = Machine::of(cx);
            if machine.has_room() {
                mem::transmute::<fn(), Native<T>>(self.native)(first, second, cx)
            } else {
                mem::transmute::<fn(), Heap<T>>(self.heap)(first, second, cx, Unused::uninit())
            }
        }
    }
}
