use hop::prelude::*;
use ui_tests::*;

handler! {
    fn last() handles Log: () -> () uses Ask {
        log(line), k => {
            drop(k);
            ask().await;
            println!("{line}"); //~ `line` belongs to the call site
            pure(())
        }
    }
}

fn main() {}
