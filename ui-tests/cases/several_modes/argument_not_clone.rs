use hop::prelude::*;
use ui_tests::*;

struct Ticket;

#[effectful(Ask; once, multi)]
async fn keep<T>(value: T) -> T {
    ask().await;
    value
}

#[effectful(Ask; multi)]
async fn search() {
    keep(Ticket).await; //~ `Ticket: Clone`
}

fn main() {}
