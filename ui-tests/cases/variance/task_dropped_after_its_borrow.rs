use hop::prelude::*;

fn main() {
    let _task;
    let text = String::from("dropped first");
    let borrowed = &text; //~ `text` does not live long enough
    _task = susp!(move => borrowed.len()).into_future();
}
