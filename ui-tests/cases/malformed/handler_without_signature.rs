use hop::prelude::*;
use ui_tests::*;

handler! {
    fn constant<A>() -> A { //~ expected `handles Effect: Body -> Answer`
        ask(), k => k.resume(pure(1)),
    }
}

fn main() {
    ask().handle(constant()).run();
}
