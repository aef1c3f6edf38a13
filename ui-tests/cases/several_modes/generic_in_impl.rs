use hop::prelude::*;

struct Runner;

impl Runner {
    #[effectful(; once, multi)] //~3 not supported in `trait`s or `impl`s
    async fn keep<T>(value: T) -> T {
        value
    }
}

fn main() {}
