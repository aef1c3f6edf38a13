use crate::common::*;
use hop::prelude::*;

#[effectful(State<u32>)]
async fn next() -> u32 {
    put(get().await + 1).await;
    get().await
}

#[test]
fn await_works_in_the_arguments_of_macros() {
    macro_rules! sum {
        ($($name:ident => $value:expr);*) => { 0 $(+ $value)* };
    }

    let body = susp!(in State<u32> => {
        assert!(next().await == 1);
        let text = format!("{} {named:?}", next().await, named = vec![next().await; 2]);
        let total = sum!(a => 10 * next().await; b => State::<u32>::get().await.pow(2); c => susp! { next().await }.await);
        (text, total, matches!(next().await, n if n > 5))
    });
    assert_eq!(body.handle(state(0)).run().0, ("2 [3, 3]".to_owned(), 61, true));
}

#[test]
#[should_panic(expected = "assertion failed: next().await == 0")]
fn a_failed_assertion_shows_what_was_written() {
    susp!(in State<u32> => assert!(next().await == 0)).handle(state(0)).run();
}

#[test]
fn a_local_macro_awaits() {
    let body = susp!(in State<u32> => {
        macro_rules! twice {
            ($step:expr) => { $step.await + $step.await };
        }
        twice!(next()) + susp! { twice!(next()) }.await
    });
    assert_eq!(body.handle(state(0)).run().0, 10);
}

#[test]
fn another_macro_wraps_an_await_in_a_block_of_its_own() {
    macro_rules! from_ten {
        ($body:expr) => { susp!(in State<u32> => $body).handle(state(10)).run().0 };
    }

    let body = susp!(in State<u32> => (from_ten!(next().await), next().await));
    assert_eq!(body.handle(state(0)).run().0, (11, 1));
}

#[test]
fn nested_async_blocks_and_items_keep_their_own_await() {
    let body = susp!(in State<u32> => {
        async fn plain() -> u32 {
            std::future::ready(20).await
        }
        futures::executor::block_on(async { plain().await }) + next().await
    });
    assert_eq!(body.handle(state(0)).run().0, 21);
}

#[test]
fn a_block_moves_or_takes_its_row_from_what_is_expected() {
    fn add(amount: u32) -> Susp<'static, (), Row![State<u32>]> {
        susp!(move in _ => put(State::<u32>::get().await + amount).await)
    }

    assert_eq!(add(2).handle(state(1)).run().1, 3);
}

#[test]
fn another_method_named_resume_is_left_alone() {
    struct Player(u32);

    impl Player {
        fn resume<T>(&mut self, with: T) -> T {
            self.0 += 1;
            with
        }
    }

    let body = susp!(in State<u32> => {
        let mut player = Player(0);
        (player.resume(susp! { next().await }).await, player.0)
    });
    assert_eq!(body.handle(state(4)).run().0, (5, 1));
}
