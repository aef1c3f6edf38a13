use hop::prelude::*;
use ui_tests::*;

fn main() {
    let _ = susp!(in Ask => {
        type Ask = Log;
        log("").await //~ the effect `Log` is not declared here
    });
}
