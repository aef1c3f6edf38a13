use hop::prelude::*;
use ui_tests::*;

fn main() {
    let _ = susp!(in Log => {
        std::thread::scope(|threads| {
            threads.spawn(|| drop(hop::future! { log("").await })); //~ thread
        });
    });
}
