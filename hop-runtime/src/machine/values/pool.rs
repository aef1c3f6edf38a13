//! A bounded, per-thread cache of frame memory. It needs `std`, and `--cfg hop_no_pool` turns it off.
//!
//! Each block is an allocation of its own, so any thread may cache or free it.

use super::thread::per_thread;
use alloc::alloc::{self as heap, Layout};
use core::cell::Cell;
use core::ptr::{self, NonNull};

const GRAIN: usize = 16;
const LARGEST: usize = 2048;
const CLASSES: usize = LARGEST / GRAIN + 1;
/// The most bytes that one thread keeps.
const CAPACITY: isize = 8 << 20;

const fn block(size: usize, align: usize) -> Layout {
    let size = if size == 0 { GRAIN } else { size.next_multiple_of(GRAIN) };
    match Layout::from_size_align(size, if align > GRAIN { align } else { GRAIN }) {
        Ok(layout) => layout,
        Err(_) => panic!("a frame is too large"),
    }
}

const fn is_pooled(block: Layout) -> bool {
    !cfg!(hop_no_pool) && block.size() <= LARGEST && block.align() == GRAIN
}

struct Pool {
    /// Bytes that may still be cached. Zero until the thread's [`Drain`] is registered, and after
    /// it has run.
    room: Cell<isize>,
    free: [Cell<*mut u8>; CLASSES],
}

struct Drain;

impl Drop for Drain {
    fn drop(&mut self) {
        _ = POOL.try_with(|pool| pool.empty(0));
    }
}

// Most platforms reach a key that needs no destructor by a plain load. On the others the pool can be
// gone while its thread ends, and frames then come from the allocator. `DRAIN` is first used after
// `POOL`; if it is destroyed too late for the pool, the cached blocks are only leaked.
per_thread! {
    static POOL: Pool = const {
        Pool { room: Cell::new(0), free: [const { Cell::new(ptr::null_mut()) }; CLASSES] }
    };
    static DRAIN: Drain = const { Drain };
}

impl Pool {
    #[inline(always)]
    fn take(&self, size: usize) -> Option<NonNull<u8>> {
        let list = &self.free[size / GRAIN];
        let memory = NonNull::new(list.get())?;
        // SAFETY: a listed block starts with the next link.
        list.set(unsafe { memory.cast::<*mut u8>().read() });
        self.room.set(self.room.get() + size.cast_signed());
        Some(memory)
    }

    /// Tells whether there was room. If not, [`free`] sets the room anew.
    ///
    /// # Safety
    ///
    /// `memory` is a pooled block of this size, and is not used again.
    #[inline(always)]
    unsafe fn keep(&self, memory: NonNull<u8>, size: usize) -> bool {
        self.room.set(self.room.get() - size.cast_signed());
        if self.room.get() < 0 {
            return false;
        }
        let next = self.free[size / GRAIN].replace(memory.as_ptr());
        // SAFETY: any block is large and aligned enough for a link.
        unsafe { memory.cast::<*mut u8>().write(next) };
        true
    }

    fn empty(&self, room: isize) {
        for (class, list) in self.free.iter().enumerate() {
            let mut next = list.replace(ptr::null_mut());
            while !next.is_null() {
                let memory = next;
                // SAFETY: a listed block has its class's layout and starts with the next link.
                unsafe {
                    next = memory.cast::<*mut u8>().read();
                    heap::dealloc(memory, block(class * GRAIN, GRAIN));
                }
            }
        }
        self.room.set(room);
    }
}

/// The kind of memory that some type takes. As a value, it spares each type its own copy of the code.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Block {
    layout: Layout,
    is_pooled: bool,
}

impl Block {
    pub const fn of<T>() -> Self {
        let layout = block(size_of::<T>(), align_of::<T>());
        Self { layout, is_pooled: is_pooled(layout) }
    }

    /// Uninitialised memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn acquire(self) -> NonNull<u8> {
        let size = self.layout.size();
        if self.is_pooled
            && let Ok(Some(memory)) = POOL.try_with(|pool| pool.take(size))
        {
            return memory;
        }
        allocate(size, self.layout.align())
    }
}

/// Uninitialised memory for a `T`.
#[inline(always)]
pub(in crate::machine) fn acquire<T>() -> NonNull<T> {
    const { Block::of::<T>() }.acquire().cast()
}

/// The C ABI tells callers that it does not unwind, so they can build a value in its frame.
#[cold]
extern "C" fn allocate(size: usize, align: usize) -> NonNull<u8> {
    let block = block(size, align);
    // SAFETY: a block is never empty.
    NonNull::new(unsafe { heap::alloc(block) }).unwrap_or_else(|| heap::handle_alloc_error(block))
}

/// Gives memory back when it is dropped. It does not drop what is in there.
pub(in crate::machine) struct Release(NonNull<u8>, &'static Block);

impl Release {
    /// # Safety
    ///
    /// `memory` came from `acquire::<T>`, and is not used after this is dropped.
    #[inline(always)]
    pub unsafe fn new<T>(memory: NonNull<T>) -> Self {
        Self(memory.cast(), const { &Block::of::<T>() })
    }

    /// # Safety
    ///
    /// `memory` came from `block`, and is not used after this is dropped.
    #[inline(always)]
    pub unsafe fn of(memory: NonNull<u8>, block: &'static Block) -> Self {
        Self(memory, block)
    }
}

impl Drop for Release {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        let Self(memory, &Block { layout, is_pooled }) = *self;
        // SAFETY: the block has been given up, and it goes to just one of the two places.
        unsafe {
            if !is_pooled || POOL.try_with(|pool| pool.keep(memory, layout.size())) != Ok(true) {
                free(memory, layout.size(), layout.align());
            }
        }
    }
}

/// # Safety
///
/// `memory` has this layout, and is not used again.
#[cold]
unsafe extern "C" fn free(memory: NonNull<u8>, size: usize, align: usize) {
    let block = block(size, align);
    // A full pool starts over, so that one deep recursion cannot keep it from other sizes for good.
    if is_pooled(block) {
        let room = if DRAIN.try_with(|_| ()).is_ok() { CAPACITY } else { 0 };
        _ = POOL.try_with(|pool| pool.empty(room));
    }
    // SAFETY: the caller's promise.
    unsafe { heap::dealloc(memory.as_ptr(), block) }
}
