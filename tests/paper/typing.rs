//! What each typing rule accepts. What the rules refuse is in `ui-tests`.

use crate::handlers::*;
use crate::programs::transact;
use hop::prelude::*;
use hop::row::Includes;

#[test]
fn t_abs_a_function_is_pure_and_gives_a_suspension() {
    let add = |n: i32| susp!(move in State<i32> => put(get().await + n).await);
    let (_unused, used): (_, Susp<'_, (), Row![State<i32>]>) = (add(100), add(2));
    assert_eq!(used.handle(h_state(1)).run(), ((), 3));
}

#[test]
fn t_gen_and_t_inst_abstract_over_types_and_rows() {
    #[effectful(Catch, ..R)]
    async fn or<A, R>(body: Susp<'_, A, Row![Catch, ..R]>, default: A) -> A {
        body.handle(h_catch()).await.unwrap_or(default)
    }

    let letter = or(susp!(in Catch => throw().await), 'a');
    let number = or(susp!(in Catch, Rand => rand().await), 0);
    assert_eq!(letter.handle(h_catch()).run(), Some('a'));
    assert_eq!(number.handle(h_rand()).handle(h_catch()).run(), Some(1337));
}

#[test]
fn t_suspend_has_no_effect_on_the_code_around_it() {
    let outer: Susp<'_, Susp<'_, i32, Row![Rand]>> = susp! { susp!(in Rand => rand().await) };
    assert_eq!(outer.run().handle(h_rand()).run(), 1337);
}

#[test]
fn t_enact_accepts_a_smaller_row() {
    let small: Susp<'_, i32, Row![Rand]> = rand().widen();
    let large = susp!(in State<i32>, Rand => put(small.await).await);
    assert_eq!(large.handle(h_rand()).handle(h_state(0)).run(), ((), 1337));
}

#[test]
fn t_handle_moves_a_label_to_the_latent_row() {
    let half: Susp<'_, _, Row![Catch], Row![State<i32>], Multi> = transact().handle(h_state(0));
    let whole: Susp<'_, _, Row![], Row![Catch, State<i32>], Multi> = half.handle(h_catch());
    assert_eq!(whole.run(), Some((2, 2)));
}

#[test]
fn t_resurface_moves_it_back() {
    let again: Susp<'_, _, Row![State<i32>]> = put(1).handle(h_state(0)).resurface();
    assert_eq!(again.handle(h_state(9)).run(), (((), 1), 9));
}

#[test]
fn rows_are_equivalent_up_to_order() {
    let swapped: Susp<'_, _, Row![Catch, State<i32>], Row![], Multi> = transact().widen();
    assert_eq!(swapped.handle(h_state(0)).handle(h_catch()).run(), Some((2, 2)));
}

#[test]
fn a_row_splits_into_a_front_and_a_rest() {
    fn random<'a, E: Includes<Row![Rand], P>, P>(body: Susp<'a, i32, E>) -> Susp<'a, i32, E::Rest> {
        body.select().handle(h_rand()).forget_latent()
    }

    let body = susp!(in State<i32>, Rand => get().await + rand().await);
    assert_eq!(random(body).handle(h_state(1)).run(), (1338, 1));
}

#[test]
fn a_handler_with_uses_clears_the_latent_row() {
    handler! {
        fn from_state<A>() handles Rand: A -> A uses State<i32> {
            rand(), k => {
                let seed = get().await;
                k.resume(pure(seed))
            }
        }
    }

    let body = susp!(in Catch, Rand, State<i32> => rand().await);
    let before: Susp<'_, _, Row![Rand, State<i32>], Row![Catch]> = body.handle(h_catch());
    let after: Susp<'_, _, Row![State<i32>], Row![]> = before.handle(from_state());
    assert_eq!(after.handle(h_state(4)).run(), (Some(4), 4));
}
