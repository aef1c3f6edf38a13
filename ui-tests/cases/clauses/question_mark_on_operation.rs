use hop::prelude::*;
use ui_tests::*;

handler! {
    fn asking<A>() handles Flip: A -> Option<A> uses Ask {
        flip(), k => k.resume(pure(ask()? > 0)), //~ `?` takes a `Result` or an `Option`
        return x => pure(Some(x)),
    }
}

fn main() {}
