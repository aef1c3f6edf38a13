use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Catch; sendable => ()).handle(attempt()).run(); //~ mode
}
