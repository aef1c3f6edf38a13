use hop::prelude::*;
use ui_tests::*;

struct Paused<'a, R>(Option<Susp<'a, Self, R>>);

handler! {
    fn pause<'a, R>() handles Ask: () -> Paused<'a, R> uses ..R {
        ask(), k => pure(Paused(Some(k.resume(pure(1))))), //~ lifetime
        return () => pure(Paused(None)),
    }
}

fn main() {}
