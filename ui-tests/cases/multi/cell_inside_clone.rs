use hop::prelude::*;
use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone)]
struct Counters {
    own: Cell<u8>,
    shared: Rc<Cell<u8>>,
}

#[effectful(; multi)]
async fn work(counters: Counters, on_heap: Vec<Cell<u8>>) -> u8 {
    susp! { counters.own.set(1) }.await;
    susp! { on_heap[0].set(1) }.await;
    counters.own.get() + counters.shared.get() + on_heap[0].get()
}

// This case is here for its warnings. It has to fail, and only a lint leaves those in place.
#[deny(unused_variables)]
fn main() {
    let unused = work; //~ unused variable
}
