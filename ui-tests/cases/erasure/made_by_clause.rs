use hop::prelude::*;

trait Decode {
    fn decode(text: &str) -> Self;
}

effect! {
    Config { fn load<T: Decode>(key: &str) -> T; } //~ declare a raw operation
}

fn main() {}
