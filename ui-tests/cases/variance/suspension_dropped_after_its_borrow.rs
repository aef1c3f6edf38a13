use hop::prelude::*;

fn main() {
    let _body: Susp<'_, usize>;
    let text = String::from("dropped first");
    let borrowed = &text; //~ `text` does not live long enough
    _body = susp!(move => borrowed.len());
}
