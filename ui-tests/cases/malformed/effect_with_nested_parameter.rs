use hop::prelude::*;

effect! {
    Boxes { fn unbox<A>(value: Box<A>) -> A; } //~ `A` cannot stand inside `Box<A>`
}

fn main() {}
