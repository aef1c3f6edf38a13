use hop::prelude::*;

#[effectful(; multi)]
async fn work() -> u32 {
    let mut count = 0;
    macro_rules! bump {
        () => { count += 1 }; //~ `count`
    }
    susp! { bump!() }.await;
    count
}

fn main() {}
