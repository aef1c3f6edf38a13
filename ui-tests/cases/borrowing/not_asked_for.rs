use hop::prelude::*;
use ui_tests::*;

#[effectful(State<&'a str>)] //~ cannot borrow, as the declaration of its effect does not ask to
async fn remember<'a>(text: &'a str) {
    put(text).await;
}

fn main() {}
