use super::mix;
use hop::prelude::*;
use std::hint::black_box;

effect! {
    Operator {
        fn operator(x: i64);
    }
}

handler! {
    fn mixing() handles Operator: i64 -> i64 {
        operator(x), k => susp! { mix(x, k.resume(pure(())).await) },
    }
}

#[effectful(Operator)]
async fn descend(n: i64, seed: i64) -> i64 {
    for x in (1..n + 1).rev() {
        operator(x).await;
    }
    seed
}

pub fn with_hop(n: i64) -> i64 {
    (0..1000).fold(0, |seed, _| descend(n, seed).handle(mixing()).run())
}

pub fn plain(n: i64) -> i64 {
    type Operator = dyn Fn(i64, &dyn Fn() -> i64) -> i64;

    fn descend(x: i64, seed: i64, operator: &Operator) -> i64 {
        if x == 0 { seed } else { operator(x, &|| descend(x - 1, seed, operator)) }
    }

    (0..1000).fold(0, |seed, _| descend(n, seed, black_box(&|x, k| mix(x, k()))))
}
