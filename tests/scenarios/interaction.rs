//! A higher-order operation together with another effect, under each order of handlers.

use crate::handlers::*;
use crate::writer::*;
use hop::prelude::*;

#[effectful(State<i32>)]
async fn add(n: i32) {
    put(get().await + n).await;
}

#[test]
fn case_01_state_survives_a_throw() {
    #[effectful(State<i32>, Catch)]
    async fn program() {
        add(1).await;
        let add_and_throw = susp! {
            add(1).await;
            throw().await
        };
        catch(add_and_throw, pure(())).await;
        add(1).await;
    }

    assert_eq!(program().handle(h_state(0)).handle(h_catch()).run(), Some(((), 3)));
    assert_eq!(program().handle(h_catch()).handle(h_state(0)).run(), (Some(()), 3));
}

#[test]
fn case_02_a_throw_in_one_branch_keeps_the_other() {
    #[effectful(NonDet, Catch; multi)]
    async fn program() -> bool {
        catch(susp! { if flip().await { true } else { throw().await } }, pure(false)).await
    }

    assert_eq!(program().handle(h_catch()).handle(h_nd()).run(), [Some(true), Some(false)]);
    assert_eq!(program().handle(h_nd()).handle(h_catch()).run(), Some(vec![true, false]));
}

#[test]
fn case_03_each_branch_listens_to_its_own_history() {
    #[effectful(NonDet, Writer; multi)]
    async fn program() -> (bool, Vec<i32>) {
        listen(susp! {
            tell(1).await;
            if flip().await {
                tell(2).await;
                true
            } else {
                tell(3).await;
                false
            }
        })
        .await
    }

    assert_eq!(
        program().handle(h_writer(Vec::new())).handle(h_nd()).run(),
        [((true, vec![1, 2]), vec![1, 2]), ((false, vec![1, 3]), vec![1, 3])]
    );
    assert_eq!(
        program().handle(h_nd()).handle(h_writer(Vec::new())).run(),
        (vec![(true, vec![1, 2]), (false, vec![1, 3])], vec![1, 2, 3])
    );
}

#[test]
fn case_04_local_does_not_delimit_a_choice() {
    #[effectful(Local<i32>, NonDet, Writer; multi)]
    async fn program() {
        let choice = susp! { if flip().await { tell(1).await } else { tell(2).await } };
        local(|r: i32| r, choice).await;
        tell(3).await;
    }

    let reader_first = program().handle(h_local(0)).handle(h_nd());
    assert_eq!(reader_first.handle(h_writer(Vec::new())).run().1, [1, 3, 2, 3]);
    let choice_first = program().handle(h_nd()).handle(h_local(0));
    assert_eq!(choice_first.handle(h_writer(Vec::new())).run().1, [1, 3, 2, 3]);
}

#[test]
fn case_05_locals_nest() {
    let mut seen = Vec::new();
    let program = susp!(in Local<i32> => {
        seen.push(ask().await);
        let middle = susp! {
            seen.push(ask().await);
            seen.push(local(|r| r * 3, ask()).await);
            seen.push(ask().await);
        };
        local(|r| r + 5, middle).await;
    });
    program.handle(h_local(10)).run();
    assert_eq!(seen, [10, 15, 45, 15]);
}

#[test]
fn case_06_a_clause_throws_outside_the_catch_and_a_resumption_inside_it() {
    effect! { Act { fn act() -> i32; } }

    handler! {
        fn throw_in_clause<A>() handles Act: A -> A uses Catch {
            act(), _ => throw().await,
        }

        fn throw_at_site<A>() handles Act: A -> A latent Catch {
            act(), k => k.resume(susp! { throw().await }),
        }
    }

    let program = || susp!(in Act, Catch => catch(act(), pure(9)).await);
    assert_eq!(program().handle(throw_in_clause()).handle(h_catch()).run(), None);
    assert_eq!(program().handle(throw_at_site()).handle(h_catch()).run(), Some(9));
}

#[test]
fn case_09_a_throw_out_of_listen_keeps_what_was_told() {
    let program = susp!(in Catch, Writer => {
        let body = susp! {
            tell(1).await;
            let ((), _) = listen(susp! {
                tell(2).await;
                throw().await
            })
            .await;
        };
        catch(body, pure(())).await
    });
    assert_eq!(
        program.handle(h_catch()).handle(h_writer(Vec::new())).run(),
        (Some(()), vec![1, 2])
    );
}

#[test]
fn case_10_two_states_are_told_apart_by_type() {
    #[effectful(State<u64>, State<u32>)]
    async fn collatz() {
        loop {
            match get::<u64>().await {
                1 => return,
                n => put(if n % 2 == 0 { n / 2 } else { 3 * n + 1 }).await,
            }
            put(get::<u32>().await + 1).await;
        }
    }

    let start = 9_780_657_630_u64;
    assert_eq!(collatz().handle(h_state(start)).handle(h_state(0_u32)).run(), (((), 1), 1132));
    assert_eq!(collatz().handle(h_state(0_u32)).handle(h_state(start)).run(), (((), 1132), 1));
}
