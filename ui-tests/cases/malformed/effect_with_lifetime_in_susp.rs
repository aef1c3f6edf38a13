use hop::prelude::*;

effect! {
    Transaction { fn atomically<T>(body: Susp<'_, T>) -> T; } //~ is written `Susp<T>`
}

fn main() {}
