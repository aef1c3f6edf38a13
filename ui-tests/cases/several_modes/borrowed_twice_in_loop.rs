use hop::prelude::*;
use ui_tests::*;

#[effectful(Flip; once, multi)]
async fn work(mut names: Vec<String>) {
    while flip().await {
        let first = &names[0];
        names.clear(); //~ cannot borrow `names` as mutable
        drop(first.clone());
    }
}

fn main() {}
