use hop::prelude::*;
use ui_tests::*;

#[effectful(Log, Ask)]
async fn work() {}

fn reordered() -> Susp<'static, (), Row![Ask, Log]> {
    work() //~ mismatched types
}

fn main() {}
