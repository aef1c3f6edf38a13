//! A bounded, per-thread cache of frame memory. `--cfg hop_no_pool` turns it off.
//!
//! Each block is an allocation of its own, so any thread may cache or free it.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::{self, NonNull};

const GRAIN: usize = 16;
const LARGEST: usize = 2048;
const CLASSES: usize = LARGEST / GRAIN + 1;
/// The most bytes that one thread keeps.
const CAPACITY: usize = 8 << 20;

const fn block(size: usize, align: usize) -> Layout {
    let size = if size == 0 { GRAIN } else { size.next_multiple_of(GRAIN) };
    match Layout::from_size_align(size, if align > GRAIN { align } else { GRAIN }) {
        Ok(layout) => layout,
        Err(_) => panic!("a frame is too large"),
    }
}

const fn block_of<T>() -> Layout {
    block(size_of::<T>(), align_of::<T>())
}

const fn is_pooled(block: Layout) -> bool {
    !cfg!(hop_no_pool) && block.size() <= LARGEST && block.align() == GRAIN
}

struct Pool {
    /// Bytes that may still be cached. Zero until the thread's [`Drain`] is registered, and after
    /// it has run.
    room: Cell<usize>,
    free: [Cell<*mut u8>; CLASSES],
}

struct Drain;

impl Drop for Drain {
    fn drop(&mut self) {
        pool().empty(0);
    }
}

thread_local! {
    // Without a destructor of its own, the pool is reached by a plain load, even while the thread ends.
    static POOL: Pool = const {
        Pool { room: Cell::new(0), free: [const { Cell::new(ptr::null_mut()) }; CLASSES] }
    };
    static DRAIN: Drain = const { Drain };
}

/// Unlike `with`, `try_with` is inlined into every caller.
#[inline(always)]
fn pool<'a>() -> &'a Pool {
    // SAFETY: with no destructor the pool lasts as long as its thread, and `&Pool` cannot leave that.
    unsafe { &*POOL.try_with(ptr::from_ref).unwrap_unchecked() }
}

impl Pool {
    fn empty(&self, room: usize) {
        for (class, list) in self.free.iter().enumerate() {
            let mut next = list.replace(ptr::null_mut());
            while !next.is_null() {
                let memory = next;
                // SAFETY: a listed block has its class's layout and starts with the next link.
                unsafe {
                    next = memory.cast::<*mut u8>().read();
                    alloc::dealloc(memory, block(class * GRAIN, GRAIN));
                }
            }
        }
        self.room.set(room);
    }
}

/// Uninitialised memory for a `T`.
#[inline(always)]
pub(in crate::machine) fn acquire<T>() -> NonNull<T> {
    take(const { block_of::<T>() }, const { is_pooled(block_of::<T>()) }).cast()
}

#[inline(always)]
fn take(block: Layout, is_pooled: bool) -> NonNull<u8> {
    if is_pooled {
        let pool = pool();
        let list = &pool.free[block.size() / GRAIN];
        if let Some(memory) = NonNull::new(list.get()) {
            // SAFETY: a listed block starts with the next link.
            list.set(unsafe { memory.cast::<*mut u8>().read() });
            pool.room.set(pool.room.get() + block.size());
            return memory;
        }
    }
    allocate(block.size(), block.align())
}

/// The C ABI tells callers that it does not unwind, so they can build a value in its frame.
#[cold]
extern "C" fn allocate(size: usize, align: usize) -> NonNull<u8> {
    let block = block(size, align);
    // SAFETY: a block is never empty.
    NonNull::new(unsafe { alloc::alloc(block) }).unwrap_or_else(|| alloc::handle_alloc_error(block))
}

/// Gives memory back when it is dropped. It does not drop a `T`.
pub(in crate::machine) struct Release<T>(NonNull<T>);

impl<T> Release<T> {
    /// # Safety
    ///
    /// `memory` came from `acquire::<T>`, and is not used after this is dropped.
    #[inline(always)]
    pub(in crate::machine) unsafe fn new(memory: NonNull<T>) -> Self {
        Self(memory)
    }
}

impl<T> Drop for Release<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the promise made to `new`.
        unsafe {
            give(self.0.cast(), const { block_of::<T>() }, const { is_pooled(block_of::<T>()) })
        }
    }
}

/// # Safety
///
/// `memory` has the layout `block`, and is not used again.
#[inline(always)]
unsafe fn give(memory: NonNull<u8>, block: Layout, is_pooled: bool) {
    let pool = pool();
    // SAFETY: the caller's promise. Any block is large and aligned enough for a link.
    unsafe {
        if is_pooled && let Some(room) = pool.room.get().checked_sub(block.size()) {
            pool.room.set(room);
            memory
                .cast::<*mut u8>()
                .write(pool.free[block.size() / GRAIN].replace(memory.as_ptr()));
        } else {
            free(memory, block.size(), block.align());
        }
    }
}

/// # Safety
///
/// As for [`give`].
#[cold]
unsafe extern "C" fn free(memory: NonNull<u8>, size: usize, align: usize) {
    let block = block(size, align);
    // A full pool starts over, so that one deep recursion cannot keep it from other sizes for good.
    if is_pooled(block) && DRAIN.try_with(|_| ()).is_ok() {
        pool().empty(CAPACITY);
    }
    // SAFETY: the caller's promise.
    unsafe { alloc::dealloc(memory.as_ptr(), block) }
}
