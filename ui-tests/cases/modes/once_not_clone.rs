use hop::prelude::*;

fn main() {
    let body = susp! { 1 };
    body.clone().run(); //~ the method `clone`
}
