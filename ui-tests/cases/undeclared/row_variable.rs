use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work<R>(body: Susp<'_, (), R>) {
    body.await; //~ `..R`
}

fn main() {}
