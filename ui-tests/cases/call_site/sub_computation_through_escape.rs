use hop::prelude::*;
use ui_tests::*;

handler! {
    fn stop() handles Twice: u32 -> u32 {
        twice(body), k => k.resume(susp! { escape(body).await }), //~2 sub-computation
    }
}

fn main() {}
