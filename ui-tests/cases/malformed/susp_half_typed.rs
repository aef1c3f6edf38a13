use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Log => log("").await.).handle(quiet()).run(); //~ unexpected token
}
