//! `handles A, B`, and the last clause `..`.

use crate::common::*;
use hop::effects::{Error, NonDet, Reader, Yield, error, generator, nondet, reader};
use hop::prelude::*;

effect! {
    Tick { fn tick(); }
    Clock { fn now() -> u32; }
    Cell<T> { fn read() -> T; fn write(value: T); }
    Scope { fn scoped<A>(body: Susp<A>) -> A; fn depth() -> u32; }
}

handler! {
    #[modes(once, sendable, multi)]
    fn time<A>(t: u32) handles Tick, Clock: A -> (A, u32) {
        Clock::now(), k => k.resume(t, pure(t)),
        Tick::tick(), k => k.resume(t + 1, pure(())),
        return x => pure((x, t)),
    }
}

#[test]
fn the_effects_share_one_state_whatever_their_order_in_the_row() {
    #[effectful(Clock, Abort, Tick; once, sendable)]
    async fn ticking() -> [u32; 2] {
        let before = now().await;
        tick().await;
        [before, now().await]
    }

    assert_eq!(ticking().handle(time(3)).handle(attempt()).run(), Some(([3, 4], 4)));
    let body = susp!(in Tick, Clock; sendable => { tick().await; now().await }).handle(time(0));
    assert_eq!(std::thread::spawn(|| body.run()).join().unwrap(), (1, 1));
}

#[test]
fn each_copy_of_a_continuation_has_its_own_state() {
    let body = susp!(in Tick, Clock, NonDet; multi => {
        for _ in 0..nondet::choose(1..4).await {
            tick().await;
        }
        now().await
    });
    assert_eq!(body.handle(time(0)).handle(nondet::all()).run(), [(1, 1), (2, 2), (3, 3)]);
}

#[test]
fn a_kept_continuation_takes_all_the_effects_along() {
    let body = susp!(in Tick, Clock, Yield<u32> => for _ in 0..3 {
        tick().await;
        generator::emit(now().await).await;
    });
    let body = susp!(in Yield<u32> => _ = body.handle(time(0)).await);
    assert!(generator::iter(body).eq([1, 2, 3]));
}

#[test]
fn a_further_effect_can_abort_capture_and_await() {
    handler! {
        fn all_kinds<A>(t: u32) handles Tick, Abort, Clock, Cell<u32>: A -> (Option<A>, u32) uses Log {
            Tick::tick(), k => k.resume(t + 1, pure(())),
            Abort::abort(), _ => pure((None, t)),
            Clock::now(), k => {
                let (value, last) = k.resume(t + 10, pure(t)).await;
                pure((value, last * 2))
            }
            Cell::read(), k => k.resume(t, susp! { tick().await; now().await }),
            Cell::write(value), k => {
                log("write").await;
                k.resume(value, pure(()))
            }
            return x => pure((Some(x), t)),
        }
    }

    let run = |aborts: bool| {
        let body = susp!(in Tick, Abort, Clock, Cell<u32>, Log => {
            write(5).await;
            let seen = read().await;
            if aborts { abort().await } else { seen }
        });
        body.handle(all_kinds(0)).handle(lines(Vec::new())).run()
    };
    assert_eq!(run(false), ((Some(6), 32), vec!["write".into()]));
    assert_eq!(run(true).0, (None, 32));
}

#[test]
fn two_instances_of_one_effect_are_named_with_their_types() {
    handler! {
        fn cells<T: Copy, A>(number: u8, other: T) handles Cell<u8>, Cell<(T,)>: A -> A {
            Cell<u8>::read(), k => k.resume(number, other, pure(number)),
            Cell::<u8>::write(value), k => k.resume(value, other, pure(())),
            <Cell<(T,)>>::read(), k => k.resume(number, other, pure((other,))),
            Cell<(T,)>::write((value,)), k => k.resume(number, value, pure(())),
        }
    }

    let body = susp!(in Cell<(char,)>, Cell<u8> => {
        write(('b',)).await;
        (read::<u8>().await, read::<(char,)>().await)
    });
    assert_eq!(body.handle(cells(1, 'a')).run(), (1, ('b',)));
}

#[test]
fn all_the_effects_become_latent() {
    handler! {
        fn from_clock<A>() handles Cell<u32>: A -> A latent Clock, Tick {
            Cell::read(), k => k.resume(now()),
            write(_), k => k.resume(tick()),
        }
    }

    let body = susp!(in Cell<u32>, Tick, Clock => { write(0).await; read().await });
    assert_eq!(body.handle(time(7)).handle(from_clock()).run(), (8, 8));
}

#[test]
fn the_rest_passes_only_the_effects_that_are_used() {
    handler! {
        fn frozen<A>(ticks: u32) handles Tick, Cell<u32>: A -> (A, u32) uses Cell<u32> {
            Tick::tick(), k => k.resume(ticks + 1, pure(())),
            Cell::write(_), k => k.resume(ticks + 10, pure(())),
            return x => pure((x, ticks)),
            ..
        }

        fn cell<A>(n: u32) handles Cell<u32>: A -> A {
            read(), k => k.resume(n, pure(n)),
            write(value), k => k.resume(value, pure(())),
        }
    }

    let body = susp!(in Cell<u32>, Tick => { tick().await; write(1).await; read().await });
    assert_eq!(body.handle(frozen(0)).handle(cell(5)).run(), (5, 11));
}

handler! {
    #[modes(once, sendable, multi)]
    fn deeper<A>() handles Scope: A -> A uses Scope {
        depth(), k => k.resume(pure(depth().await + 1)),
        ..
    }

    #[modes(once, sendable, multi)]
    fn transparent<A>() handles Scope: A -> A uses Scope { .. }

    #[modes(once, sendable, multi)]
    fn scopes<A>(entered: u32) handles Scope: A -> (A, u32) {
        scoped(body), k => k.resume(entered + 1, body),
        depth(), k => k.resume(entered, pure(0)),
        return x => pure((x, entered)),
    }
}

#[test]
fn a_sub_computation_that_is_passed_on_still_runs_at_its_call_site() {
    let body = susp!(in Scope; multi => scoped(susp! { scoped(depth()).await }).await);
    assert_eq!(body.handle(deeper()).handle(deeper()).handle(scopes(0)).run(), (2, 2));
}

#[test]
fn a_catch_and_a_local_pass_a_handler_that_has_one_clause() {
    handler! {
        fn doubling<A>() handles Reader<u8>, Error<u8>: A -> A uses Reader<u8>, Error<u8> {
            Reader::ask(), k => k.resume(pure(reader::ask().await * 2)),
            ..
        }
    }

    let body = susp!(in Reader<u8>, Error<u8> => {
        let fails = susp! { error::throw(reader::ask().await).await };
        (error::catch(fails, pure).await, reader::local(|n| n + 1, reader::ask()).await)
    });
    let body = body.handle(doubling()).handle(reader::with(3)).handle(error::to_result());
    assert_eq!(body.run(), Ok((6, 4)));
}

#[test]
fn an_operation_passes_a_hundred_thousand_handlers_on_a_small_stack() {
    #[effectful(Scope)]
    async fn nest(handlers: u32) -> u32 {
        match handlers {
            0 => scoped(susp! { scoped(depth()).await + 7 }).await,
            _ => nest(handlers - 1).handle(transparent()).await,
        }
    }

    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let run = || nest(100_000).handle(scopes(0)).run();
    assert_eq!(thread.spawn(run).unwrap().join().unwrap(), (7, 2));
}

#[test]
fn a_branch_reaches_a_further_effect_with_borrowed_arguments() {
    handler! {
        fn measuring<A>(t: u32) handles Tick, Log: A -> (A, u32) uses Async {
            Tick::tick(), k => k.resume(std::future::ready(t + 1).await, pure(())),
            Log::log(line), k => {
                let rest = k.resume(t + line.len() as u32, pure(()));
                susp! { let (value, t) = rest.await; (value, t + 100) }
            }
            return x => pure((x, t)),
        }
    }

    let body = susp!(in Tick, Log, Async => {
        let logs = hop::future! { log(&String::from("four")).await };
        futures::future::join(logs, hop::future! { tick().await }).await;
    });
    assert_eq!(futures::executor::block_on(body.handle(measuring(0)).into_future()), ((), 105));
}
