//! The paper's first escape: `catch {put 0} {()}` with no handler of `State`.

use hop::prelude::*;
use ui_tests::*;

fn main() {
    let body = susp!(in Catch, State<i32> => catch(put(0), pure(())).await);
    body.handle(attempt()).run(); //~ the effect `State<i32>` has no handler
}
