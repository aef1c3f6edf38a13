use hop::prelude::*;
use ui_tests::*;
use std::rc::Rc;

handler! {
    #[modes(once, sendable)]
    fn shared<A>(n: Rc<u32>) handles Ask: A -> A { //~ `Rc<u32>` cannot be sent
        ask(), k => k.resume(n.clone(), pure(*n)),
    }
}

fn main() {}
