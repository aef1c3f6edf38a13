use hop::prelude::*;
use std::cell::RefCell;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work(seen: Option<RefCell<u32>>) -> u32 {
    match seen {
        Some(cell) if cell.replace(1) == 0 && flip().await => cell.take(), //~ only a clone
        _ => 0,
    }
}

fn main() {}
