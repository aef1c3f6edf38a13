//! The handlers inside a continuation are cloned with their tables, which must lead to the clones.

use crate::common::*;
use hop::prelude::*;

#[derive(Clone)]
struct Tag<const N: u32>;

effect! { Flip { fn flip() -> bool; } }

handler! {
    #[modes(multi)]
    fn counter<T: 'static, A>(n: u32) handles Ask<T>: A -> A {
        ask(), k => k.resume(n + 1, pure(n)),
    }

    #[modes(multi)]
    fn passing_on<A>() handles Ask: A -> A uses Ask {
        ask(), k => k.resume(pure(ask().await)),
    }

    #[modes(multi)]
    fn flipping<A>() handles Ask: A -> A uses Flip {
        ask(), k => k.resume(pure(u32::from(flip().await))),
    }

    #[modes(multi)]
    fn clones_only() handles Flip: u32 -> Vec<u32> {
        flip(), k => susp! {
            let (first, second) = (k.clone(), k.clone().clone());
            drop(k);
            let mut all = first.resume(pure(false)).await;
            all.extend(second.resume(pure(true)).await);
            all
        },
        return x => pure(vec![x]),
    }
}

/// More than eight effects overflow a table, and a few are likely to share a slot.
macro_rules! with_tags {
    ($($name:ident: $($tag:literal)*;)*) => {$(
        #[test]
        fn $name() {
            let body = susp!(in $(Ask<Tag<$tag>>,)* Ask, Flip; multi => {
                let mut total = 0;
                for _ in 0..2 {
                    flip().await;
                    $(total += Ask::<Tag<$tag>>::ask().await;)*
                }
                total + ask().await
            });
            $(let body = body.handle(counter::<Tag<$tag>, _>($tag));)*
            let expected = [$($tag),*].iter().map(|tag: &u32| 2 * tag + 1).sum::<u32>() + 1000;
            assert_eq!(body.handle(clones_only()).handle(answer(1000)).run(), [expected; 4]);
        }
    )*};
}

with_tags! {
    one_handler: 1;
    three_handlers: 1 2 3;
    six_handlers: 1 2 3 4 5 6;
    ten_handlers: 1 2 3 4 5 6 7 8 9 10;
}

#[test]
fn a_row_of_forwarding_handlers_of_any_length() {
    for length in 0..40 {
        let mut body = susp!(in Ask, Flip; multi => 10 * ask().await + ask().await);
        for _ in 0..length {
            body = body.handle(passing_on()).widen();
        }
        assert_eq!(body.handle(flipping()).handle(clones_only()).run(), [0, 1, 10, 11]);
    }
}
