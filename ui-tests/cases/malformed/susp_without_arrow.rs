use hop::prelude::*;
#[allow(unused_imports)]
use ui_tests::*;

fn main() {
    let _ = susp!(in Log { log("").await }); //~ `=>`
}
