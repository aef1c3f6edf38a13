use hop::prelude::*;

effect! {
    Pick { fn same<A>(value: &'static A); } //~ has the operation's lifetime
}

fn main() {}
