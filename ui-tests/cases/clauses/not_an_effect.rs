use hop::prelude::*;

handler! {
    fn confused<A>() handles String: A -> A { //~3 `String` is not an effect
        ask(), k => k.resume(pure(1)),
    }
}

fn main() {}
