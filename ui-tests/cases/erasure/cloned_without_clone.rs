use hop::prelude::*;

effect! {
    Show { fn pair<A: std::fmt::Debug>(value: A) -> (A, A); }
}

handler! {
    fn copying<T>() handles Show: T -> T {
        pair(value), k => k.resume(pure((value.clone(), value))), //~ `clone`
    }
}

fn main() {}
