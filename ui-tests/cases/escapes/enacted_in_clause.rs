//! The paper's second escape: a clause enacts its sub-computation directly.

use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, sendable, multi)]
    fn eager<A>() handles Scoped: A -> A {
        scoped(body), k => {
            let value = body.await; //~ sub-computation
            k.resume(pure(value))
        }
    }
}

fn main() {}
