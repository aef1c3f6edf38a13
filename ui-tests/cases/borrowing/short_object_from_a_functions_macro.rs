use hop::effects::{State, state};
use hop::prelude::*;

macro_rules! counter {
    () => { Box<dyn Fn() -> usize> };
}

#[effectful(State<counter!()>)]
async fn remember() {
    let text = String::from("word");
    let word = text.as_str(); //~ does not live long enough
    state::put(Box::new(move || word.len()) as Box<dyn Fn() -> usize>).await;
}

fn main() {}
