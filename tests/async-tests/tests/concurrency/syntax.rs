//! Where `future!` can be written.

use futures::executor::block_on;
use futures::future::{join, join_all};
use hop::effects::reader::{self, Reader, ask};
use hop::future;
use hop::prelude::*;

fn run<T>(body: Susp<'_, T, Row![Reader<u32>, Async]>) -> T {
    block_on(body.handle(reader::with(10)).into_future())
}

mod own_macro {
    use hop::effects::reader::{self, Reader, ask};
    use hop::prelude::*;

    macro_rules! future {
        (in $years:expr) => { 2000 + $years };
        ($($code:tt)*) => { ($($code)*) + 1 };
    }

    #[effectful(Reader<u32>; once, sendable, multi)]
    async fn years() -> [u32; 3] {
        let next = |year: u32| future!(year);
        [future!(in 30), next(1), future! { 4 }]
    }

    #[test]
    fn a_macro_of_the_same_name_keeps_its_meaning() {
        assert_eq!(years().in_mode::<Once>().handle(reader::with(0)).run(), [2030, 2, 5]);
        assert_eq!(years().in_mode::<Multi>().handle(reader::with(0)).run(), [2030, 2, 5]);
        let awaits = susp!(in Reader<u32> => future!(in ask().await) + future! { ask().await });
        assert_eq!(awaits.handle(reader::with(7)).run(), 2015);
    }
}

#[test]
fn among_the_arguments_of_other_macros() {
    let body = susp!(in Reader<u32>, Async => {
        assert_eq!(future! { ask().await }.await, 10);
        let branches = vec![future! { ask().await }, hop::future!(ask().await + 1)];
        format!("{:?}", join_all(branches).await)
    });
    assert_eq!(run(body), "[10, 11]");
}

#[test]
fn in_a_local_macro() {
    let body = susp!(in Reader<u32>, Async => {
        macro_rules! plus {
            ($n:expr) => { future! { ask().await + $n } };
        }
        join(plus!(1), plus!(2)).await
    });
    assert_eq!(run(body), (11, 12));
}

#[test]
fn in_closures() {
    let body = susp!(in Reader<u32>, Async => {
        let words = [String::from("a"), String::from("bc")];
        let lent = join_all(words.iter().map(|word| future! { (word.len(), ask().await) })).await;
        let after_a_statement = |n: u32| {
            let doubled = n * 2;
            future!(move => doubled + ask().await)
        };
        let in_arguments = tokio::join!(join_all((1..3).map(|n| future! { n + ask().await })));
        (lent, after_a_statement(2).await, in_arguments.0)
    });
    assert_eq!(run(body), (vec![(1, 10), (2, 10)], 14, vec![11, 12]));
}

#[test]
fn in_a_closure_inside_tokens_that_are_no_expression() {
    let body = susp!(in Reader<u32>, Async => {
        tokio::select! {
            sums = join_all((1..3).map(|n| future!(move => n + ask().await))) => sums,
        }
    });
    assert_eq!(run(body), [11, 12]);
}

#[test]
fn in_an_async_block() {
    let body = susp!(in Reader<u32>, Async => async { future! { ask().await }.await + 1 }.await);
    assert_eq!(run(body), 11);
}

#[test]
fn return_ends_the_branch_and_not_the_body() {
    let body = susp!(in Reader<u32>, Async => {
        let early = future! {
            if ask().await == 10 {
                return 1;
            }
            2
        };
        early.await + 100
    });
    assert_eq!(run(body), 101);
}

#[test]
fn in_a_method_of_several_modes_with_a_row_variable() {
    struct Offset(u32);

    impl Offset {
        #[effectful(Reader<u32>, Async; once, sendable)]
        async fn both(&self) -> (u32, u32) {
            join(future! { self.0 + ask().await }, future! { self.0 }).await
        }
    }

    #[effectful(Async, ..R)]
    async fn in_a_branch<T, R>(work: Susp<'_, T, R>) -> T {
        future! { work.await }.await
    }

    assert_eq!(run(Offset(1).both().in_mode::<Once>()), (11, 1));
    assert_eq!(run(in_a_branch(susp!(in Reader<u32> => ask().await)).widen()), 10);
}
