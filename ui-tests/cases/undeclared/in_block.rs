use hop::prelude::*;
use ui_tests::*;

fn main() {
    let _ = susp! { ask().await }; //~ the effect `Ask` is not declared
}
