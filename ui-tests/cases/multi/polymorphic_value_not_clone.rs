use hop::prelude::*;
use ui_tests::*;

struct Ticket;

#[effectful(Pick; multi)]
async fn work() {
    either(Ticket, Ticket).await; //~2 `Ticket
}

fn main() {}
