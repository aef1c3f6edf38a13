use super::List;
use hop::prelude::*;
use std::hint::black_box;

effect! {
    Done {
        fn done(value: i64) -> !;
    }
}

handler! {
    fn early() handles Done: i64 -> i64 {
        done(value), _ => pure(value),
    }
}

#[effectful(Done)]
async fn product(list: &List) -> i64 {
    match list.split() {
        None => 0,
        Some((0, _)) => done(0).await,
        Some((head, tail)) => head * product(tail).await,
    }
}

fn total(n: i64, product: impl Fn(&List) -> i64) -> i64 {
    let list = (0..=1000).fold(List::default(), |tail, head| List::cons(head, tail));
    (0..n).map(|_| product(black_box(&list))).sum()
}

pub fn with_hop(n: i64) -> i64 {
    total(n, |list| product(list).handle(early()).run())
}

pub fn plain(n: i64) -> i64 {
    fn product(list: &List) -> Result<i64, i64> {
        match list.split() {
            None => Ok(0),
            Some((0, _)) => Err(0),
            Some((head, tail)) => Ok(head * product(tail)?),
        }
    }

    total(n, |list| product(list).unwrap_or_else(|value| value))
}

pub fn with_corophage(n: i64) -> i64 {
    use corophage::{Control, Never};

    #[corophage::effect(Never)]
    struct Done(i64);

    #[corophage::effectful(Done, boxed)]
    fn product(list: &List) -> i64 {
        match list.split() {
            None => 0,
            Some((0, _)) => match yield_!(Done(0)) {},
            Some((head, tail)) => head * invoke!(product(tail)),
        }
    }

    total(n, |list| {
        let mut early = 0;
        let program =
            product(list).with_state(&mut early).handle(|early: &mut i64, Done(value)| {
                *early = value;
                Control::cancel()
            });
        program.run_sync().unwrap_or(early)
    })
}
