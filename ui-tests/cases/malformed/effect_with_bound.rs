use hop::prelude::*;

effect! {
    Show { fn show<T: std::fmt::Debug>(value: T); } //~ takes no bounds
}

fn main() {}
