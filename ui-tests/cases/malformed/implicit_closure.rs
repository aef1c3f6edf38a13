use hop::prelude::*;

effect! {
    Map { fn map(#[implicit(|n| n)] change: impl Fn(u32) -> u32); } //~ an implicit argument has an ordinary type
}

fn main() {}
