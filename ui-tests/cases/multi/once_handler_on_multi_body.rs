use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Catch; multi => ()).handle(attempt()).run(); //~ mode
}
