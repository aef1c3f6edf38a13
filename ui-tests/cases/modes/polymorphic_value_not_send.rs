use hop::prelude::*;
use ui_tests::*;
use std::rc::Rc;

#[effectful(Pick; sendable)]
async fn work() {
    either(Rc::new(1_u8), Rc::new(2)).await; //~2 `Rc<u8>` cannot be sent
}

fn main() {}
