use hop::prelude::*;
use ui_tests::*;

fn main() {
    let body = susp!(in Log, State<i32> => put(1).await);
    body.handle(quiet()).run(); //~ the effect `State<i32>` has no handler
}
