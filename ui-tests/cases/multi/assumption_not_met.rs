use hop::prelude::*;
use std::num::Wrapping;
use ui_tests::*;

macro_rules! assert {
    ($condition:expr $(, $message:expr)?) => {
        if std::env::var_os("CHECKS").is_some() && !$condition {
            std::process::abort();
        }
    };
}

macro_rules! todo {
    () => {
        eprintln!("not done yet")
    };
}

#[effectful(Flip; multi)]
async fn work(next: fn() -> usize) {
    let mut totals = [Wrapping(0); 2];
    totals[next()] += u8::from(flip().await);
    assert!(flip().await);
    println!("{totals:?}");
    todo!();
}

// This case is here for its warnings. It has to fail, and only a lint leaves those in place.
#[deny(unused_variables)]
fn main() {
    let unused = work; //~ unused variable
}
