use hop::prelude::*;
use std::hint::black_box;

effect! {
    Emit {
        fn emit(value: i64);
    }
}

handler! {
    fn sum(total: i64) handles Emit: () -> i64 {
        emit(value), k => k.resume(total + value, pure(())),
        return () => pure(total),
    }
}

#[effectful(Emit)]
async fn range(n: i64) {
    for value in 0..n + 1 {
        emit(value).await;
    }
}

pub fn with_hop(n: i64) -> i64 {
    range(n).handle(sum(0)).run()
}

pub fn plain(n: i64) -> i64 {
    let mut total = 0;
    (0..n + 1).for_each(black_box(&mut (|value| total += value) as &mut dyn FnMut(i64)));
    total
}

pub fn with_corophage(n: i64) -> i64 {
    #[corophage::effect(())]
    struct Emit(i64);

    #[corophage::effectful(Emit)]
    fn range(n: i64) {
        for value in 0..n + 1 {
            yield_!(Emit(value));
        }
    }

    let mut total = 0;
    let program = range(n).with_state(&mut total).handle(|total: &mut i64, Emit(value)| {
        *total += value;
        corophage::Control::resume(())
    });
    program.run_sync().expect("no handler cancels");
    total
}
