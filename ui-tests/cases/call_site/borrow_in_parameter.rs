use hop::prelude::*;
use ui_tests::*;

handler! {
    fn last<A>(seen: &'static str) handles Log: A -> A {
        log(line), k => k.resume(line, pure(())), //~ `line` belongs to the call site
    }
}

fn main() {}
