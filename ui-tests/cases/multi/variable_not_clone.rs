use hop::prelude::*;
use ui_tests::*;

struct Ticket(u32);

#[effectful(Flip; multi)]
async fn work() -> u32 {
    let ticket = Ticket(1); //~ not `Clone`
    if flip().await { ticket.0 } else { 0 }
}

fn main() {}
