use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Ask => ask().await).handle(ask_at_site()).run(); //~ this handler needs `State<u32>`
}
