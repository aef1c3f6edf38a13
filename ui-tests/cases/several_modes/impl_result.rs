use hop::prelude::*;

#[effectful(; once, multi)]
async fn numbers() -> impl Iterator<Item = u32> { //~ each mode would give another type
    0..3
}

fn main() {}
