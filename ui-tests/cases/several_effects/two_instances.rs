use hop::prelude::*;
use ui_tests::*;

handler! {
    fn both<A>() handles State<u8>, State<char>: A -> A {
        State::get(), k => k.resume(pure(1)), //~ write `State<u8>::get` or `State<char>::get`
    }
}

fn main() {}
