use hop::prelude::*;

effect! {
    Pick { fn look<A>(value: &A); }
}

#[effectful(Pick; sendable)]
async fn work() {
    look(&std::cell::Cell::new(1)).await; //~2 cannot be shared between threads
}

fn main() {}
