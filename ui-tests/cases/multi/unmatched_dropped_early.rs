use hop::prelude::*;
use std::rc::Rc;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work(first: Rc<u8>, second: Rc<u8>) -> bool {
    let (guarded, narrowed) = (Some(first), Some((second, 0)));
    let is_zero = matches!(guarded, Some(number) if *number == 0);
    if let Some(_pair @ (_, 1)) = narrowed {}
    flip().await && is_zero
}

// This case is here for its warnings. It has to fail, and only a lint leaves those in place.
#[deny(unused_variables)]
fn main() {
    let unused = work; //~ unused variable
}
