use hop::prelude::*;

effect! {
    Files { fn open<T>(then: Susp<T>) -> std::io::Result<T>; } //~ spell both of its types
}

fn main() {}
