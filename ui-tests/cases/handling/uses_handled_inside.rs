use hop::prelude::*;
use ui_tests::*;

fn main() {
    let body = susp!(in Ask, State<u32> => ask().await);
    body.handle(state(0_u32)).handle(ask_outside()).run(); //~ this handler uses `State<u32>`
}
