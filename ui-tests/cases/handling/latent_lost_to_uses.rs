use hop::prelude::*;
use ui_tests::*;

handler! {
    fn asking<A>() handles Log: A -> A uses Ask {
        log(_), k => {
            ask().await;
            k.resume(pure(()))
        }
    }
}

fn main() {
    let body = susp!(in Log, Ask, State<u32> => log("").await).handle(state(0_u32));
    body.handle(asking()).handle(ask_at_site()).run(); //~ this handler needs `State<u32>`
}
