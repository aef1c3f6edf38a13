use hop::concurrent::join;
use hop::prelude::*;

async fn both() -> (u8, u8) {
    join(pure(1), pure(2)).await //~ is not itself a future
}

fn main() {}
