use hop::prelude::*;
use ui_tests::*;
use hop::Continuation;

struct Waiting<'a, R>(Continuation<'a, 'a, u32, (), (Option<Self>,), Row![Twice], R>);

handler! {
    fn swap<'a, R>(other: Option<Waiting<'a, R>>) handles Twice: () -> () uses ..R within 'a {
        twice(body), k => match other {
            Some(Waiting(earlier)) => earlier.resume(None, body), //~ sub-computation
            None => k.resume(None, body),
        },
    }
}

fn main() {}
