use hop::prelude::*;

const MODULUS: i64 = 1_000_000_007;

effect! {
    Flip {
        fn flip() -> bool;
    }

    Fail {
        fn fail() -> !;
    }
}

handler! {
    #[modes(multi)]
    fn zero() handles Fail: i64 -> i64 {
        fail(), _ => pure(0),
    }

    #[modes(multi)]
    fn both() handles Flip: i64 -> i64 {
        flip(), k => susp! {
            let first = k.clone().resume(pure(true)).await;
            (first + k.resume(pure(false)).await) % MODULUS
        },
    }
}

#[effectful(Flip, Fail; multi)]
async fn select(mut candidate: i64) -> i64 {
    loop {
        if candidate < 1 {
            fail().await;
        }
        if flip().await {
            return candidate;
        }
        candidate -= 1;
    }
}

fn hash(a: i64, b: i64, c: i64) -> i64 {
    (53 * a + 2809 * b + 148_877 * c) % MODULUS
}

#[effectful(Flip, Fail; multi)]
async fn triple(n: i64) -> i64 {
    let a = select(n).await;
    let b = select(a - 1).await;
    let c = select(b - 1).await;
    if a + b + c == n { hash(a, b, c) } else { fail().await }
}

pub fn with_hop(n: i64) -> i64 {
    triple(n).handle(zero()).handle(both()).run()
}

pub fn plain(n: i64) -> i64 {
    fn select(candidate: i64, k: &dyn Fn(i64) -> i64) -> i64 {
        if candidate < 1 {
            0
        } else {
            (std::hint::black_box(k)(candidate) + select(candidate - 1, k)) % MODULUS
        }
    }

    select(n, &|a| {
        select(a - 1, &|b| select(b - 1, &|c| if a + b + c == n { hash(a, b, c) } else { 0 }))
    })
}
