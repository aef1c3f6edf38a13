use hop::effects::{State, state};
use hop::prelude::*;

#[effectful(State<&'long str>)] //~ lifetime may not live long enough
async fn remember<'long: 'short, 'short>(text: &'short str) {
    state::put(text).await;
}

fn main() {}
