use hop::prelude::*;
use ui_tests::*;

#[effectful(Ask, Async)]
async fn work() {
    let _ = futures::future::join(ask(), async {}); //~2 the effect `Ask` has no handler
}

fn main() {}
