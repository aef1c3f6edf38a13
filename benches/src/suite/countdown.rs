use hop::prelude::*;
use std::hint::black_box;

effect! {
    State {
        fn get() -> i64;
        fn set(value: i64);
    }
}

handler! {
    fn state<A>(cell: i64) handles State: A -> A {
        get(), k => k.resume(cell, pure(cell)),
        set(value), k => k.resume(value, pure(())),
    }
}

#[effectful(State)]
async fn countdown() -> i64 {
    loop {
        let value = get().await;
        if value == 0 {
            return value;
        }
        set(value - 1).await;
    }
}

pub fn with_hop(n: i64) -> i64 {
    countdown().handle(state(n)).run()
}

pub fn plain(n: i64) -> i64 {
    trait Cell {
        fn get(&self) -> i64;
        fn set(&mut self, value: i64);
    }

    impl Cell for i64 {
        fn get(&self) -> i64 {
            *self
        }

        fn set(&mut self, value: i64) {
            *self = value;
        }
    }

    let mut cell = n;
    let cell = black_box(&mut cell as &mut dyn Cell);
    loop {
        let value = cell.get();
        if value == 0 {
            return value;
        }
        cell.set(value - 1);
    }
}

pub fn with_corophage(mut n: i64) -> i64 {
    use corophage::Control;

    #[corophage::effect(i64)]
    struct Get;
    #[corophage::effect(())]
    struct Set(i64);

    #[corophage::effectful(Get, Set)]
    fn countdown() -> i64 {
        loop {
            let value = yield_!(Get);
            if value == 0 {
                return value;
            }
            yield_!(Set(value - 1));
        }
    }

    let program =
        countdown().with_state(&mut n).handle(|cell: &mut i64, _: Get| Control::resume(*cell));
    let program = program.handle(|cell: &mut i64, Set(value)| {
        *cell = value;
        Control::resume(())
    });
    program.run_sync().expect("no handler cancels")
}
