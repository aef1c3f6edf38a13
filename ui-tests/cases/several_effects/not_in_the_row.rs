use hop::prelude::*;
use ui_tests::*;

handler! {
    fn both<A>() handles Ask, Log: A -> A {
        Ask::ask(), k => k.resume(pure(1)),
        Log::log(_), k => k.resume(pure(())),
    }
}

fn main() {
    let _ = susp!(in Ask => ask().await).handle(both()); //~ this handler handles `Log`
}
