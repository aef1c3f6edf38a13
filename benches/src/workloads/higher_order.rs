//! `catch` and `local`, with the paper's handlers.

use hop::prelude::*;
use std::hint::black_box;

effect! {
    Catch {
        fn throw() -> !;
        fn catch<A>(body: Susp<A>, fallback: Susp<A>) -> A;
    }

    Local {
        fn ask() -> i64;
        fn local<A>(change: impl FnOnce(i64) -> i64, body: Susp<A>) -> A;
    }
}

handler! {
    fn catching<A>() handles Catch: A -> Option<A> {
        throw(), _ => pure(None),
        catch(body, fallback), k => k.resume(susp! {
            match body.handle(catching()).await {
                Some(x) => x,
                None => fallback.await,
            }
        }),
        return x => pure(Some(x)),
    }

    fn reader<A>(r: i64) handles Local: A -> A {
        ask(), k => k.resume(r, pure(r)),
        local(change, body), k => k.resume(r, body.handle(reader(change(r)))),
    }
}

pub fn catch_without_throw(rounds: i64) -> i64 {
    catch_loop(false, rounds)
}

pub fn catch_with_throw(rounds: i64) -> i64 {
    catch_loop(true, rounds)
}

/// Each `catch` gives 1, from its body or from its fallback.
fn catch_loop(throws: bool, rounds: i64) -> i64 {
    let throws = black_box(throws);
    let body = susp!(in Catch => {
        let mut total = 0;
        for _ in 0..rounds {
            total += catch(susp! { if throws { throw().await } else { 1 } }, pure(1)).await;
        }
        total
    });
    body.handle(catching()).run().expect("every throw is caught")
}

pub fn local_loop(rounds: i64) -> i64 {
    let body = susp!(in Local => {
        let mut total = 0;
        for _ in 0..rounds {
            total += local(|r| r + 1, susp! { ask().await }).await;
        }
        total
    });
    body.handle(reader(0)).run()
}

pub fn nested_local(depth: i64) -> i64 {
    #[effectful(Local)]
    async fn nest(depth: i64) -> i64 {
        if depth == 0 { ask().await } else { local(|r| r + 1, nest(depth - 1)).await }
    }

    nest(depth).handle(reader(0)).run()
}
