use hop::effects::{Yield, generator};
use hop::prelude::*;

fn main() {
    let item = {
        let text = String::from("word");
        let word = text.as_str(); //~ does not live long enough
        generator::iter(susp!(move in Yield<&str> => generator::emit(word).await)).next()
    };
    println!("{item:?}");
}
