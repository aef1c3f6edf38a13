use hop::prelude::*;

effect! {
    Clock {
        fn now() -> u64 { 0 } //~ an operation has no body
        fn sleep(millis: u64);
    }
}

handler! {
    fn frozen<A>() handles Clock: A -> A {
        now(), k => k.resume(pure(0)),
        sleep(_), k => k.resume(pure(())),
    }
}

fn main() {}
