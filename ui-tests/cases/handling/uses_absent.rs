use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Ask => ask().await).handle(ask_outside()).run(); //~ this handler uses `State<u32>`
}
