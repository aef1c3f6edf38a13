use hop::prelude::*;

fn main() {
    let mut count = 0;
    let body = susp!(multi => count += 1); //~ `count`
    body.run();
    println!("{count}");
}
