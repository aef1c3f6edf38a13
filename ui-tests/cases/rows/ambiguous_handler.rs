use hop::prelude::*;
use ui_tests::*;

fn main() {
    let body = susp!(in State<i32>, State<bool> => ());
    let _ = body.handle(state(Default::default())); //~2 type annotations needed
}
