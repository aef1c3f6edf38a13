use hop::Accepts;
use hop::prelude::*;

struct Forged;

impl Accepts<(), Once, Row![], Forged> for Row![Async] { //~ not all trait items implemented
    type Rest = Row![];
}

fn main() {}
