use hop::prelude::*;
use ui_tests::*;

#[test]
fn a_used_effect_is_handled_outside() {
    let body = susp!(in Ask => ask().await).allow::<State<u32>>();
    assert_eq!(body.handle(ask_outside()).handle(state(7)).run(), (7, 7));
}

#[test]
fn a_latent_effect_is_handled_on_either_side() {
    let body = || susp!(in Ask, State<u32> => ask().await);
    assert_eq!(body().handle(state(7_u32)).handle(ask_at_site()).run(), (7, 7));
    assert_eq!(body().handle(ask_at_site()).handle(state(7)).run(), (7, 7));
}
