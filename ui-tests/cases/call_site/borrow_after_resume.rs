use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable)]
    fn sum() handles Log: usize -> usize {
        log(line), k => susp! {
            let rest = k.resume(pure(())).await;
            rest + line.len() //~ `line` belongs to the call site
        },
    }
}

fn main() {}
