//! A captured continuation still needs a handler of the effects that were outside its own.

use hop::prelude::*;
use ui_tests::*;

struct Paused<'a, R>(Option<Susp<'a, Self, R>>);

handler! {
    fn pause<'a, R>() handles Log: () -> Paused<'a, R> uses ..R within 'a {
        log(_), k => pure(Paused(Some(k.resume(pure(()))))),
        return () => pure(Paused(None)),
    }
}

fn main() {
    let body = susp!(in Log, State<u32> => log(&get().await.to_string()).await);
    let (paused, _) = body.handle(pause()).handle(state(0)).run();
    paused.0.unwrap().run(); //~ the effect `State<u32>` has no handler
}
