use hop::prelude::*;
use std::cell::Cell;

#[effectful(; multi)]
async fn work() -> u32 {
    let count = Cell::new(0_u32);
    susp! { count.set(5) }.await; //~ only a clone of the `Cell<u32>`
    count.get()
}

fn main() {}
