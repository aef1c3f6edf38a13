//! Runs a program. Every frame holds a `Loan`, so each of them checks its own lifetime.

/// The module that expands this supplies `lend`, `late`, `switch`, `try_clone`, `guarded` and `cancel`.
macro_rules! interpreter {
    ($mode:ident, $Mode:ident) => {
        use crate::borrows::effects::*;
        use crate::borrows::grammar::{Fate, Kind, Layer, Plan, Program, Use};
        use crate::registry::{Loan, Owner, attempt, has_fuel, leak};
        use hop::prelude::*;
        use std::sync::{Arc, Mutex};

        pub fn run(program: Program) {
            run_lending(program, &Env::new(Loan::forever()));
        }

        fn run_lending(program: Program, env: &Env<'_, '_, $Mode>) {
            let owner = Owner::new();
            let body = interpret(program, env.with(owner.lend())).handle(inline());
            let body = body.handle(no_tick()).handle(no_tock()).handle(no_show());
            attempt(|| body.handle(no_pause()).run().read());
        }

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        pub(super) async fn interpret<'a, 'k>(program: Program, env: Env<'a, 'k, $Mode>) -> Loan<'a> {
            match if has_fuel() { program.kind() } else { Kind::Nothing } {
                Kind::Nothing => {}
                Kind::Tick => tick().await,
                Kind::Tock => tock().await,
                Kind::Show => show(env.loan.clone()).await,
                Kind::Pause => pause().await,
                Kind::Take(Use::Cancel) => {
                    if let Some(rest) = env.take() {
                        cancel(rest).await;
                    }
                }
                Kind::Take(how) => {
                    if let Some(rest) = take(how, &env) {
                        let step = rest.await;
                        env.shelve(step);
                    }
                }
                Kind::Both => {
                    interpret(program.part(0), env.clone()).await;
                    interpret(program.part(1), env.clone()).await;
                }
                Kind::Scoped => scoped(interpret(program.part(0), env.inside())).await.read(),
                Kind::Guarded => guarded(program.clone(), env.clone()).await,
                Kind::Keep => {
                    let body = interpret(program.part(0), Env::new(env.lasting.clone()));
                    let step = body.handle(steps()).await;
                    env.shelve(step);
                }
                Kind::Call => call(Box::new((program.part(0), env.clone()))).await,
                Kind::Lend => lend(Box::new((program.part(0), env.clone()))).await,
                Kind::Run => crate::threads::$mode::elsewhere(|| run_lending(program.part(0), &env)),
                Kind::NewShelf => guest(program.part(0), env.loan.clone()).await,
                Kind::Sendable | Kind::Multi => switch(program.clone(), env.loan.clone()).await,
                Kind::Under(Plan { layer, is_open, .. }) => {
                    let body = if is_open {
                        interpret(program.part(0), env.inside())
                    } else {
                        interpret(program.part(0), Env::new(env.loan.clone()))
                    };
                    under(layer, program.clone(), env.loan.clone(), body).await.read();
                }
            }
            env.loan.clone()
        }

        /// Only a call whose arguments fit two words is native.
        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn call<'a, 'k>(arguments: Box<(Program, Env<'a, 'k, $Mode>)>) {
            let (program, env) = *arguments;
            match program.kind() {
                Kind::Tick => tick().await,
                Kind::Show => show(env.loan.clone()).await,
                _ => interpret(program.clone(), env.clone()).await.read(),
            }
            env.loan.read();
        }

        fn take<'k>(how: Use, env: &Env<'_, 'k, $Mode>) -> Option<Kept<'k, $Mode>> {
            let rest = env.take()?;
            match how {
                Use::Resume => return Some(rest),
                Use::ResumeClone => {
                    let copy = try_clone(&rest);
                    env.shelve(Step::Paused(rest));
                    return copy;
                }
                Use::Cancel | Use::Drop => drop(rest),
                Use::Leak => leak(rest),
            }
            None
        }

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        pub(super) async fn guest<'b>(program: Program, loan: Loan<'b>) {
            interpret(program, Env::new(loan)).await.read();
        }

        fn under<'h, 'b: 'h, R: 'h>(
            layer: Layer,
            node: Program,
            loan: Loan<'b>,
            body: Job<'h, 'b, R, $Mode>,
        ) -> Job<'h, 'b, R, $Mode> {
            match layer {
                Layer::Lending => body.handle(lending(node, loan)),
                Layer::Owning => body.handle(owning(node)),
                Layer::Masked => body.handle(masked(node, loan)),
                Layer::Remembering => body.handle(remembering(node)),
                Layer::Escaping => body.handle(escaping(node, loan)),
                Layer::CapturingTick => body.handle(capturing_tick(node, loan)),
                Layer::CapturingTock => body.handle(capturing_tock(node)),
                Layer::Glancing => body.handle(glancing(node)),
                Layer::CapturingShow => body.handle(capturing_show(node, loan)),
                Layer::Lingering => body.handle(lingering(node, loan)),
                Layer::Late => body.handle(late(node)),
                Layer::Watching => body.handle(watching(node, loan)),
                Layer::CapturingScope => body.handle(capturing_scope(node, loan)),
            }
        }

        /// The answer of a capturing clause.
        fn settle<'h, 'b: 'h, R: 'h>(node: Program, loan: Loan<'b>, rest: Job<'h, 'b, R, $Mode>) -> Job<'h, 'b, R, $Mode> {
            match plan(&node).fate {
                Fate::Resume => rest,
                Fate::Rehandle(layer) => under(layer, node, loan, rest),
                Fate::Drop => instead(node, loan),
                Fate::Leak => {
                    leak(rest);
                    instead(node, loan)
                }
                Fate::ResumeLater | Fate::GoOn | Fate::Twice | Fate::Cancel => around(node, loan, rest),
            }
        }

        #[effectful(Tick, Tock, Show, Scope, Pause, ..R; $mode)]
        async fn instead<'b, R>(node: Program, loan: Loan<'b>) -> Loan<'b> {
            interpret(node.part(2), Env::new(loan)).await
        }

        #[effectful(Tick, Tock, Show, Scope, Pause, ..R; $mode)]
        async fn around<'h, 'b, R>(node: Program, loan: Loan<'b>, rest: Job<'h, 'b, R, $Mode>) -> Loan<'b> {
            let fate = plan(&node).fate;
            let copy = if fate == Fate::Twice && has_fuel() { try_clone(&rest) } else { None };
            if let Some(copy) = copy {
                copy.await;
            }
            if fate != Fate::GoOn {
                guest(node.part(2), loan.clone()).await;
            }
            if fate == Fate::Cancel {
                cancel(rest).await;
                return loan;
            }
            let answer = rest.await;
            if fate == Fate::GoOn {
                guest(node.part(2), answer.clone()).await;
            }
            answer
        }

        handler! {
            #[modes($mode)]
            fn lending<'b>(node: Program, loan: Loan<'b>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => k.resume(node.clone(), loan.clone(), guest(node.part(1), loan)),
            }

            #[modes($mode)]
            fn owning<A>(node: Program) handles Tick: A -> A uses Tick, Tock, Show, Scope, Pause {
                tick(), k => k.resume(node.clone(), guest(node.part(1), Loan::forever())),
            }

            #[modes($mode)]
            fn masked<'b>(node: Program, loan: Loan<'b>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => {
                    guest(node.part(2), loan.clone()).await;
                    k.resume(node.clone(), loan.clone(), guest(node.part(1), loan))
                }
            }

            /// Its resumption gets a borrow only after it has started, from the answer.
            #[modes($mode)]
            fn remembering<'b>(node: Program)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => {
                    let cell = Arc::new(Mutex::new(None::<Loan<'b>>));
                    let (seen, script) = (cell.clone(), node.part(1));
                    let answer = k.resume(node, susp! {
                        guest(script, Loan::forever()).await;
                        drop(seen.lock().unwrap().clone());
                    }).await;
                    *cell.lock().unwrap() = Some(answer.clone());
                    pure(answer)
                }
            }

            #[modes($mode)]
            fn escaping<'b>(node: Program, loan: Loan<'b>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => k.resume(node.clone(), loan.clone(), susp! {
                    guest(node.part(1), loan.clone()).await;
                    escape(interpret(node.part(2), Env::new(loan))).await
                }),
            }

            #[modes($mode)]
            fn capturing_tick<'b>(node: Program, loan: Loan<'b>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => {
                    let rest = k.resume(node.clone(), loan.clone(), guest(node.part(1), loan.clone()));
                    settle(node, loan, rest)
                }
            }

            #[modes($mode)]
            fn capturing_tock<'b>(node: Program)
                handles Tock: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tock(), k => {
                    let rest = k.resume(node.clone(), pure(()));
                    settle(node, Loan::forever(), rest)
                }
            }

            #[modes($mode)]
            fn glancing<A>(node: Program) handles Show: A -> A uses Tick, Tock, Show, Scope, Pause {
                show(seen), k => k.resume(node.clone(), guest(node.part(1), seen)),
            }

            #[modes($mode)]
            fn capturing_show<'b>(node: Program, loan: Loan<'b>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), k => {
                    let rest = k.resume(node.clone(), loan.clone(), guest(node.part(1), seen));
                    settle(node, loan, rest)
                }
            }

            /// It awaits while it has both the argument and the continuation.
            #[modes($mode)]
            fn lingering<'b>(node: Program, loan: Loan<'b>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), k => {
                    guest(node.part(2), seen.clone()).await;
                    let script = guest(node.part(1), seen);
                    settle(node.clone(), loan.clone(), k.resume(node, loan, script))
                }
            }

            #[modes($mode)]
            fn watching<'b>(node: Program, loan: Loan<'b>)
                handles Scope: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                scoped(body), k => k.resume(node.clone(), loan.clone(), susp! {
                    let value = body.await;
                    guest(node.part(1), loan).await;
                    value
                }),
            }

            #[modes($mode)]
            fn capturing_scope<'b>(node: Program, loan: Loan<'b>)
                handles Scope: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                scoped(body), k => {
                    let rest = k.resume(node.clone(), loan.clone(), body);
                    settle(node, loan, rest)
                }
            }
        }
    };
}

pub(crate) use interpreter;
