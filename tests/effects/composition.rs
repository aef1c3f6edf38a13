//! Tags, handlers that pass an effect on, and bundles of handlers.

use hop::effects::*;
use hop::prelude::*;
use hop::row::Includes;

#[derive(Clone)]
enum Other {}

#[test]
fn untagged_effects_need_no_annotations() {
    #[effectful(State<u32>, State<String>, Reader<u32>, Writer<u32>, Error<u32>, Abort, Yield<u32>)]
    async fn all() {
        state::put(reader::ask().await).await;
        state::put(String::from("a")).await;
        writer::tell(2).await;
        generator::emit(abort::from_option(error::from_result(Ok(Some(3))).await).await).await;
    }

    let mut emitted = 0;
    let handled = all()
        .handle(generator::for_each(|n| emitted = n))
        .handle(abort::to_option())
        .handle(error::to_result())
        .handle(reader::with(1))
        .handle(writer::collect())
        .handle(state::with(0))
        .handle(state::with(String::new()));
    assert_eq!(handled.run(), (((Ok(Some(())), vec![2]), 1), "a".into()));
    assert_eq!(emitted, 3);
}

in_every_mode! {
    #[test]
    fn two_states_of_one_type_are_told_apart() {
        let body = || body!(State<u32>, State<u32, Other> => {
            state::modify(|n| *n += 1).await;
            State::<u32, Other>::modify(|n| *n *= 2).await;
            (state::get().await, State::<u32, Other>::get().await)
        });
        let tagged_first = body().handle(state::with::<_, Other, _>(10)).handle(state::with(20));
        assert_eq!(tagged_first.run(), (((21, 20), 20), 21));
        let tagged_last = body().handle(state::with::<_, (), _>(10)).handle(state::with(20));
        assert_eq!(tagged_last.run(), (((11, 40), 11), 40));
    }
}

#[test]
fn a_scoped_operation_touches_its_own_instance_only() {
    let readers = susp!(in Reader<u8>, Reader<u8, Other> => {
        let both = susp! { (reader::ask().await, Reader::<u8, Other>::ask().await) };
        Reader::<u8, Other>::local(|n| n + 1, both).await
    });
    assert_eq!(readers.handle(reader::with::<_, (), _>(1)).handle(reader::with(5)).run(), (1, 6));

    let writers = susp!(in Writer<u8>, Writer<u8, Other> => {
        let both = susp! {
            writer::tell(1).await;
            Writer::<u8, Other>::tell(2).await;
        };
        Writer::<u8, Other>::listen(Writer::<u8, Other>::censor(|n| Some(n * 10), both)).await.1
    });
    let handled = writers.handle(writer::collect::<_, (), _>()).handle(writer::collect());
    assert_eq!(handled.run(), ((vec![20], vec![1]), vec![20]));

    let errors = susp!(in Error<u8>, Error<u8, Other> => {
        Error::<u8, Other>::catch(susp! { error::throw(1).await }, pure).await
    });
    let handled = errors.handle(error::to_result::<_, Other, _>()).handle(error::to_result());
    assert_eq!(handled.run(), Err(1));
}

#[test]
fn a_control_operation_reaches_its_own_handler() {
    let aborts = susp!(in Abort, Abort<Other> => Abort::<Other>::from_option(None::<u8>).await);
    assert_eq!(aborts.handle(abort::to_option::<(), _>()).handle(abort::to_option()).run(), None);

    let choices = susp!(in NonDet, NonDet<Other>; multi => {
        NonDet::<Other>::choose([10, 20]).await + nondet::choose([1, 2]).await
    });
    assert!(nondet::iter(choices.handle(nondet::all::<(), _>())).eq([[11, 12], [21, 22]]));

    let mut side = 0;
    let yields = susp!(in Yield<u8>, Yield<u8, Other> => {
        generator::emit(1).await;
        Yield::<u8, Other>::emit(2).await;
    });
    assert!(
        generator::iter(yields.handle(generator::for_each::<_, (), _, _>(|n| side = n))).eq([2])
    );
    assert_eq!(side, 1);
}

handler! {
    /// Passes every operation on, and reports those that write. `S` need not be `Clone`.
    fn audited<S: 'static, A>() handles State<S>: A -> A uses State<S>, Writer<&'static str> {
        get(copy), k => k.resume(pure(State::<S>::get_with(copy).await)),
        get_with(view), k => k.resume(pure(State::<S>::get_with(view).await)),
        put(value), k => {
            writer::tell("put").await;
            State::<S>::put(value).await;
            k.resume(pure(()))
        }
        modify(change), k => {
            writer::tell("modify").await;
            k.resume(pure(State::<S>::modify(change).await))
        }
    }
}

#[test]
fn a_handler_intercepts_an_effect_and_passes_it_on() {
    let body = susp!(in State<u32>, Writer<&'static str> => {
        state::put(5).await;
        let watched = susp! {
            state::put(state::get().await + 1).await;
            state::modify(|n| *n *= 2).await;
            state::get_with(u32::to_string).await
        };
        watched.handle(audited()).await
    });
    let handled = body.handle(state::with(0)).handle(writer::collect());
    assert_eq!(handled.run(), (("12".into(), 12), vec!["put", "modify"]));
}

fn session<'a, A: 'a, E, Proof>(
    limit: u32,
    body: Susp<'a, A, E>,
) -> Susp<'a, (Result<A, String>, u32), E::Rest>
where
    E: Includes<Row![Reader<u32>, State<u32>, Error<String>], Proof>,
{
    let body = body.select().handle(reader::with(limit)).handle(error::to_result());
    body.handle(state::with(0)).forget_latent()
}

#[test]
fn a_bundle_of_handlers_leaves_any_other_effects() {
    #[effectful(Error<String>, State<u32>, Reader<u32>)]
    async fn spend(amount: u32) {
        let total = state::get().await + amount;
        if total > reader::ask().await {
            error::throw(format!("{total} is too much")).await;
        }
        state::put(total).await;
    }

    assert_eq!(session(5, spend(3)).run(), (Ok(()), 3));
    let logged = susp!(in State<u32>, Writer<u8>, Reader<u32>, Error<String> => {
        for round in 0..9 {
            spend(2).await;
            writer::tell(round).await;
        }
    });
    let answer = session(5, logged).handle(writer::collect()).run();
    assert_eq!(answer, ((Err("6 is too much".into()), 4), vec![0, 1]));
}
