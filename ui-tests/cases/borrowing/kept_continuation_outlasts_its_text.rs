use hop::effects::{Reader, Yield, generator, reader};
use hop::prelude::*;

fn main() {
    let body = susp!(in Yield<()>, Reader<&str> => {
        let _held = reader::ask().await;
        generator::emit(()).await;
    });
    let _paused;
    let text = String::from("word");
    _paused = body.handle(generator::step()).handle(reader::with(text.as_str())).run(); //~ does not live long enough
}
