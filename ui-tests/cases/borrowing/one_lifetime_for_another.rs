use hop::effects::{State, state};
use hop::prelude::*;

#[effectful(State<&'long str>)]
async fn remember<'long: 'short, 'short>(text: &'short str) {
    state::put(text).await; //~ lifetime may not live long enough
}

fn main() {}
