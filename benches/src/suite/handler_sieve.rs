use hop::prelude::*;
use std::hint::black_box;

effect! {
    Prime {
        fn prime(candidate: i64) -> bool;
    }
}

handler! {
    fn filter(divisor: i64) handles Prime: i64 -> i64 uses Prime {
        prime(candidate), k => if candidate % divisor == 0 {
            k.resume(divisor, pure(false))
        } else {
            k.resume(divisor, pure(prime(candidate).await))
        },
    }

    fn outermost() handles Prime: i64 -> i64 {
        prime(_), k => k.resume(pure(true)),
    }
}

#[effectful(Prime)]
async fn scan(from: i64, n: i64, total: i64) -> i64 {
    for candidate in from..n {
        if prime(candidate).await {
            return scan(candidate + 1, n, total + candidate).handle(filter(candidate)).await;
        }
    }
    total
}

pub fn with_hop(n: i64) -> i64 {
    scan(2, n, 0).handle(outermost()).run()
}

pub fn plain(n: i64) -> i64 {
    fn scan(from: i64, n: i64, total: i64, prime: &dyn Fn(i64) -> bool) -> i64 {
        let Some(divisor) = (from..n).find(|&candidate| prime(candidate)) else { return total };
        scan(
            divisor + 1,
            n,
            total + divisor,
            black_box(&|candidate| candidate % divisor != 0 && prime(candidate)),
        )
    }

    scan(2, n, 0, &|_| true)
}
