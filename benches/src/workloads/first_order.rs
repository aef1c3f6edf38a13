//! One tail-resumptive operation: `next` adds one to a counter and gives it.

use hop::prelude::*;
use std::hint::black_box;

effect! {
    pub Counter {
        fn next() -> i64;
    }

    Other {
        fn other();
    }
}

handler! {
    pub fn counter<A>(count: i64) handles Counter: A -> A {
        next(), k => k.resume(count + 1, pure(count + 1)),
    }

    fn bystander<A>() handles Other: A -> A {
        other(), k => k.resume(pure(())),
    }
}

#[effectful(Counter)]
pub async fn count(rounds: i64) -> i64 {
    let mut last = 0;
    for _ in 0..rounds {
        last = next().await;
    }
    last
}

pub fn dyn_call(rounds: i64) -> i64 {
    let mut count = 0_i64;
    let mut add = || {
        count += 1;
        count
    };
    let next = black_box(&mut add as &mut dyn FnMut() -> i64);
    (0..rounds).fold(0, |_, _| next())
}

pub fn operation(rounds: i64) -> i64 {
    count(rounds).handle(counter(0)).run()
}

pub fn at_depth(depth: i64, rounds: i64) -> i64 {
    #[effectful(Counter)]
    async fn descend(depth: i64, rounds: i64) -> i64 {
        if depth == 0 { count(rounds).await } else { descend(depth - 1, rounds).await }
    }

    descend(depth, rounds).handle(counter(0)).run()
}

/// One operation in each of `depth` nested calls.
pub fn recursion(depth: i64) -> i64 {
    #[effectful(Counter)]
    async fn descend(depth: i64) -> i64 {
        if depth == 0 { 0 } else { next().await.max(descend(depth - 1).await) }
    }

    descend(depth).handle(counter(0)).run()
}

pub fn under_handlers(handlers: i64, rounds: i64) -> i64 {
    let wrap = |body: Susp<'static, i64, Row![Counter]>, _| {
        body.allow::<Other>().handle(bystander()).forget_latent()
    };
    (0..handlers).fold(count(rounds), wrap).handle(counter(0)).run()
}

pub fn wrapped(rounds: i64) -> i64 {
    #[effectful(Counter)]
    async fn wrapper() -> i64 {
        next().await
    }

    let body = susp!(in Counter => {
        let mut last = 0;
        for _ in 0..rounds {
            last = wrapper().await;
        }
        last
    });
    body.handle(counter(0)).run()
}

pub mod with_corophage {
    use corophage::Control;

    #[corophage::effect(i64)]
    struct Next;

    fn next(count: &mut i64, _: Next) -> Control<i64> {
        *count += 1;
        Control::resume(*count)
    }

    macro_rules! run {
        ($program:expr) => {
            $program.with_state(&mut 0).handle(next).run_sync().expect("no handler cancels")
        };
    }

    #[corophage::effectful(Next)]
    fn count(rounds: i64) -> i64 {
        let mut last = 0;
        for _ in 0..rounds {
            last = yield_!(Next);
        }
        last
    }

    pub fn operation(rounds: i64) -> i64 {
        run!(count(rounds))
    }

    pub fn at_depth(depth: i64, rounds: i64) -> i64 {
        #[corophage::effectful(Next, boxed)]
        fn descend(depth: i64, rounds: i64) -> i64 {
            if depth == 0 { invoke!(count(rounds)) } else { invoke!(descend(depth - 1, rounds)) }
        }

        run!(descend(depth, rounds))
    }

    pub fn wrapped(rounds: i64) -> i64 {
        #[corophage::effectful(Next)]
        fn wrapper() -> i64 {
            yield_!(Next)
        }

        #[corophage::effectful(Next)]
        fn body(rounds: i64) -> i64 {
            let mut last = 0;
            for _ in 0..rounds {
                last = invoke!(wrapper());
            }
            last
        }

        run!(body(rounds))
    }
}
