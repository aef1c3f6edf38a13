//! Memory is constant in iterations and linear in depth.

use crate::common::*;
use crate::meter::{Usage, measure, usage};
use hop::prelude::*;

/// Asserts that a hundred times as many rounds need no more memory.
fn assert_constant(program: impl Fn(u64) -> u64 + Sync) {
    let peak = |rounds| measure(|| assert_eq!(program(rounds), rounds)).peak;
    assert_eq!(peak(100), peak(10_000));
}

/// Asserts that each level adds the same memory, and at most `bytes`. The first may be on the native stack.
fn assert_linear(bytes: isize, program: impl Fn(u64) -> u64 + Sync) {
    let peak = |depth| measure(|| assert_eq!(program(depth), depth)).peak;
    let (shallow, middle, deep) = (peak(10_000), peak(20_000), peak(100_000));
    let (step, eight_steps) = (middle - shallow, deep - middle);
    assert!((7 * step..=9 * step).contains(&eight_steps), "{shallow}, {middle} and {deep} bytes");
    assert!(deep <= 100_000 * bytes, "{deep} bytes");
}

handler! {
    #[modes(once, sendable, multi)]
    fn capturing() handles Log: u64 -> u64 {
        log(_), k => std::convert::identity(k).resume(pure(())),
    }

    #[modes(once, sendable, multi)]
    fn capturing_after_effects() handles Log: u64 -> u64 uses State {
        log(_), k => {
            let rest = k.resume(pure(()));
            put(get().await).await;
            rest
        }
    }
}

macro_rules! suite {
    ($mode:ident, $Mode:ident) => {
        #[effectful(State, ..R; $mode)]
        async fn repeat<R>(rounds: u64, step: fn() -> Susp<'static, (), R, Row![], $Mode>) -> u64 {
            for _ in 0..rounds {
                step().await;
                put(get().await + 1).await;
            }
            get().await
        }

        fn logging(rounds: u64) -> Susp<'static, u64, Row![State, Log], Row![], $Mode> {
            repeat(rounds, || log("").widen())
        }

        #[test]
        fn a_loop_of_tail_resumptive_operations() {
            assert_constant(|rounds| logging(rounds).handle(count_bytes()).handle(state(0)).run());
        }

        #[test]
        fn a_loop_of_capturing_operations() {
            assert_constant(|rounds| logging(rounds).handle(state(0)).handle(capturing()).run());
            assert_constant(|rounds| {
                logging(rounds).handle(capturing_after_effects()).handle(state(0)).run()
            });
        }

        #[test]
        fn a_loop_that_is_resumed_from_outside() {
            assert_constant(|rounds| {
                let body = repeat::<Row![Pause]>(rounds, || pause().widen());
                let mut rest = body.handle(state(0)).handle(steps());
                loop {
                    match rest.run().0 {
                        Ok(value) => break value,
                        Err(next) => rest = next,
                    }
                }
            });
        }

        #[test]
        fn a_loop_of_catch_with_and_without_a_throw() {
            let passes = || susp!(in Catch; $mode => catch(susp! {}, pure(())).await);
            let throws =
                || susp!(in Catch; $mode => catch(susp! { throw().await }, pure(())).await);
            for step in [passes, throws] {
                assert_constant(|rounds| {
                    repeat(rounds, step).handle(attempt()).handle(state(0)).run().unwrap()
                });
            }
        }

        #[test]
        fn nested_calls() {
            #[effectful(State; $mode)]
            async fn count(depth: u64) -> u64 {
                if depth == 0 { get().await } else { count(depth - 1).await + 1 }
            }

            assert_linear(128, |depth| count(depth).handle(state(0)).run());
        }

        #[test]
        fn nested_handlers() {
            #[effectful(State; $mode)]
            async fn count(depth: u64) -> u64 {
                let level = get().await;
                if depth == 0 { level } else { count(depth - 1).handle(state(level + 1)).await }
            }

            assert_linear(512, |depth| count(depth).handle(state(0)).run());
        }

        #[test]
        fn a_million_suspended_tasks_take_at_most_512_bytes_each() {
            const TASKS: usize = 1_000_000;

            #[effectful(Pause; $mode)]
            async fn task(variable: u64) -> u64 {
                pause().await;
                variable
            }

            measure(|| {
                let start = |id| task(id as u64).handle(steps()).run().paused();
                let tasks: Vec<_> = (0..TASKS).map(start).collect();
                let each = usage().peak.cast_unsigned() / TASKS - size_of::<u64>();
                println!("{each} bytes for each task");
                assert!(each <= 512);
                assert!(tasks.into_iter().map(|task| task.run().done()).eq(0..TASKS as u64));
            });
        }
    };
}

in_each_mode!(suite);

#[test]
fn a_thread_keeps_a_bounded_part_of_the_frames_that_it_has_freed() {
    #[effectful]
    async fn count(depth: u64) -> u64 {
        if depth == 0 { 0 } else { count(depth - 1).await + 1 }
    }

    let Usage { live, peak, .. } = measure(|| assert_eq!(count(1_000_000).run(), 1_000_000));
    assert!(peak > 32 << 20 && live <= 8 << 20, "{live} of {peak} bytes");
}
