//! Handlers for the programs of [`borrows`](crate::borrows), around an effect that borrows.
//!
//! Resumptions fetch a borrow that lasts for ever. The row of a kept continuation does not show that, so it
//! can be run under a namesake that gives a short one. The operation must never reach that.

use crate::registry::{Loan, reach};
use hop::prelude::*;

pub const FETCHED: &str = "fetched a lasting borrow";
pub const REFUSED: &str = "may differ in a lifetime";

pub type Lasting = Fetch<Loan<'static>>;

effect! { pub Fetch<#[borrows] T> { fn fetch() -> T; } }

handler! {
    #[modes(once, sendable, multi)]
    pub fn giving<'b, A>(loan: Loan<'b>) handles Fetch<Loan<'b>>: A -> A {
        fetch(), k => k.resume(loan.clone(), pure(loan)),
    }
}

pub fn check(fetched: Loan<'static>) {
    reach(FETCHED);
    fetched.require_forever();
}

macro_rules! fetching {
    ($mode:ident, $Mode:ident) => {
        use crate::borrows::grammar::Role;
        use crate::fetching::{Fetch, Lasting, check, fetch, giving};

        fn under_fetching<'h, 'b: 'h, 'k: 'h, R: 'h>(
            role: Role,
            node: Program,
            env: Env<'b, 'k, $Mode>,
            body: Job<'h, 'b, R, $Mode>,
        ) -> Job<'h, 'b, R, $Mode> {
            let lasting = || giving(Loan::forever());
            match role {
                Role::Using => {
                    let hosted = body.allow::<Lasting>().handle(using(node, env.forever()));
                    hosted.handle(lasting()).forget_latent()
                }
                Role::Capturing => {
                    let hosted = body.allow::<Lasting>().handle(capturing_and_using(node, env));
                    hosted.handle(lasting()).forget_latent()
                }
                Role::Latent => {
                    let served = body
                        .allow::<Lasting>()
                        .handle(giving_until_return(node.clone(), env.clone()));
                    served.handle(with_latent(node, env.forever()))
                }
                Role::Namesake => {
                    body.allow::<Fetch<Loan<'b>>>().handle(giving(env.loan.clone())).forget_latent()
                }
            }
        }

        #[effectful(Tick, Tock, Show, Scope, Pause, Lasting; $mode)]
        async fn fetching<'a, 'k>(node: Program, env: Env<'a, 'k, $Mode>) {
            resumption(node, env).await;
            check(fetch().await);
        }

        handler! {
            #[modes($mode)]
            fn using<A>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Tick: A -> A uses Tick, Tock, Show, Scope, Pause, Lasting
            {
                tick(), k => k.resume(node.clone(), env.clone(), fetching(node, env)),
            }

            #[modes($mode)]
            fn capturing_and_using<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause, Lasting
            {
                tick(), k => {
                    script(node.part(2), env.at(place::ANSWER)).await;
                    let answer = k.resume(node.clone(), env.clone(), fetching(node, env)).await;
                    check(fetch().await);
                    pure(answer)
                }
            }

            #[modes($mode)]
            fn with_latent<A>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Tick: A -> A uses Tick, Tock, Show, Scope, Pause latent Lasting
            {
                tick(), k => k.resume(node.clone(), env.clone(), fetching(node, env)),
            }

            /// It uses no effect, so that its own stays latent. Its `return` clause runs when it has ended.
            #[modes($mode)]
            fn giving_until_return<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Lasting: Loan<'b> -> Loan<'b>
            {
                fetch(), k => k.resume(node, env, pure(Loan::forever())),
                return _ => closed(node.part(3), env.at(place::RETURN)),
            }
        }
    };
}

pub(crate) use fetching;
