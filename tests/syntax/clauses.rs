use crate::common::*;
use hop::Continuation;
use hop::prelude::*;
use std::collections::VecDeque;

#[effectful(Log)]
async fn greet() -> usize {
    log("hello").await;
    log(&String::from("you")).await;
    100
}

#[test]
fn a_handler_has_several_parameters_which_may_borrow() {
    handler! {
        fn numbered<A>(out: &mut String, count: usize, show: impl Fn(usize) -> String) handles Log: A -> (A, usize) {
            log(line), k => {
                *out += &format!("{}{line} ", show(count));
                k.resume(out, count + 1, show, pure(()))
            }
            return x => pure((x, count)),
        }
    }

    let (mut out, separator) = (String::new(), String::from(":"));
    assert_eq!(
        greet().handle(numbered(&mut out, 1, |n| format!("{n}{separator}"))).run(),
        (100, 3)
    );
    assert_eq!(out, "1:hello 2:you ");
}

#[test]
fn a_clause_resumes_and_goes_on() {
    handler! {
        fn in_answer() handles Log: usize -> usize {
            log(line), k => susp! {
                let length = line.len();
                k.resume(pure(())).await * 10 + length
            },
        }

        fn awaiting() handles Log: usize -> usize uses State<usize> {
            log(line), k => {
                let length = line.len();
                let rest = k.resume(pure(())).await;
                put(get().await + 1).await;
                pure(rest * 10 + length)
            }
        }

        fn awaiting_first() handles Log: usize -> usize uses State<usize> {
            log(line), k => {
                put(get().await + 1).await;
                let length = line.len();
                susp! { k.resume(pure(())).await * 10 + length }
            }
        }
    }

    assert_eq!(greet().handle(in_answer()).run(), 10035);
    assert_eq!(
        greet().allow::<State<usize>>().handle(awaiting()).handle(state(0)).run(),
        (10035, 2)
    );
    assert_eq!(
        greet().allow::<State<usize>>().handle(awaiting_first()).handle(state(0)).run(),
        (10035, 2)
    );
}

#[test]
fn a_clause_resumes_with_a_sub_computation_and_goes_on() {
    effect! { Scoped { fn scoped<A>(body: Susp<A>) -> A; } }
    handler! {
        fn count<A>() handles Scoped: A -> (A, u32) {
            scoped(body), k => {
                let (x, scopes) = k.resume(body).await;
                pure((x, scopes + 1))
            }
            return x => pure((x, 0)),
        }
    }

    let body = susp!(in Scoped => {
        let text = String::from("ab");
        scoped(susp! { scoped(susp! { &text }).await }).await.len()
    });
    assert_eq!(body.handle(count()).run(), (2, 2));
}

#[test]
fn branches_of_a_clause_end_in_different_ways() {
    effect! { Check { fn check(n: u8) -> u8; } }
    handler! {
        fn checked() handles Check: u8 -> u8 uses Abort {
            check(n), k => {
                if n == 0 {
                    return pure(99);
                }
                match n {
                    1 => abort().await,
                    2 => susp! { 98 },
                    3 => unreachable!("not tried"),
                    _ => k.resume(if n == 4 { pure(40) } else { susp! { check(n - 1).await + 1 } }),
                }
            }
        }
    }

    let run = |n| {
        check(n).widen::<Row![Check, Abort], Once, _>().handle(checked()).handle(attempt()).run()
    };
    assert_eq!([0, 1, 2, 4, 6].map(run), [Some(99), None, Some(98), Some(40), Some(42)]);
}

#[test]
fn a_handler_passes_its_effect_on() {
    handler! {
        fn shout<A>() handles Log: A -> A uses Log {
            log(line), k => if line == "you" {
                k.resume(pure(()))
            } else {
                log(&line.to_uppercase()).await;
                k.resume(pure(()))
            },
        }
    }

    assert_eq!(greet().handle(shout()).handle(lines(Vec::new())).run().1, ["HELLO"]);
}

#[test]
fn the_return_clause_performs_effects() {
    handler! {
        fn finally<A>() handles Abort: A -> Option<A> uses Log {
            abort(), _ => pure(None),
            return x => {
                log("done").await;
                pure(Some(x))
            }
        }
    }

    let body = susp!(in Abort, Log => 1).handle(finally()).handle(lines(Vec::new()));
    assert_eq!(body.run(), (Some(1), vec!["done".to_owned()]));
}

#[test]
fn the_answer_holds_the_continuation() {
    enum Step<'a, R> {
        Done(usize),
        Line(String, Susp<'a, Self, R>),
    }

    handler! {
        fn steps<'a, R>() handles Log: usize -> Step<'a, R> uses ..R within 'a {
            log(line), k => pure(Step::Line(line.to_owned(), k.resume(pure(())))),
            return x => pure(Step::Done(x)),
        }
    }

    let (mut step, mut seen) = (greet().handle(steps()).run(), Vec::new());
    while let Step::Line(line, rest) = step {
        seen.push(line);
        step = rest.run();
    }
    assert!(matches!(step, Step::Done(100)));
    assert_eq!(seen, ["hello", "you"]);
}

#[test]
fn the_parameter_holds_continuations() {
    effect! {
        Threads {
            fn fork(child: Susp<'static, (), Row![Threads, Log]>);
            fn pause();
        }
    }

    type Queue<'a, R> = VecDeque<Ready<'a, R>>;

    type Site = Row![Threads, Log];

    enum Ready<'a, R> {
        New(Susp<'static, (), Site>),
        Paused(Continuation<'a, 'a, (), (), (Queue<'a, R>,), Site, Row![Log, ..R]>),
    }

    #[effectful(Log, ..R)]
    async fn next<'a, R: 'a>(mut queue: Queue<'a, R>) {
        match queue.pop_front() {
            Some(Ready::New(child)) => {
                susp!(in Threads, Log, ..R => child.await).handle(schedule(queue)).await;
            }
            Some(Ready::Paused(k)) => k.resume(queue, pure(())).await,
            None => {}
        }
    }

    handler! {
        fn schedule<'a, R: 'a>(mut queue: Queue<'a, R>) handles Threads: () -> () uses Log, ..R within 'a {
            fork(child), k => {
                queue.push_back(Ready::New(child));
                k.resume(queue, pure(()))
            }
            pause(), k => {
                queue.push_back(Ready::Paused(k));
                next(queue)
            }
            return () => next(queue),
        }
    }

    #[effectful(Threads, Log)]
    async fn worker(name: char) {
        for round in 0..2 {
            log(&format!("{name}{round}")).await;
            pause().await;
        }
    }

    let main = susp!(in Threads, Log => {
        fork(worker('a')).await;
        worker('b').await;
    });
    let (_, all) = main.handle(schedule(VecDeque::new())).handle(lines(Vec::new())).run();
    assert_eq!(all, ["b0", "a0", "b1", "a1"]);
}

#[test]
fn escape_leaves_its_own_resumption_from_within_another() {
    effect! {
        Guard { fn require(condition: Susp<bool>); }
        Scoped { fn scoped<A>(body: Susp<A>) -> A; }
    }
    handler! {
        fn guard<A>(name: char) handles Guard: A -> Result<A, char> latent Scoped {
            require(condition), k => k.resume(name, susp! {
                let inner = susp! {
                    if !condition.await {
                        scoped(susp! { escape(pure(Err(name))).await }).await
                    }
                };
                inner.handle(guard('i')).await.unwrap();
            }),
            return x => pure(Ok(x)),
        }

        fn inline<A>() handles Scoped: A -> A { scoped(body), k => k.resume(body) }
    }

    let run = |holds| {
        susp!(in Guard, Scoped => require(pure(holds)).await)
            .handle(inline())
            .handle(guard('o'))
            .run()
    };
    assert_eq!([true, false].map(run), [Ok(()), Err('o')]);
}

#[test]
fn a_type_parameter_stands_for_the_mode() {
    struct Paused<'a, R, M>(Option<Susp<'a, Self, R, Row![], M>>);

    handler! {
        #[modes(M in once, sendable)]
        fn pause<'a, R, M>() handles Log: () -> Paused<'a, R, M> uses ..R within 'a {
            log(_), k => pure(Paused(Some(k.resume(pure(()))))),
            return () => pure(Paused(None)),
        }
    }

    let rest = susp!(in Log; sendable => log("").await).handle(pause()).run().0.unwrap();
    assert!(std::thread::spawn(|| rest.run().0.is_none()).join().unwrap());
    assert!(susp!(in Log => ()).handle(pause()).run().0.is_none());
}

#[test]
fn a_clause_ends_in_an_ordinary_future_of_its_answer() {
    handler! {
        fn later() handles Abort: u8 -> u8 uses Async {
            abort(), _ => std::future::ready(pure(7)).await,
        }
    }

    let body = susp!(in Abort, Async => abort().await).handle(later());
    assert_eq!(futures::executor::block_on(body.into_future()), 7);
}

#[test]
fn k_stands_twice_where_only_one_use_runs() {
    handler! {
        fn either() handles Log: usize -> usize {
            log(line), k => {
                let length = line.len();
                'short: {
                    if length > 3 {
                        break 'short;
                    }
                    return k.resume(pure(()));
                }
                let 5 = length else { return k.resume(pure(())) };
                susp! { k.resume(pure(())).await + 1 }
            }
        }
    }

    assert_eq!(greet().handle(either()).run(), 101);
}
