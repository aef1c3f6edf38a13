use hop::prelude::*;

effect! {
    Config { fn save<T: std::hash::Hash>(value: T); } //~ declare a raw operation
}

fn main() {}
