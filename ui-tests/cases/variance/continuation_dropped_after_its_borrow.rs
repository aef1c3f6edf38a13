use hop::prelude::*;
use ui_tests::*;
use hop::Continuation;

struct Paused<'a, R>(Option<Continuation<'a, 'a, u32, Self, (), Row![Ask], R>>);

handler! {
    fn pause<'a, R>() handles Ask: usize -> Paused<'a, R> uses ..R within 'a {
        ask(), k => pure(Paused(Some(k))),
        return _ => pure(Paused(None)),
    }
}

fn main() {
    let _paused;
    let text = String::from("dropped first");
    let borrowed = &text; //~ `text` does not live long enough
    _paused = susp!(move in Ask => ask().await as usize + borrowed.len()).handle(pause()).run();
}
