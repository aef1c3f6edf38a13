use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::{Reader, reader};
use hop::prelude::*;

fn main() {
    let text = String::new();
    let body = susp!(in Yield<()>, Reader<&str> => emit(()).await);
    let _kept = match body.handle(generator::step()).handle(reader::with(&*text)).run() {
        Step::Item((), rest) => hop::bracket((), move |_| rest.cancel(), pure),
        Step::Done(()) => return,
    };
    drop(text); //~ cannot move out of `text`
}
