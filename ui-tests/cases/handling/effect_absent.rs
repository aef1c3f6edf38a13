use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Log => ()).handle(attempt()).handle(quiet()).run(); //~ this handler handles `Catch`
}
