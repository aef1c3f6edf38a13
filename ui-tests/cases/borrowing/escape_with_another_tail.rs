use hop::Continuation;
use hop::prelude::*;
use ui_tests::*;

#[effectful(..R)]
async fn forget<'a, R: 'a>(
    k: Continuation<'a, 'a, u32, (), (), Row![Ask]>,
    code: Susp<'a, (), R>,
) -> Susp<'a, ()> {
    k.resume(susp! { escape(code).await }) //~2 the effects `..R` are neither declared nor handled
}

fn main() {}
