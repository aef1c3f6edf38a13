use hop::prelude::*;
use ui_tests::*;

#[derive(Clone)]
struct Person {
    name: String,
}

#[effectful(Flip; multi)]
async fn work(person: Person) -> usize {
    let name = &person.name; //~ `person`
    if flip().await { name.len() } else { 0 }
}

fn main() {}
