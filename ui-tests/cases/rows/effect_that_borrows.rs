use hop::prelude::*;
use ui_tests::*;

#[effectful(State<&'a str>)] //~ `State<&'a str>` cannot borrow for `'a`
async fn remember<'a>(text: &'a str) {
    put(text).await;
}

fn main() {}
