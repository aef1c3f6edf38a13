use hop::prelude::*;

effect! {
    Pick { fn first<A>(items: impl Iterator<Item = A>) -> Option<A>; } //~ does not know `A`
}

fn main() {}
