use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn parsing<A>(text: &'static str) handles Ask: A -> A {
        ask(), k => k.resume(text, pure(text.parse::<u32>()?)), //~ this `?` cannot end the clause
    }
}

fn main() {}
