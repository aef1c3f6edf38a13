use hop::prelude::*;
use ui_tests::*;

fn main() {
    susp!(in Log => ()).handle(quiet::<()>).run(); //~ is not a handler
}
