use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Log => ()).allow::<Log>().handle(quiet()).handle(quiet()).run(); //~3 type annotations needed
}
