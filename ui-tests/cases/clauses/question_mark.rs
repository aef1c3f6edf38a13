use hop::prelude::*;
use ui_tests::*;

handler! {
    fn parsing<A>(text: &'static str) handles Ask: A -> Result<A, std::num::ParseIntError> {
        ask(), k => k.resume(text, pure(text.parse()?)), //~ `?` cannot end it
        return x => pure(Ok(x)),
    }
}

fn main() {}
