use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() {
    escape(pure(())).await //~ `escape` is used outside a resumption
}

fn main() {}
