use hop::prelude::*;
use ui_tests::*;

fn main() {
    let body = susp!(in Log, Async => log("hello").await).handle(quiet());
    futures::executor::block_on(body); //~2 a suspension is not itself a future
}
