use hop::effects::{State, state};
use hop::prelude::*;

#[effectful(State<&'static str>, Async)] //~ lifetime may not live long enough
async fn remember<'short>(text: &'short str) {
    hop::future!(in State<&'short str>, Async => state::put(text).await).await;
}

fn main() {}
