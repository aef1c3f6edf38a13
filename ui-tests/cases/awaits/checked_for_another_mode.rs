use hop::__private::{Closed, Nil, Scope};
use hop::prelude::*;

struct Smuggled<C>(C);

impl<C> Smuggled<C> {
    fn __hop_enact<S>(self, _: S) -> C {
        self.0
    }
}

fn main() {
    let once = || Smuggled(pure(1).__hop_enact(Scope::<Nil, Closed, Once>::NEW));
    susp!(move sendable => once().await).run(); //~ mismatched types
}
