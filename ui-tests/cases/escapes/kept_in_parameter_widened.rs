use hop::prelude::*;
use ui_tests::*;

handler! {
    fn keep<A>(last: Option<Susp<'static, u32, Row![Twice]>>) handles Twice: A -> A {
        twice(body), k => k.resume(Some(body.widen()), pure(0)), //~ sub-computation
    }
}

fn main() {}
