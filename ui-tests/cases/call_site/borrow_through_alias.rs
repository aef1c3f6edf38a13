use hop::prelude::*;
use ui_tests::*;

handler! {
    fn sum() handles Log: usize -> usize {
        log(line), k => { //~ lifetime may not live long enough
            let trimmed = line.trim();
            susp! { k.resume(pure(())).await + trimmed.len() }
        }
    }
}

fn main() {}
