use hop::prelude::*;
use ui_tests::*;

handler! {
    fn first<'a>() handles Log: () -> &'a str {
        log(line), _ => pure(line), //~ `line` belongs to the call site
        return () => pure(""),
    }
}

fn main() {}
