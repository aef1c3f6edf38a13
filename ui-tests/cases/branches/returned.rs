use hop::prelude::*;
use ui_tests::*;

fn main() {
    let _ = susp!(in Log => {
        hop::future! { log("").await } //~ a_future_cannot_leave_its_body
    });
}
