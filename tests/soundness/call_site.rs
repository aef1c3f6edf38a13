//! A clause's arguments may point into the frames that `k` owns. Whatever becomes of `k`, those
//! frames stay as they are until the clause has ended.

use crate::common::*;
use crate::ledger::{Ledger, Tracked, Witness, leak};
use hop::prelude::*;
use std::cell::Cell;
use std::sync::mpsc;
use std::thread;

effect! {
    Lend {
        fn borrowed(value: &Tracked);
        fn computation(body: Susp<()>);
        fn closure(call: impl FnOnce());
        fn polymorphic<A>(value: A);
    }
}

#[derive(Clone, Copy, Debug)]
enum Argument {
    Borrowed,
    Computation,
    Closure,
    Polymorphic,
    /// Too large to be held in place.
    LargePolymorphic,
}

const ARGUMENTS: [Argument; 5] = [
    Argument::Borrowed,
    Argument::Computation,
    Argument::Closure,
    Argument::Polymorphic,
    Argument::LargePolymorphic,
];

type Callback<'a, R, M> = Box<dyn FnOnce(Susp<'a, (), R, Row![], M>) + Send>;

/// A handler that does the same with each kind of argument, which it holds until the clause ends.
macro_rules! for_each_argument {
    ([$($heading:tt)*] $held:ident, $k:ident => { $($clause:tt)* }) => {
        handler! {
            $($heading)* {
                borrowed(value), $k => { let $held = Witness::of(value); $($clause)* }
                computation($held), $k => { $($clause)* }
                closure($held), $k => { $($clause)* }
                polymorphic($held), $k => { $($clause)* }
            }
        }
    };
}

macro_rules! suite {
    ($mode:ident) => {
        type Body = Susp<'static, (), Row![Lend], Row![], Mode>;

        #[effectful(Lend; $mode)]
        async fn lend(ledger: Ledger, argument: Argument) {
            let local = ledger.track("local");
            let witness = || Witness::of(&local);
            match argument {
                Argument::Borrowed => borrowed(&local).await,
                Argument::Computation => {
                    let witness = witness();
                    computation(susp! { drop(witness) }).await;
                }
                Argument::Closure => {
                    let witness = witness();
                    closure(|| drop(witness)).await;
                }
                Argument::Polymorphic => polymorphic(Box::new(witness())).await,
                Argument::LargePolymorphic => polymorphic((witness(), [0_u64; 9])).await,
            }
            drop(ledger.track("resumed"));
        }

        pub(super) fn assert_drops(expected: &[&str], run: impl Fn(Body)) {
            for argument in ARGUMENTS {
                let ledger = Ledger::default();
                run(lend(ledger.clone(), argument));
                assert_eq!(ledger.dropped(), expected, "{argument:?}");
            }
        }

        #[test]
        fn a_clause_that_does_not_resume_drops_its_arguments_first() {
            for_each_argument!([#[modes($mode)] fn ignore() handles Lend: () -> ()] _held, _k => {
                pure(())
            });
            assert_drops(&["witness", "local"], |body| body.handle(ignore()).run());
        }

        #[test]
        fn a_dropped_continuation_waits_for_the_arguments() {
            for_each_argument!([#[modes($mode)] fn discard() handles Lend: () -> ()] _held, k => {
                drop(k);
                pure(())
            });
            assert_drops(&["witness", "local"], |body| body.handle(discard()).run());
        }

        #[test]
        fn a_resumed_and_dropped_continuation_waits_for_the_arguments() {
            for_each_argument!([#[modes($mode)] fn discard() handles Lend: () -> ()] _held, k => {
                drop(k.resume(pure(())).allow::<Ask>().handle(answer::<(), _>(0)));
                pure(())
            });
            assert_drops(&["witness", "local"], |body| body.handle(discard()).run());
        }

        #[test]
        fn a_leaked_continuation_keeps_the_call_site_for_good() {
            for_each_argument!([#[modes($mode)] fn forget() handles Lend: () -> ()] _held, k => {
                leak(k);
                pure(())
            });
            assert_drops(&["witness"], |body| body.handle(forget()).run());
        }

        #[test]
        fn a_panicking_clause_drops_its_arguments_before_the_call_site() {
            for_each_argument!([#[modes($mode)] fn fail() handles Lend: () -> ()] _held, k => {
                drop(k);
                panic!("in the clause")
            });
            assert_drops(&["witness", "local"], |body| {
                assert_panics_with("in the clause", || body.handle(fail()).run());
            });
        }

        #[test]
        fn a_clause_keeps_its_arguments_while_it_is_suspended_itself() {
            for_each_argument!(
                [#[modes($mode)] fn masked() handles Lend: () -> () uses Pause] held, k => {
                    pause().await;
                    drop(held);
                    k.resume(pure(()))
                }
            );
            for_each_argument!(
                [#[modes($mode)] fn captured() handles Lend: () -> () uses Pause] held, k => {
                    pause().await;
                    drop(held);
                    std::convert::identity(k).resume(pure(()))
                }
            );
            for captures in [false, true] {
                let start = |body: Body| {
                    let body = body.allow::<Pause>();
                    let body =
                        if captures { body.handle(captured()) } else { body.handle(masked()) };
                    body.handle(steps()).run().paused()
                };
                assert_drops(&["witness", "local"], |body| drop(start(body)));
                assert_drops(&["witness", "resumed", "local"], |body| start(body).run().done());
            }
        }

        pub(super) type Later = Susp<'static, (), Row![], Row![], Mode>;

        for_each_argument!(
            [#[modes($mode)] pub(super) fn hand_over<'a, R: 'a>(to: Callback<'a, R, Mode>)
                handles Lend: () -> () uses ..R within 'a]
            _held, k => {
                to(k.resume(Box::new(|_| unreachable!("there is one call")), pure(())));
                pure(())
            }
        );

        #[test]
        fn a_continuation_cannot_be_run_by_its_own_clause() {
            assert_drops(&["witness", "local"], |body| {
                let run = || body.handle(hand_over(Box::new(|rest: Later| rest.run()))).run();
                assert_panics_with("was run while its clause still had", run);
            });
        }

        #[test]
        fn a_continuation_that_was_handed_over_runs_after_its_clause() {
            assert_drops(&["witness", "resumed", "local"], |body| {
                thread_local!(static HELD: Cell<Option<Later>> = const { Cell::new(None) });
                body.handle(hand_over(Box::new(|rest| HELD.set(Some(rest))))).run();
                HELD.take().unwrap().run();
            });
        }
    };
}

in_modes!(suite: once, sendable);

#[test]
fn a_continuation_on_another_thread_waits_for_its_clause() {
    for (resumes, expected) in
        [(true, &["witness", "resumed", "local"][..]), (false, &["witness", "local"])]
    {
        sendable::assert_drops(expected, |body| {
            let (workers, worker) = mpsc::channel();
            let send_away = move |rest: sendable::Later| {
                let (started, start) = mpsc::channel();
                let work = move || {
                    let rest = resumes.then_some(rest);
                    started.send(()).unwrap();
                    rest.map(Susp::run)
                };
                workers.send(thread::spawn(work)).unwrap();
                start.recv().unwrap();
            };
            body.handle(sendable::hand_over(Box::new(send_away))).run();
            worker.recv().unwrap().join().unwrap();
        });
    }
}

/// A `multi` call site lends nothing of its own, so the arguments may outlast every copy of it.
#[test]
fn in_the_mode_multi_arguments_outlast_the_continuation() {
    effect! { Keep { fn keep<A>(outside: &Tracked, value: A, body: Susp<A>) -> A; } }
    handler! {
        #[modes(multi)]
        fn late() handles Keep: usize -> usize {
            keep(outside, value, body), k => {
                let first = k.clone().resume(pure(value.clone())).await;
                let second = k.resume(body.clone()).await;
                drop((value, body));
                pure(first + second + outside.name().len())
            }
        }
    }

    let ledger = &Ledger::default();
    let outside = &ledger.track("x");
    let body = susp!(in Keep; multi => {
        let (value, captured) = (ledger.track("xx"), ledger.track("xxxx"));
        keep(outside, value, susp! { captured }).await.name().len()
    });
    assert_eq!(body.handle(late()).run(), 7);
    assert_eq!(ledger.alive(), ["x"]);
}
