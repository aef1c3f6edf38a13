use hop::prelude::*;

#[effectful(; M in once, multi)] //~ declare `M`
async fn double(body: Susp<'_, u32, Row![], Row![], M>) -> u32 {
    body.await * 2
}

fn main() {}
