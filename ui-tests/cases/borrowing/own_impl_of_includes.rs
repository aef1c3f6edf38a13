use hop::prelude::*;
use hop::row::Includes;

struct Forged;

impl<E> Includes<Row![], Forged> for Row![E] { //~ not all trait items implemented
    type Rest = Row![];
}

fn main() {}
