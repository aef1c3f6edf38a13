use hop::prelude::*;

#[effectful(; M in once, sendable)]
async fn counter<M>() -> Box<dyn Fn() -> usize + Send> {
    let text = String::from("word");
    let word = text.as_str(); //~ does not live long enough
    Box::new(move || word.len())
}

fn main() {}
