use hop::prelude::*;
use ui_tests::*;

effect! {
    Lambda { fn call(body: Susp<'static, u32, Row![Ask]>) -> u32; }
}

handler! {
    fn lambda<A>() handles Lambda: A -> A {
        call(body), k => k.resume(body), //~ the effect `Ask` may have no handler at the call site
    }
}

fn main() {}
