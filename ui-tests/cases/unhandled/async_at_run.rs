use hop::prelude::*;

fn main() {
    susp!(in Async => std::future::ready(1).await).run(); //~ `Async`
}
