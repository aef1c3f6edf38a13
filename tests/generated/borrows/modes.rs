//! The interpreter in each mode.

use super::interpreter::interpreter;

/// What differs in the modes whose bodies lend their locals and cannot be cloned.
macro_rules! single_shot {
    ($mode:ident, $Mode:ident) => {
        fn try_clone<T>(_: &T) -> Option<T> {
            None
        }

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn lend<'a, 'k>(arguments: Box<(Program, Env<'a, 'k, $Mode>)>) {
            let (program, env) = *arguments;
            let owner = Owner::new();
            call(Box::new((program, env.with(owner.lend())))).await;
        }

        handler! {
            #[modes($mode)]
            fn late<'b>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), _ => {
                    script(node.part(1), env.with(seen).at(place::AWAITING)).await;
                    pure(Loan::forever())
                }
            }
        }
    };
}

/// What differs in the mode `multi`.
macro_rules! multi_shot {
    () => {
        fn try_clone<T: Clone>(value: &T) -> Option<T> {
            Some(value.clone())
        }

        #[effectful(; multi)]
        async fn lend<'a, 'k>(arguments: Box<(Program, Env<'a, 'k, Multi>)>) {
            let (program, env) = *arguments;
            run_lending(program, &env);
        }

        #[effectful(Tick, Tock, Show, Scope, Pause; multi)]
        async fn switch(node: Program, loan: Loan<'_>) {
            guest(node.part(0), loan).await;
        }

        handler! {
            /// Its answer keeps the argument.
            #[modes(multi)]
            fn late<'b>(node: Program, env: Env<'static, 'static, Multi>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), _ => susp! {
                    let code = script(node.part(1), env.with(seen).at(place::ANSWER));
                    code.await;
                    drop((node, env));
                    Loan::forever()
                },
            }
        }
    };
}

pub(crate) use {multi_shot, single_shot};

/// Stands in for `finally`, `cancel` and `#[borrows]`, so that these tests also build against hop 0.1.0.
macro_rules! no_clean_up {
    ($mode:ident, $Mode:ident) => {
        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn guarded<'a, 'k>(node: Program, env: Env<'a, 'k, $Mode>) {
            interpret(node.part(0), env.clone()).await;
            interpret(node.part(1), env).await;
        }

        fn cancel<T>(_: T) -> Susp<'static, (), Row![], Row![], $Mode> {
            susp!($mode => ())
        }

        fn under_fetching<Body>(_: crate::borrows::grammar::Role, _: Program, _: Env<'_, '_, $Mode>, body: Body) -> Body {
            body
        }
    };
}

pub mod once {
    use super::{interpreter, multi, sendable};

    interpreter!(once, Once);
    single_shot!(once, Once);
    no_clean_up!(once, Once);

    #[effectful(Tick, Tock, Show, Pause)]
    async fn switch(node: Program, loan: Loan<'_>) {
        if node.kind() == Kind::Multi {
            multi::guest(node.part(0), loan).handle(inline()).into_once().await;
        } else {
            sendable::guest(node.part(0), loan).handle(inline()).into_once().await;
        }
    }
}

pub mod sendable {
    use super::interpreter;

    interpreter!(sendable, Sendable);
    single_shot!(sendable, Sendable);
    no_clean_up!(sendable, Sendable);

    #[effectful(Tick, Tock, Show, Scope, Pause; sendable)]
    async fn switch(node: Program, loan: Loan<'_>) {
        guest(node.part(0), loan).await;
    }
}

pub mod multi {
    use super::interpreter;

    interpreter!(multi, Multi);
    multi_shot!();
    no_clean_up!(multi, Multi);
}
