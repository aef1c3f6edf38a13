use hop::prelude::*;

#[effectful(; M in once, multi)]
async fn double<M>(body: Susp<'_, u32, Row![], Row![], M>) -> u32 {
    body.await * 2
}

fn main() {
    double(susp!(sendable => 1)).run(); //~ cannot take the mode `Sendable`
}
