use hop::prelude::*;
use ui_tests::*;

fn limited<F: IntoFuture>(_: F) {}

handler! {
    fn impatient<A>() handles Twice: A -> A {
        twice(body), k => k.resume(susp! {
            limited(body); //~ a sub-computation cannot become a future
            0
        }),
    }
}

fn main() {}
