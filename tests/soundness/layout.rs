//! Over-aligned, huge and empty types, in each place where the machine stores a value.

use crate::common::*;
use crate::ledger::{Ledger, Tracked};
use hop::prelude::*;

/// Checks its address and its content, also when it is cloned or dropped.
struct Probe<Alignment, const BYTES: usize> {
    _alignment: [Alignment; 0],
    bytes: [u8; BYTES],
    tracked: Tracked,
}

trait Checked: Clone + Send + 'static {
    fn new(ledger: &Ledger) -> Self;
    fn check(&self);
}

impl<Alignment: Send + 'static, const BYTES: usize> Checked for Probe<Alignment, BYTES> {
    fn new(ledger: &Ledger) -> Self {
        Self { _alignment: [], bytes: [0xA5; BYTES], tracked: ledger.track("probe") }
    }

    fn check(&self) {
        assert!(std::hint::black_box(std::ptr::from_ref(self)).is_aligned());
        assert!(self.bytes == [0xA5; BYTES]);
        self.tracked.name();
    }
}

impl<Alignment: Send + 'static, const BYTES: usize> Clone for Probe<Alignment, BYTES> {
    fn clone(&self) -> Self {
        self.check();
        Self::new(&self.tracked.ledger)
    }
}

#[repr(align(32))]
struct Align32;

#[repr(align(4096))]
struct Align4096;

/// Small enough to be held in place, but for its alignment.
#[derive(Clone)]
#[repr(align(64))]
struct Empty;

impl Checked for Empty {
    fn new(_: &Ledger) -> Self {
        Self
    }

    fn check(&self) {
        assert!(std::hint::black_box(std::ptr::from_ref(self)).is_aligned());
    }
}

effect! {
    Store<P> {
        fn exchange(value: P) -> P;
        fn exchange_later(value: P) -> P;
        fn identity<A>(value: A) -> A;
        fn call<A>(closure: impl Fn() -> A) -> A;
    }
}

handler! {
    #[modes(once, sendable, multi)]
    fn store<P: Checked>(held: P) handles Store<P>: () -> P uses Pause {
        exchange(value), k => {
            pause().await;
            value.check();
            k.resume(value, pure(held))
        }
        exchange_later(value), k => {
            let rest = k.resume(value, pure(held));
            pause().await;
            rest
        }
        identity(value), k => {
            pause().await;
            k.resume(held, pure(value))
        }
        call(closure), k => {
            pause().await;
            let value = closure();
            k.resume(held, pure(value))
        }
        return () => pure(held),
    }
}

macro_rules! suite {
    ($mode:ident) => {
        #[effectful(Store<P>, Scope, Pause; $mode)]
        async fn pass_around<P: Checked>(ledger: &Ledger) {
            let local = P::new(ledger);
            pause().await;
            local.check();
            let value = Store::<P>::exchange(P::new(ledger)).await;
            let value = Store::<P>::exchange_later(value).await;
            let value = Store::<P>::identity(value).await;
            let value = scoped(susp! { value }).await;
            let value = Store::<P>::call(move || value.clone()).await;
            value.check();
            local.check();
        }

        fn stores<P: Checked>() {
            let ledger = Ledger::default();
            let body = pass_around::<P>(&ledger).handle(inline()).handle(store(P::new(&ledger)));
            let (mut step, mut pauses) = (body.handle(steps()).run(), 0);
            while let Step::Paused(rest) = step {
                step = try_clone(&rest).unwrap_or(rest).run();
                pauses += 1;
            }
            step.done().check();
            assert_eq!(pauses, 5);
            ledger.assert_each_dropped_once();
        }

        #[test]
        fn over_aligned_and_small_enough_for_the_pool() {
            stores::<Probe<Align32, 1>>();
        }

        #[test]
        fn aligned_to_a_page() {
            on_a_large_stack(stores::<Probe<Align4096, 1>>);
        }

        #[test]
        fn huge() {
            on_a_large_stack(stores::<Probe<u8, 20_000>>);
        }

        #[test]
        fn over_aligned_and_empty() {
            stores::<Empty>();
        }
    };
}

/// An unoptimised build keeps many copies of a value that is passed on.
fn on_a_large_stack(test: fn()) {
    std::thread::Builder::new().stack_size(32 << 20).spawn(test).unwrap().join().unwrap();
}

in_modes!(suite: once, sendable, multi);

#[test]
fn a_result_may_be_larger_and_more_aligned_than_the_frame_that_gives_it() {
    let ledger = &Ledger::default();
    let body = susp! { susp! { Probe::<Align4096, 5000>::new(ledger) }.await };
    body.run().check();
    ledger.assert_each_dropped_once();
}
