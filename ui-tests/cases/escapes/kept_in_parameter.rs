use hop::prelude::*;
use ui_tests::*;

handler! {
    fn keep<A>(last: Option<Susp<'static, u32, Row![Twice]>>) handles Twice: A -> A {
        twice(body), k => k.resume(Some(body), pure(0)), //~ `body` belongs to the call site
    }
}

fn main() {}
