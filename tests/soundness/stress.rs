//! Seeded programs that mix capture, clone, resume, drop, leak and injected panics. Each value must
//! be dropped exactly once.

use crate::common::*;
use crate::ledger::{Hazard, Ledger, Tracked, survive};
use fastrand::Rng;
use hop::prelude::*;
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;

const SEEDS: u64 = 1500;

/// What a clause does with the continuation that it has captured.
#[derive(Clone, Copy, Debug)]
enum Fate {
    Drop,
    Resume,
    PauseFirst,
    UnderAnotherHandler,
    Twice,
}

#[derive(Debug)]
enum Program {
    Swap,
    Relay { aborts: bool },
    Capture(Fate),
    Leave,
    Abort,
    Pause,
    Both(Box<Self>, Box<Self>),
    Recover(Box<Self>, Box<Self>),
    Handle(Box<Self>),
    Attempt(Box<Self>),
    Run(u64, Box<Self>),
}

impl Program {
    fn generate(rng: &mut Rng, depth: u32) -> Self {
        const FATES: [Fate; 5] =
            [Fate::Drop, Fate::Resume, Fate::PauseFirst, Fate::UnderAnotherHandler, Fate::Twice];
        let inner = |rng: &mut Rng| Box::new(Self::generate(rng, depth - 1));
        match if depth == 0 { rng.u8(..12) } else { rng.u8(10..32) } {
            0 => Self::Swap,
            1..=2 => Self::Relay { aborts: rng.u8(..4) == 0 },
            3..=7 => Self::Capture(FATES[rng.usize(..FATES.len())]),
            8 => Self::Leave,
            9 => Self::Abort,
            10..=11 => Self::Pause,
            12..=19 => Self::Both(inner(rng), inner(rng)),
            20..=23 => Self::Recover(inner(rng), inner(rng)),
            24..=28 => Self::Handle(inner(rng)),
            29..=30 => Self::Attempt(inner(rng)),
            _ => Self::Run(rng.u64(..), inner(rng)),
        }
    }
}

effect! {
    Chaos {
        fn swap(value: Tracked) -> Tracked;
        fn relay<A>(aborts: bool, value: A) -> A;
        fn capture(fate: Fate, value: Tracked) -> Tracked;
        fn leave(value: Tracked) -> Tracked;
        fn recover<A>(body: Susp<A>, fallback: impl FnOnce() -> Susp<A>) -> A;
    }
}

// Rust leaks a block's value if dropping one of its variables then panics, also in a plain
// function. So each block here drops its variables before it ends.
macro_rules! suite {
    ($mode:ident) => {
        handler! {
            #[modes($mode)]
            fn chaos(held: Tracked) handles Chaos: Tracked -> Tracked uses Pause, Abort {
                swap(value), k => {
                    held.ledger.pass(Hazard::Clause);
                    k.resume(value, pure(held))
                }
                relay(aborts, value), k => {
                    pause().await;
                    held.ledger.pass(Hazard::Clause);
                    if aborts {
                        abort().await;
                    }
                    k.resume(held, pure(value))
                }
                capture(fate, value), k => {
                    held.ledger.pass(Hazard::Clause);
                    let rest = k.resume(held, pure(value.clone()));
                    let answer = match fate {
                        Fate::Drop => {
                            drop(rest);
                            value.clone()
                        }
                        Fate::Resume => rest.await,
                        Fate::PauseFirst => {
                            pause().await;
                            rest.await
                        }
                        Fate::UnderAnotherHandler => match rest.handle(attempt()).await {
                            Some(answer) => answer,
                            None => value.clone(),
                        },
                        Fate::Twice => {
                            if let Some(copy) = try_clone(&rest) {
                                copy.await;
                            }
                            rest.await
                        }
                    };
                    value.ledger.pass(Hazard::Clause);
                    drop(value);
                    pure(answer)
                }
                leave(value), k => k.resume(held, susp! { escape(pure(value)).await }),
                recover(body, fallback), k => k.resume(held, susp! {
                    match body.handle(attempt()).await {
                        Some(value) => {
                            drop(fallback);
                            value
                        }
                        None => fallback().await,
                    }
                }),
            }
        }

        #[effectful(Chaos, Pause, Abort; $mode)]
        async fn interpret(ledger: &Ledger, program: &Program) -> Tracked {
            let local = ledger.track("local");
            let value = match program {
                Program::Swap => swap(ledger.track("swapped")).await,
                Program::Relay { aborts } => relay(*aborts, ledger.track("relayed")).await,
                Program::Capture(fate) => capture(*fate, ledger.track("captured")).await,
                Program::Leave => leave(ledger.track("left")).await,
                Program::Abort => abort().await,
                Program::Pause => {
                    pause().await;
                    local.clone()
                }
                Program::Both(first, second) => {
                    interpret(ledger, first).await;
                    interpret(ledger, second).await
                }
                Program::Recover(body, fallback) => {
                    let owned = ledger.track("closure");
                    let fallback = move || {
                        drop(owned);
                        interpret(ledger, fallback)
                    };
                    recover(interpret(ledger, body), fallback).await
                }
                Program::Handle(body) => {
                    interpret(ledger, body).handle(chaos(ledger.track("parameter"))).await
                }
                Program::Attempt(body) => match interpret(ledger, body).handle(attempt()).await {
                    Some(value) => value,
                    None => ledger.track("aborted"),
                },
                Program::Run(seed, body) => {
                    schedule(ledger, body, &mut Rng::with_seed(*seed), &mut Vec::new());
                    ledger.track("ran")
                }
            };
            ledger.pass(Hazard::Body);
            drop(local);
            value
        }

        /// Runs `program`, and does something at random with each of its continuations. A panic
        /// ends one of them, and the others go on.
        fn schedule(ledger: &Ledger, program: &Program, rng: &mut Rng, panics: &mut Vec<Hazard>) {
            let body = interpret(ledger, program).handle(chaos(ledger.track("parameter")));
            let (mut ready, mut leaked) = (vec![body.handle(steps())], Vec::new());
            for _ in 0..40 {
                if ready.is_empty() {
                    break;
                }
                let rest = ready.swap_remove(rng.usize(..ready.len()));
                let outcome = survive(|| match rng.u8(..24) {
                    0 => drop(rest),
                    1 => leaked.push(ManuallyDrop::new(rest)),
                    2..=6 => {
                        ready.push(rest);
                        let copy = ready.last().and_then(try_clone);
                        ready.extend(copy);
                    }
                    _ => {
                        if let Some(Step::Paused(rest)) = rest.handle(attempt()).run() {
                            ready.push(rest);
                        }
                    }
                });
                if let Err(hazard) = outcome {
                    panics.push(hazard);
                    ledger.arm(rng.usize(..40));
                }
            }
            // What was leaked is reclaimed last, so that the count can be exact.
            for rest in ready.into_iter().chain(leaked.into_iter().map(ManuallyDrop::into_inner)) {
                panics.extend(survive(|| drop(rest)).err());
            }
        }

        #[test]
        fn each_value_is_dropped_exactly_once() {
            let mut counts = BTreeMap::new();
            for seed in 0..SEEDS {
                let (mut rng, mut panics) = (Rng::with_seed(seed), Vec::new());
                let (ledger, program) = (Ledger::default(), Program::generate(&mut rng, 5));
                if rng.u8(..4) > 0 {
                    ledger.arm(rng.usize(..30));
                }
                schedule(&ledger, &program, &mut rng, &mut panics);
                assert_eq!(ledger.alive(), [""; 0], "seed {seed}, {panics:?} in {program:?}");
                panics.into_iter().for_each(|hazard| *counts.entry(hazard).or_insert(0) += 1);
            }
            assert_eq!(counts.values().filter(|count| **count >= 30).count(), 4, "{counts:?}");
        }
    };
}

in_modes!(suite: once, sendable, multi);
