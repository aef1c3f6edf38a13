use hop::prelude::*;
use ui_tests::*;

handler! {
    fn many<A>(a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8, i: u8) //~ a handler has at most 8 parameters
        handles Ask: A -> A
    {
        ask(), k => k.resume(a, b, c, d, e, f, g, h, i, pure(0)),
    }
}

fn main() {
    ask().handle(many(1, 2, 3, 4, 5, 6, 7, 8, 9)).run();
}
