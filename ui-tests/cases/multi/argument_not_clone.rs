use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work(out: &mut Vec<bool>) { //~ not `Clone`
    let heads = flip().await;
    out.push(heads);
}

fn main() {}
