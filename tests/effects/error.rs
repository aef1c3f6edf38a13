//! `Error`, and `Abort`.

use hop::effects::error::{self, Error, catch, from_result, throw};
use hop::effects::state::{self, State, get, put};
use hop::effects::{Abort, Writer, abort, writer};
use hop::prelude::*;

/// The laws that hold under each handler of `Error`.
macro_rules! assert_laws {
    ($mode:ident: $Mode:ty, $body:ident => $handled:expr) => {
        let run = |$body: Susp<'_, u8, Row![Error<u8>, State<u8>], Row![], $Mode>| {
            $handled.handle(state::with(0)).run().0
        };
        let skips_the_rest = susp!(in Error<u8>, State<u8>; $mode => {
            from_result(Ok(1)).await + from_result::<u8, u8>(Err(2)).await + from_result::<u8, u8>(Err(3)).await
        });
        assert_eq!(run(skips_the_rest), Err(2));
        let keeps_a_value = susp!(in Error<u8>, State<u8>; $mode => catch(pure(1), |_| pure(2)).await);
        assert_eq!(run(keeps_a_value), Ok(1));
        let recovers = susp!(in Error<u8>, State<u8>; $mode => {
            catch(susp! { throw(1).await }, |n| pure(n + 1)).await * 10
        });
        assert_eq!(run(recovers), Ok(20));
        let recovery_throws_outward = susp!(in Error<u8>, State<u8>; $mode => {
            let inner = catch(from_result(Err(1)), |n| susp! { throw(n + 1).await });
            catch(inner, |n| susp! { throw(n * 10).await }).await
        });
        assert_eq!(run(recovery_throws_outward), Err(20));
        let ends_with_its_body = susp!(in Error<u8>, State<u8>; $mode => {
            let n = catch(pure(1), |_| pure(2)).await;
            throw(n).await
        });
        assert_eq!(run(ends_with_its_body), Err(1));
    };
}

#[test]
fn to_result_obeys_the_laws() {
    assert_laws!(once: Once, body => body.handle(error::to_result()));
    assert_laws!(sendable: Sendable, body => body.handle(error::to_result()));
    assert_laws!(multi: Multi, body => body.handle(error::to_result()));
}

#[test]
fn restoring_obeys_the_laws() {
    assert_laws!(once: Once, body => body.handle(error::restoring()));
    assert_laws!(sendable: Sendable, body => body.handle(error::restoring()));
    assert_laws!(multi: Multi, body => body.handle(error::restoring()));
}

#[test]
fn transactional_obeys_the_laws() {
    assert_laws!(multi: Multi, body => error::transactional(body));
}

/// Gives the states that the inner recovery and the outer one start from.
#[effectful(State<u8>, Writer<char>, Error<u8>; multi)]
async fn nested() -> (u8, u8) {
    catch(put(1), |_| put(9)).await;
    let outer = susp! {
        put(2).await;
        let inner = susp! {
            put(3).await;
            writer::tell('x').await;
            throw(0).await
        };
        throw(catch(inner, |_| get()).await).await
    };
    catch(outer, |seen| susp! { (seen, get().await) }).await
}

#[test]
fn to_result_undoes_nothing_in_either_order() {
    let body = nested().handle(writer::collect());
    let answer = ((3, 3), vec!['x']);
    let inside = body.clone().handle(state::with(0)).handle(error::to_result());
    assert_eq!(inside.run(), Ok((answer.clone(), 3)));
    assert_eq!(body.handle(error::to_result()).handle(state::with(0)).run(), (Ok(answer), 3));
}

#[test]
fn restoring_undoes_one_state_in_either_order() {
    let body = nested().handle(writer::collect());
    let answer = ((2, 1), vec!['x']);
    let inside = body.clone().handle(state::with(0)).handle(error::restoring());
    assert_eq!(inside.run(), Ok((answer.clone(), 1)));
    assert_eq!(body.handle(error::restoring()).handle(state::with(0)).run(), (Ok(answer), 1));
}

#[test]
fn transactional_undoes_the_handlers_inside_it() {
    let both = nested().handle(state::with(0)).handle(writer::collect());
    assert_eq!(error::transactional(both).run(), Ok((((2, 1), 1), vec![])));
    let one = error::transactional(nested().handle(state::with(0)));
    assert_eq!(one.handle(writer::collect()).run(), (Ok(((2, 1), 1)), vec!['x']));
}

#[test]
fn transactions_nest_deeply_and_follow_each_other() {
    #[effectful(State<u32>, Error<()>; multi)]
    async fn descend(levels: u32) {
        put(get().await + 1).await;
        if levels == 0 {
            throw(()).await;
        }
        catch(descend(levels - 1), |()| pure(())).await;
    }

    let body = susp!(in State<u32>, Error<()>; multi => {
        descend(100).await;
        for _ in 0..1000 {
            descend(1).await;
        }
    });
    assert_eq!(error::transactional(body.handle(state::with(0))).run(), Ok(((), 1100)));
}

#[test]
fn errors_of_two_types_are_caught_apart() {
    let body = susp!(in Error<u8>, Error<char> => {
        let inner = catch(susp! { throw('a').await }, |_: u8| pure('n'));
        catch(inner, |c: char| pure(c.to_ascii_uppercase())).await
    });
    let handled = body.handle(error::to_result::<u8, _, _>()).handle(error::to_result());
    assert_eq!(handled.run(), Ok(Ok('A')));
}

in_every_mode! {
    #[test]
    fn abort_skips_the_rest_and_keeps_what_is_handled_outside() {
        let body = |option: Option<u8>| body!(Abort, State<u8> => {
            put(1).await;
            put(abort::from_option(option).await).await;
            if get().await == 2 {
                abort::abort().await;
            }
            put(9).await;
        })
        .handle(abort::to_option())
        .handle(state::with(0))
        .run();
        assert_eq!([None, Some(2), Some(3)].map(body), [(None, 1), (None, 2), (Some(()), 9)]);
    }
}
