use hop::prelude::*;
use ui_tests::*;

#[effectful(Log; once, sendable, multi)]
async fn keep<T>(value: T) -> T {
    log("keeping").await;
    value
}

#[effectful(; M in once, sendable)]
async fn double<M>(body: Susp<'_, u32, Row![], Row![], M>) -> u32 {
    body.await * 2
}

#[test]
fn a_call_takes_a_mode_that_it_and_its_handlers_list() {
    assert_eq!(susp!(multi => keep(1).handle(quiet()).await).run(), 1);
    assert_eq!(double(susp!(sendable => 1)).run(), 2);
    assert_eq!(futures::executor::block_on(async { keep(3).handle(quiet()).await }), 3);
}

#[test]
fn a_generic_function_in_an_impl_names_self() {
    struct Runner;

    impl Runner {
        #[effectful(; once, multi)]
        async fn keep<T>(value: T) -> T
        where
            Self: Sized,
        {
            value
        }

        #[effectful(; M in once, multi)]
        async fn run<M>(&self, make: fn() -> Susp<'static, u32, Row![], Row![], M>) -> u32 {
            make().await
        }
    }

    assert_eq!(Runner::keep(1).run() + Runner.run(|| susp!(multi => 2)).run(), 3);
}
