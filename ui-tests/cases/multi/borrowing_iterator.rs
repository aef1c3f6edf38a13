use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work() -> u32 {
    let numbers = vec![1, 2];
    let mut total = 0;
    for number in numbers.iter() { //~ cannot borrow its local
        total += if flip().await { *number } else { 0 };
    }
    total
}

fn main() {}
