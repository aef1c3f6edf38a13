use hop::prelude::*;

#[effectful(hop::effects::State<&str>)] //~ name this lifetime
async fn remember(text: &str) {
    hop::effects::state::put(text).await;
}

fn main() {}
