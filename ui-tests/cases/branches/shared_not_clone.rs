use hop::prelude::*;
use ui_tests::*;

struct Secret(u32);

handler! {
    fn constant<A>(#[shared] secret: Secret) handles Ask: A -> A { //~ Clone
        ask(), k => k.resume(pure(secret.0)),
    }
}

fn main() {}
