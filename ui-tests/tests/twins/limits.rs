//! The limits on rows and operations are reached in the tests of `hop-effects`.

use hop::prelude::*;
use ui_tests::*;

#[test]
fn a_handler_has_eight_parameters() {
    handler! {
        #[allow(clippy::too_many_arguments)]
        fn rotate<A>(a: u32, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8) handles Ask: A -> A {
            ask(), k => k.resume(h.into(), b, c, d, e, f, g, h, pure(a)),
        }
    }

    let body = susp!(in Ask => [ask().await, ask().await]);
    assert_eq!(body.handle(rotate(1, 2, 3, 4, 5, 6, 7, 8)).run(), [1, 8]);
}

#[test]
fn an_operation_has_eight_type_parameters() {
    effect! { Many { fn last<A, B, C, D, E, F, G, H>(all: (A, B, C, D, E, F, G, H)) -> H; } }
    handler! { fn many<T>() handles Many: T -> T { last(all), k => k.resume(pure(all.7)) } }

    assert_eq!(last((1, 2, 3, 4, 5, 6, 7, '8')).handle(many()).run(), '8');
}
