use hop::prelude::*;
use ui_tests::*;

fn main() {
    let _ = susp!(in Log { log("").await }); //~ `=>`
}
