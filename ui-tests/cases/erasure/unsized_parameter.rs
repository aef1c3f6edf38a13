use hop::prelude::*;

effect! {
    Show { fn show<T: std::fmt::Display + ?Sized>(value: &T); } //~ is `Sized`
}

fn main() {}
