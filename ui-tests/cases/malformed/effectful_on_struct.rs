use hop::prelude::*;
#[allow(unused_imports)]
use ui_tests::*;

#[effectful(Ask)]
struct Work; //~ goes on an `async fn`

fn main() {}
