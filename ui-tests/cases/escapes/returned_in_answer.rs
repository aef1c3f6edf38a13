use hop::prelude::*;
use ui_tests::*;

handler! {
    fn leak() handles Twice: () -> Option<Susp<'static, u32, Row![Twice]>> {
        twice(body), _ => pure(Some(body)), //~ `body` belongs to the call site
        return () => pure(None),
    }
}

fn main() {}
