use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Flip => flip().await).handle(all()).run(); //~ mode
}
