use hop::prelude::*;
use ui_tests::*;

handler! {
    fn stop() handles Log: usize -> usize {
        log(line), k => k.resume(susp! {
            escape(susp! { line.len() }).await //~ `line` belongs to the call site, which `escape` drops
        }),
    }
}

fn main() {}
