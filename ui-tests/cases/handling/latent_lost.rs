use hop::prelude::*;
use ui_tests::*;

fn main() {
    let handled = susp!(in Ask, State<u32> => ask().await).handle(state(0_u32));
    let body = susp!(in Ask => handled.await);
    body.handle(ask_at_site()).run(); //~ this handler needs `State<u32>`
}
