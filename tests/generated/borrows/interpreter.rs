//! Runs a program. Every frame holds a `Loan`, so each of them checks its own lifetime.

/// The module that expands this supplies `lend`, `late`, `switch`, `try_clone`, `guarded`, `cancel` and
/// `under_fetching`.
macro_rules! interpreter {
    ($mode:ident, $Mode:ident) => {
        use crate::borrows::effects::*;
        use crate::borrows::env::{Env, place};
        use crate::borrows::grammar::{Fate, Kind, Layer, Plan, Program, Use};
        use crate::registry::{Loan, Owner, attempt, has_fuel, leak, reach};
        use hop::prelude::*;
        use std::sync::{Arc, Mutex};

        pub fn run(program: Program) {
            run_lending(program, &Env::first());
        }

        fn run_lending(program: Program, env: &Env<'_, '_, $Mode>) {
            let owner = Owner::new();
            attempt(|| closed(program, env.with(owner.lend())).run().read());
        }

        /// The program under handlers of all its effects.
        fn closed<'h, 'a: 'h, 'k: 'h>(
            program: Program,
            env: Env<'a, 'k, $Mode>,
        ) -> Susp<'h, Loan<'a>, Row![], Row![], $Mode> {
            let body = interpret(program, env).handle(inline()).handle(no_tick()).handle(no_tock());
            body.handle(no_show()).handle(no_pause()).forget_latent()
        }

        /// Runs a program when it is dropped.
        #[derive(Clone)]
        struct Parting<'a, 'k>(Program, Env<'a, 'k, $Mode>);

        impl Drop for Parting<'_, '_> {
            fn drop(&mut self) {
                run_lending(self.0.clone(), &self.1);
            }
        }

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        pub(super) async fn interpret<'a, 'k>(
            program: Program,
            env: Env<'a, 'k, $Mode>,
        ) -> Loan<'a> {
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
                        reach(env.place);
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
                Kind::Parting => {
                    let parting = Parting(program.part(1), env.at(place::DESTRUCTOR));
                    interpret(program.part(0), env.clone()).await;
                    drop(parting);
                }
                Kind::Keep => {
                    let body = interpret(program.part(0), Env::new(env.lasting.clone()));
                    let step = body.handle(steps()).await;
                    env.shelve(step);
                }
                Kind::Call => call(Box::new((program.part(0), env.clone()))).await,
                Kind::Lend => lend(Box::new((program.part(0), env.clone()))).await,
                Kind::Run => {
                    crate::threads::$mode::elsewhere(|| run_lending(program.part(0), &env))
                }
                Kind::NewShelf => guest(program.part(0), env.loan.clone()).await,
                Kind::Sendable | Kind::Multi => switch(program.clone(), env.loan.clone()).await,
                Kind::Under(Plan { layer, is_open, .. }) => {
                    let body = if is_open {
                        interpret(program.part(0), env.inside())
                    } else {
                        interpret(program.part(0), Env::new(env.loan.clone()))
                    };
                    under(layer, program.clone(), env.for_clauses(&program), body).await.read();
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

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn script<'a, 'k>(program: Program, env: Env<'a, 'k, $Mode>) {
            interpret(program, env).await.read();
        }

        crate::borrows::handlers::handlers!($mode, $Mode);
    };
}

pub(crate) use interpreter;
