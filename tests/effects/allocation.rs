//! The operations that run in inner loops do not allocate.

use hop::effects::*;
use hop::prelude::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

in_every_mode! {
    #[test]
    fn operations_on_words_allocate_nothing_even_at_first() {
        let body = body!(State<u64>, Reader<u64>, Writer<u64>, Yield<u64>, Error<()>, Abort => {
            let before = ALLOCATIONS.get();
            for n in 0..100 {
                state::put(state::get().await + reader::ask().await).await;
                state::modify(|total| *total += 2).await;
                writer::tell(state::get_with(|total| *total).await).await;
                generator::emit(reader::ask_with(|step| *step).await).await;
                abort::from_option(Some(error::from_result(Ok(n)).await)).await;
            }
            let during = ALLOCATIONS.get() - before;
            drop(std::hint::black_box(Box::new(0)));
            (during, ALLOCATIONS.get() - before)
        });
        let handled = body
            .handle(writer::for_each(drop))
            .handle(generator::for_each(drop))
            .handle(reader::with(1))
            .handle(abort::to_option())
            .handle(error::to_result());
        assert_eq!(handled.handle(state::with(0)).run(), (Ok(Some((0, 1))), 300));
    }

    #[test]
    #[cfg(not(hop_no_pool))]
    fn larger_values_scoped_operations_and_iterators_reuse_their_memory() {
        let body = body!(Reader<u64>, Error<u64>, Yield<u64> => loop {
            let wide = [1_u64; 8];
            reader::ask_with(move |_| wide).await;
            let throwing = reader::local(|n| n + 1, susp! { error::throw(reader::ask().await).await });
            generator::emit(error::catch(throwing, pure).await).await;
        });
        let body = body.handle(reader::with(1)).handle(error::to_result());
        let mut items = generator::iter(body!(Yield<u64> => body.await.unwrap()));
        items.nth(3);
        let before = ALLOCATIONS.get();
        assert_eq!(items.take(100).sum::<u64>(), 200);
        assert_eq!(ALLOCATIONS.get(), before);
    }
}
