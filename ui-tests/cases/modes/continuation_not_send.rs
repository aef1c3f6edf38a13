use hop::prelude::*;
use ui_tests::*;

handler! {
    fn away<R>() handles Ask: () -> () uses ..R {
        ask(), k => {
            std::thread::scope(|threads| drop(threads.spawn(|| drop(k)))); //~ only a `sendable`
            pure(())
        }
    }
}

fn main() {}
