use hop::prelude::*;
#[allow(unused_imports)]
use ui_tests::*;

handler! {
    fn count<A>(#[implicit] n: u32) handles Ask: A -> A { //~ expected the argument's value
        ask(), k => k.resume(n + 1, pure(n)),
    }
}

fn main() {}
