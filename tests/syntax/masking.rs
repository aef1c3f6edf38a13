//! `mask`: a function's own handler does not take the operations of its caller's code.

use hop::effects::{Error, NonDet, Reader, Yield, error, generator, nondet, reader};
use hop::prelude::*;

/// Gives what its own handler answers, and what `theirs` gives.
#[effectful(..R; M in once, sendable, multi)]
async fn beside<R, M>(own: u8, theirs: Susp<'_, u8, R, Row![], M>) -> (u8, u8) {
    let both =
        susp!(in Reader<u8>, ..R => (reader::ask().await, theirs.mask::<Reader<u8>>().await));
    both.handle(reader::with(own)).await
}

#[test]
fn the_callers_code_reaches_the_callers_handler_or_needs_none() {
    let theirs = susp!(in Reader<u8> => reader::ask().await);
    assert_eq!(beside(1, theirs).handle(reader::with(2)).run(), (1, 2));
    assert_eq!(beside(1, susp!(sendable => 5)).run(), (1, 5));
}

#[test]
fn a_handler_inside_the_mask_is_not_passed() {
    let theirs = susp!(in Reader<u8> => {
        reader::local(|n| n * 10, reader::ask()).await + reader::ask().handle(reader::with(3)).await
    });
    assert_eq!(beside(1, theirs).handle(reader::with(2)).run(), (1, 23));
}

#[test]
fn each_mask_passes_one_handler() {
    #[effectful(..R)]
    async fn sum<R>(own: u8, theirs: Susp<'_, u8, R>) -> u8 {
        let (own, theirs) = beside(own, theirs).await;
        own + theirs
    }

    let theirs = susp!(in Reader<u8> => reader::ask().await);
    assert_eq!(sum(1, sum(10, theirs)).handle(reader::with(100)).run(), 111);
}

#[test]
fn a_mask_is_copied_and_kept_with_its_continuation() {
    let theirs =
        susp!(in Reader<u8>, NonDet; multi => nondet::choose(0..2).await + reader::ask().await);
    assert_eq!(
        beside(1, theirs).handle(nondet::all()).handle(reader::with(5)).run(),
        [(1, 5), (1, 6)]
    );

    let theirs =
        susp!(in Reader<u8>, Yield<()> => { generator::emit(()).await; reader::ask().await });
    let first = beside(1, theirs).handle(generator::step()).handle(reader::with(2)).run();
    let generator::Step::Item((), rest) = first else { panic!("it has not paused") };
    assert!(matches!(rest.handle(reader::with(3)).run(), generator::Step::Done((1, 3))));
}

#[test]
fn an_operation_a_composite_and_a_call_of_several_modes_can_be_masked() {
    #[effectful(Error<u8>; once, multi)]
    async fn fails() {
        error::throw(3).await
    }

    let run = |kind: u8| {
        let inner = susp!(move in Error<u8>; multi => match kind {
            1 => error::throw(1).mask::<Error<u8>>().await,
            2 => hop::finally(susp! { error::throw(2).await }, pure(())).mask::<Error<u8>>().await,
            3 => fails().mask::<Error<u8>>().await,
            _ => fails().await,
        });
        let outer = susp!(in Error<u8>; multi => inner.handle(error::to_result()).await);
        outer.handle(error::to_result()).run()
    };
    assert_eq!([1, 2, 3, 4].map(run), [Err(1), Err(2), Err(3), Ok(Err(3))]);
}
