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
const ALIGN_SHIFT: u32 = 56;

/// A layout in one word: the size, and above it any alignment beyond [`GRAIN`].
#[derive(Clone, Copy)]
pub(super) struct Block(u64);

impl Block {
    pub(super) const fn of<T>() -> Self {
        let size = (size_of::<T>() + (size_of::<T>() == 0) as usize).next_multiple_of(GRAIN) as u64;
        assert!(size >> ALIGN_SHIFT == 0);
        let extra = align_of::<T>().ilog2().saturating_sub(GRAIN.ilog2());
        Self(size | (extra as u64) << ALIGN_SHIFT)
    }

    #[inline]
    fn is_pooled(self) -> bool {
        !cfg!(hop_no_pool) && self.0 <= LARGEST as u64
    }

    #[inline]
    fn size(self) -> usize {
        (self.0 & ((1 << ALIGN_SHIFT) - 1)) as usize
    }

    fn layout(self) -> Layout {
        Layout::from_size_align(self.size(), GRAIN << (self.0 >> ALIGN_SHIFT))
            .expect("a block is made from the layout of a type")
    }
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
        POOL.with(|pool| pool.empty(0));
    }
}

thread_local! {
    // Without a destructor of its own, the pool is reached by a plain load, even while the thread ends.
    static POOL: Pool = const {
        Pool { room: Cell::new(0), free: [const { Cell::new(ptr::null_mut()) }; CLASSES] }
    };
    static DRAIN: Drain = const { Drain };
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
                    alloc::dealloc(memory, Block((class * GRAIN) as u64).layout());
                }
            }
        }
        self.room.set(room);
    }
}

#[inline(always)]
pub(super) fn acquire(block: Block) -> NonNull<u8> {
    if block.is_pooled() {
        let cached = POOL.with(|pool| {
            let list = &pool.free[block.size() / GRAIN];
            let memory = NonNull::new(list.get())?;
            // SAFETY: a listed block starts with the next link.
            list.set(unsafe { memory.cast::<*mut u8>().read() });
            pool.room.set(pool.room.get() + block.size());
            Some(memory)
        });
        if let Some(memory) = cached {
            return memory;
        }
    }
    allocate(block)
}

#[cold]
fn allocate(block: Block) -> NonNull<u8> {
    let layout = block.layout();
    // SAFETY: a block is never empty.
    NonNull::new(unsafe { alloc::alloc(layout) })
        .unwrap_or_else(|| alloc::handle_alloc_error(layout))
}

/// # Safety
///
/// `memory` came from [`acquire`] with this `block`, and is not used again.
#[inline(always)]
pub(super) unsafe fn release(memory: NonNull<u8>, block: Block) {
    let cached = block.is_pooled()
        && POOL.with(|pool| {
            let Some(room) = pool.room.get().checked_sub(block.size()) else {
                return false;
            };
            pool.room.set(room);
            let next = pool.free[block.size() / GRAIN].replace(memory.as_ptr());
            // SAFETY: the block is ours, and large and aligned enough for a link.
            unsafe { memory.cast::<*mut u8>().write(next) };
            true
        });
    if !cached {
        // SAFETY: the caller's promise.
        unsafe { free(memory, block) }
    }
}

/// # Safety
///
/// As for [`release`].
#[cold]
unsafe fn free(memory: NonNull<u8>, block: Block) {
    // A full pool starts over, so that one deep recursion cannot keep it from other sizes for good.
    if block.is_pooled() && DRAIN.try_with(|_| ()).is_ok() {
        POOL.with(|pool| pool.empty(CAPACITY));
    }
    // SAFETY: the caller's promise.
    unsafe { alloc::dealloc(memory.as_ptr(), block.layout()) }
}
