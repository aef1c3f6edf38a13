use hop::prelude::*;
use ui_tests::*;

struct Ticket;

fn main() {
    susp!(in Flip; multi => Ticket).handle(all()).run(); //~ `Ticket: Clone`
}
