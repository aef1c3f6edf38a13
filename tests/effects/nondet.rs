use hop::effects::nondet::{self, NonDet, choose, fail, flip, once};
use hop::effects::{State, state};
use hop::prelude::*;
use std::cell::Cell;

type Search<'a> = Susp<'a, u32, Row![NonDet], Row![], Multi>;

#[effectful(NonDet; multi)]
async fn either(left: Search<'_>, right: Search<'_>) -> u32 {
    if flip().await { left.await } else { right.await }
}

#[effectful(NonDet; multi)]
async fn spread(search: Search<'_>) -> u32 {
    let n = search.await;
    choose(10 * n..11 * n).await
}

fn samples() -> [Search<'static>; 4] {
    [susp!(in NonDet; multi => fail().await), pure(1).widen(), choose(2..5), spread(choose(0..3))]
}

/// The results, on which the three handlers must agree.
fn results(search: Search<'_>) -> Vec<u32> {
    let all = search.clone().handle(nondet::all()).run();
    assert_eq!(search.clone().handle(nondet::first()).run(), all.first().copied());
    assert_eq!(nondet::iter(search).collect::<Vec<_>>(), all);
    all
}

#[test]
fn choose_gives_its_options_in_order() {
    assert_eq!(samples().map(results), [vec![], vec![1], vec![2, 3, 4], vec![10, 20, 21]]);
}

#[test]
fn choice_concatenates_and_what_follows_distributes_over_it() {
    for left in samples() {
        for right in samples() {
            let both = either(left.clone(), right.clone());
            assert_eq!(results(both.clone()), [left.clone(), right.clone()].map(results).concat());
            assert_eq!(results(spread(both)), results(either(spread(left.clone()), spread(right))));
        }
    }
}

#[test]
fn first_and_iter_try_no_more_than_they_must() {
    let tried = &Cell::new(0);
    let search = susp!(in NonDet; multi => {
        let n = choose(1..).await;
        tried.set(tried.get() + 1);
        if n % 3 == 0 { n } else { fail().await }
    });
    assert_eq!((search.clone().handle(nondet::first()).run(), tried.take()), (Some(3), 3));
    let mut found = nondet::iter(search);
    assert_eq!(tried.get(), 0);
    assert_eq!((found.nth(1), tried.get()), (Some(6), 6));
}

#[test]
fn an_inner_state_backtracks_and_an_outer_one_does_not() {
    let body = susp!(in NonDet, State<u32>; multi => {
        let n = choose(1..4).await;
        state::put(state::get().await + n).await;
        state::get().await
    });
    let inner = body.clone().handle(state::with(10)).handle(nondet::all());
    assert_eq!(inner.run(), [(11, 11), (12, 12), (13, 13)]);
    assert_eq!(body.handle(nondet::all()).handle(state::with(10)).run(), (vec![11, 13, 16], 16));
}

#[test]
fn wide_and_deep_searches_need_no_native_stack() {
    crate::on_a_small_stack(|| {
        assert!(results(choose(0..50_000)).into_iter().eq(0..50_000));
        let deep = susp!(in NonDet; multi => {
            for depth in 0..50_000 {
                if !flip().await {
                    return depth;
                }
            }
            50_000
        });
        assert!(results(deep).into_iter().eq((0..=50_000).rev()));
    });
}

#[test]
fn once_keeps_the_first_result_of_its_body_only() {
    for body in samples() {
        let first: Vec<_> = results(body.clone()).into_iter().take(1).collect();
        assert_eq!(results(once(body.clone())), first);
        assert_eq!(results(once(once(body.clone()))), first);
        let twice = once(body.clone());
        assert_eq!(results(either(twice.clone(), twice)), first.repeat(2));
        assert_eq!(results(spread(once(body))).len(), first.iter().sum::<u32>() as usize);
    }
    assert_eq!(results(once(choose(7..))), [7]);
}

#[test]
fn once_backtracks_an_inner_state_and_runs_no_abandoned_alternative() {
    let body = susp!(in State<u32>, NonDet; multi => {
        once(susp! {
            let n = choose(1..5).await;
            state::put(state::get().await + n).await;
            if n < 2 { fail().await } else { n }
        })
        .await
    });
    assert_eq!(body.clone().handle(state::with(10)).handle(nondet::all()).run(), [(2, 12)]);
    assert_eq!(body.handle(nondet::all()).handle(state::with(10)).run(), (vec![2], 13));
}

#[test]
fn a_handler_with_clauses_for_flip_and_fail_serves_once() {
    handler! {
        #[modes(multi)]
        fn backwards<A>() handles NonDet: A -> Vec<A> {
            flip(), k => susp! {
                let mut found = k.clone().resume(pure(false)).await;
                found.extend(k.resume(pure(true)).await);
                found
            },
            fail(), _ => pure(Vec::new()),
            return value => pure(vec![value]),
        }
    }

    assert_eq!(either(once(choose(1..4)), choose(7..9)).handle(backwards()).run(), [8, 7, 3]);
}
