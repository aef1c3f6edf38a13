use hop::prelude::*;
use std::rc::Rc;
use ui_tests::*;

macro_rules! show {
    ($value:expr) => { println!("{:?}", $value) };
}

#[effectful(Flip; multi)]
async fn work(shown: Rc<u8>, split: (Rc<u8>, Rc<u8>), harmless: String) -> bool {
    let (text, cell) = (String::new(), std::cell::RefCell::new(0));
    show!((&shown, &harmless, &text));
    drop(split.0);
    let borrowing = cell.borrow();
    let _ = borrowing.to_string();
    flip().await
}

// This case is here for its warnings. It has to fail, and only a lint leaves those in place.
#[deny(unused_variables)]
fn main() {
    let unused = work; //~ unused variable
}
