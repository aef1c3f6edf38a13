use hop::prelude::*;

effect! {
    Names { fn name() -> impl std::fmt::Display; } //~ only the caller's arguments
}

fn main() {}
