//! Numbered wakers, many to one allocation, and the list of those that have been woken.

use crate::machine::values::thread::Lock;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::array;
use core::mem::{self, ManuallyDrop, offset_of};
use core::task::{Context, RawWaker, RawWakerVTable, Waker};

const PER_CHUNK: usize = 64;

#[derive(Default)]
pub(super) struct Bells {
    chunks: Vec<Arc<Chunk>>,
    rung: Arc<Lock<Rung>>,
}

#[derive(Default)]
struct Rung {
    numbers: Vec<usize>,
    /// By number. It grows as bells ring.
    is_listed: Vec<bool>,
    /// Of whoever waits for any bell.
    outer: Option<Waker>,
}

/// A waker points to one of its `places`, and owns one count of it.
struct Chunk {
    /// Each holds its own index, which leads back to the chunk.
    places: [u8; PER_CHUNK],
    first: usize,
    rung: Arc<Lock<Rung>>,
}

// SAFETY: each function is given the pointer of a waker, whose chunk is alive, `Send` and `Sync`. That
// pointer came from `Arc::as_ptr`, and so may reach the counts.
static VTABLE: RawWakerVTable = unsafe {
    RawWakerVTable::new(
        |place| {
            Arc::increment_strong_count(Chunk::around(place).0);
            RawWaker::new(place, &VTABLE)
        },
        |place| {
            let (chunk, index) = Chunk::around(place);
            Arc::from_raw(chunk).ring(index);
        },
        |place| {
            let (chunk, index) = Chunk::around(place);
            (*chunk).ring(index);
        },
        |place| drop(Arc::from_raw(Chunk::around(place).0)),
    )
};

impl Chunk {
    unsafe fn around(place: *const ()) -> (*const Self, usize) {
        // SAFETY: `place` is a waker's.
        unsafe {
            let index = usize::from(*place.cast::<u8>());
            (place.byte_sub(offset_of!(Self, places) + index).cast(), index)
        }
    }

    fn ring(&self, index: usize) {
        let number = self.first + index;
        let outer = {
            let mut rung = self.rung.lock();
            if rung.is_listed.len() <= number {
                rung.is_listed.resize(self.first + PER_CHUNK, false);
            }
            if !mem::replace(&mut rung.is_listed[number], true) {
                rung.numbers.push(number);
            }
            rung.outer.take()
        };
        if let Some(outer) = outer {
            outer.wake();
        }
    }
}

impl Bells {
    /// Calls `poll` with the waker that has this number.
    #[inline]
    pub fn with<T>(&mut self, number: usize, poll: impl FnOnce(&mut Context<'_>) -> T) -> T {
        while self.chunks.len() <= number / PER_CHUNK {
            self.grow();
        }
        let chunk = Arc::as_ptr(&self.chunks[number / PER_CHUNK]);
        let place = chunk.wrapping_byte_add(offset_of!(Chunk, places) + number % PER_CHUNK);
        // SAFETY: it borrows the count in `chunks`, and is only lent.
        let waker = ManuallyDrop::new(unsafe { Waker::new(place.cast(), &VTABLE) });
        poll(&mut Context::from_waker(&waker))
    }

    #[cold]
    fn grow(&mut self) {
        let (places, first) = (array::from_fn(|index| index as u8), self.chunks.len() * PER_CHUNK);
        self.chunks.push(Arc::new(Chunk { places, first, rung: self.rung.clone() }));
    }

    /// Moves the numbers of those that have rung to the end of `due`, in that order.
    pub fn gather(&self, due: &mut VecDeque<usize>) {
        let Rung { numbers, is_listed, .. } = &mut *self.rung.lock();
        due.extend(numbers.drain(..).inspect(|&number| is_listed[number] = false));
    }

    /// Has `outer` woken by the next to ring, and tells whether one has rung already.
    pub fn listen(&self, outer: &Waker) -> bool {
        let outer = outer.clone();
        let (has_rung, _stale) = {
            let mut rung = self.rung.lock();
            (!rung.numbers.is_empty(), rung.outer.replace(outer))
        };
        has_rung
    }
}
