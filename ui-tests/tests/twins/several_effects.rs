use hop::prelude::*;
use ui_tests::*;

#[test]
fn each_clause_names_its_effect_and_the_rest_goes_to_one_that_is_used() {
    handler! {
        fn both<A>() handles Ask, State<u8>: A -> A uses State<u8> {
            Ask::ask(), k => k.resume(pure(1)),
            State::put(_), k => k.resume(pure(())),
            ..
        }
    }

    let body = susp!(in Ask, State<u8> => {
        put(9).await;
        (ask().await, get().await)
    });
    assert_eq!(body.handle(both()).handle(state(2)).run(), ((1, 2), 2));
}
