use hop::prelude::*;
use ui_tests::*;

#[derive(Clone)]
struct Person {
    name: String,
}

impl Person {
    #[effectful(Flip; multi)]
    async fn agrees(&self) -> bool {
        flip().await && !self.name.is_empty()
    }
}

#[effectful(Flip; multi)]
async fn work(person: Person) -> bool {
    person.agrees().await //~ `person`
}

fn main() {}
