use hop::prelude::*;
use ui_tests::*;

#[test]
fn a_function_declares_what_it_and_its_sub_computations_perform() {
    #[effectful(Catch, State<i32>, ..R)]
    async fn work<R>(first: Susp<'_, (), R>) {
        first.await;
        catch(susp! { put(2).await }, pure(())).await;
    }

    let body = susp!(in Catch, State<i32>, Log => work(susp!(in Log => log("").await)).await);
    assert_eq!(body.handle(attempt()).handle(state(0)).handle(quiet()).run(), (Some(()), 2));
}

#[test]
fn a_handler_declares_what_its_clauses_and_resumptions_perform() {
    handler! {
        fn noisy<A>() handles Ask: A -> A uses Async latent Log {
            ask(), k => {
                let n = std::future::ready(1).await;
                k.resume(susp! {
                    log("asked").await;
                    n
                })
            }
        }
    }

    let body = susp!(in Ask, Log, Async => ask().await).handle(noisy()).handle(quiet());
    assert_eq!(futures::executor::block_on(body.into_future()), 1);
}
