use hop::prelude::*;
use ui_tests::*;

handler! {
    fn doubled() handles Ask: u32 -> u32 { ask(), k => k.resume(pure(2)) }
}

fn main() {
    susp!(in Ask => "text").handle(doubled()).run(); //~ `u32`
}
