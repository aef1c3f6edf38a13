use hop::prelude::*;

struct Runner;

impl Runner {
    #[effectful(; M in once, multi)]
    async fn run<M>(&self, make: impl Fn() -> Susp<'static, u32, Row![], Row![], M>) -> u32 { //~ cannot stand in a bound
        make().await
    }
}

fn main() {}
