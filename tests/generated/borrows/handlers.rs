//! The handlers of the interpreter. Part 1 of their node is what they resume with, part 2 runs in a clause
//! or its answer, and part 3 in the `return` clause of those that have one.

macro_rules! handlers {
    ($mode:ident, $Mode:ident) => {
        fn under<'h, 'b: 'h, 'k: 'h, R: 'h>(
            layer: Layer,
            node: Program,
            env: Env<'b, 'k, $Mode>,
            body: Job<'h, 'b, R, $Mode>,
        ) -> Job<'h, 'b, R, $Mode> {
            match layer {
                Layer::Lending => body.handle(lending(node, env)),
                Layer::Owning => body.handle(owning(node, env.forever())),
                Layer::Nesting => body.handle(nesting(node, env)),
                Layer::Masked => body.handle(masked(node, env)),
                Layer::MaskedTock => body.handle(masked_tock(node, env.forever())),
                Layer::Remembering => body.handle(remembering(node, env.forever())),
                Layer::Escaping => body.handle(escaping(node, env)),
                Layer::CapturingTick => body.handle(capturing_tick(node, env)),
                Layer::CapturingTock => body.handle(capturing_tock(node, env.forever())),
                Layer::Glancing => body.handle(glancing(node, env.forever())),
                Layer::CapturingShow => body.handle(capturing_show(node, env)),
                Layer::Lingering => body.handle(lingering(node, env)),
                Layer::Late => body.handle(late(node, env.forever())),
                Layer::Watching => body.handle(watching(node, env)),
                Layer::CapturingScope => body.handle(capturing_scope(node, env)),
                Layer::Fetching(role) => under_fetching(role, node, env, body),
            }
        }

        fn resumption<'h, 'a: 'h, 'k: 'h>(
            node: Program,
            env: Env<'a, 'k, $Mode>,
        ) -> Susp<'h, (), Row![Tick, Tock, Show, Scope, Pause], Row![], $Mode> {
            script(node.part(1), env.for_resumption(&node))
        }

        #[effectful(Tick, Tock, Show, Scope, Pause; $mode)]
        async fn returning<'a, 'b, 'k>(node: Program, env: Env<'a, 'k, $Mode>, value: Loan<'b>) -> Loan<'b> {
            script(node.part(3), env.at(place::RETURN)).await;
            drop((node, env));
            value
        }

        /// The answer of a capturing clause.
        fn settle<'h, 'b: 'h, 'k: 'h, R: 'h>(node: Program, env: Env<'b, 'k, $Mode>, rest: Job<'h, 'b, R, $Mode>) -> Job<'h, 'b, R, $Mode> {
            let env = env.at(place::ANSWER);
            match plan(&node).fate {
                Fate::Resume => rest,
                Fate::Rehandle(layer) => under(layer, node.clone(), env.for_clauses(&node), rest),
                Fate::Drop => instead(node, env),
                Fate::Leak => {
                    leak(rest);
                    instead(node, env)
                }
                Fate::ResumeLater | Fate::GoOn | Fate::Twice | Fate::Cancel => around(node, env, rest),
            }
        }

        #[effectful(Tick, Tock, Show, Scope, Pause, ..R; $mode)]
        async fn instead<'b, 'k, R>(node: Program, env: Env<'b, 'k, $Mode>) -> Loan<'b> {
            interpret(node.part(2), env).await
        }

        #[effectful(Tick, Tock, Show, Scope, Pause, ..R; $mode)]
        async fn around<'h, 'b, 'k, R>(node: Program, env: Env<'b, 'k, $Mode>, rest: Job<'h, 'b, R, $Mode>) -> Loan<'b> {
            let fate = plan(&node).fate;
            let copy = if fate == Fate::Twice && has_fuel() { try_clone(&rest) } else { None };
            if let Some(copy) = copy {
                copy.await;
            }
            if fate != Fate::GoOn {
                script(node.part(2), env.clone()).await;
            }
            if fate == Fate::Cancel {
                cancel(rest).await;
                return env.loan.clone();
            }
            let answer = rest.await;
            if fate == Fate::GoOn {
                script(node.part(2), env.with(answer.clone())).await;
            }
            answer
        }

        handler! {
            #[modes($mode)]
            fn lending<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => k.resume(node.clone(), env.clone(), resumption(node, env)),
                return value => returning(node, env, value),
            }

            #[modes($mode)]
            fn owning<'b>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => k.resume(node.clone(), env.clone(), resumption(node, env)),
                return value => returning(node, env, value),
            }

            /// Its clause calls `run`.
            #[modes($mode)]
            fn nesting<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Tock: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tock(), k => {
                    run_lending(node.part(2), &env.at(place::IN_PLACE));
                    k.resume(node.clone(), env.clone(), resumption(node, env))
                }
            }

            #[modes($mode)]
            fn masked<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => {
                    script(node.part(2), env.at(place::AWAITING)).await;
                    k.resume(node.clone(), env.clone(), resumption(node, env))
                }
                return value => returning(node, env, value),
            }

            #[modes($mode)]
            fn masked_tock<'b>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Tock: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tock(), k => {
                    script(node.part(2), env.at(place::AWAITING)).await;
                    k.resume(node, env, pure(()))
                }
            }

            /// Its resumption gets a borrow only after it has started, from the answer.
            #[modes($mode)]
            fn remembering<'b>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => {
                    let cell = Arc::new(Mutex::new(None::<Loan<'b>>));
                    let (seen, first) = (cell.clone(), resumption(node.clone(), env.clone()));
                    let answer = k.resume(node, env, susp! {
                        first.await;
                        drop(seen.lock().unwrap().clone());
                    }).await;
                    *cell.lock().unwrap() = Some(answer.clone());
                    pure(answer)
                }
            }

            #[modes($mode)]
            fn escaping<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => k.resume(node.clone(), env.clone(), susp! {
                    resumption(node.clone(), env.clone()).await;
                    let answer = interpret(node.part(2), env.at(place::ANSWER));
                    drop((node, env));
                    escape(answer).await
                }),
            }

            #[modes($mode)]
            fn capturing_tick<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Tick: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tick(), k => {
                    let rest = k.resume(node.clone(), env.clone(), resumption(node.clone(), env.clone()));
                    settle(node, env, rest)
                }
                return value => returning(node, env, value),
            }

            #[modes($mode)]
            fn capturing_tock<'b>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Tock: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                tock(), k => {
                    let rest = k.resume(node.clone(), env.clone(), pure(()));
                    settle(node, env, rest)
                }
            }

            #[modes($mode)]
            fn glancing<'b>(node: Program, env: Env<'static, 'static, $Mode>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), k => {
                    let lent = env.with(seen);
                    k.resume(node.clone(), env, resumption(node, lent))
                }
            }

            #[modes($mode)]
            fn capturing_show<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), k => {
                    let rest = k.resume(node.clone(), env.clone(), resumption(node.clone(), env.with(seen)));
                    settle(node, env, rest)
                }
            }

            /// It awaits while it has both the argument and the continuation.
            #[modes($mode)]
            fn lingering<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Show: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                show(seen), k => {
                    let lent = env.with(seen.clone()).at(place::LEASED);
                    script(node.part(2), lent).await;
                    let code = resumption(node.clone(), env.with(seen));
                    settle(node.clone(), env.clone(), k.resume(node, env, code))
                }
            }

            #[modes($mode)]
            fn watching<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Scope: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                scoped(body), k => k.resume(node.clone(), env.clone(), susp! {
                    let value = body.await;
                    resumption(node, env).await;
                    value
                }),
                return value => returning(node, env, value),
            }

            #[modes($mode)]
            fn capturing_scope<'b, 'k>(node: Program, env: Env<'b, 'k, $Mode>)
                handles Scope: Loan<'b> -> Loan<'b> uses Tick, Tock, Show, Scope, Pause
            {
                scoped(body), k => {
                    let rest = k.resume(node.clone(), env.clone(), body);
                    settle(node, env, rest)
                }
            }
        }
    };
}

pub(crate) use handlers;
