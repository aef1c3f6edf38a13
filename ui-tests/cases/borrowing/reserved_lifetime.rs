use hop::prelude::*;

effect! {
    Words<'site> { fn word() -> &'site str; } //~ choose another name
}

fn main() {}
