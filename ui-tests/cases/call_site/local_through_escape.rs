use hop::prelude::*;
use ui_tests::*;

handler! {
    fn stop() handles Ask: usize -> usize {
        ask(), k => k.resume(susp! { //~ borrowed data escapes
            let text = String::from("in the frames that `escape` drops");
            let borrowed = &text;
            escape(susp! { borrowed.len() }).await
        }),
    }
}

fn main() {}
