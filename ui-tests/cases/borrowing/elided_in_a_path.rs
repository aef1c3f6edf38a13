use hop::effects::{State, state};
use hop::susp;

struct Word<'s>(&'s str);

fn main() {
    let _ = susp!(in State<Word> => {
        let text = String::from("word");
        let word = text.as_str(); //~ does not live long enough
        state::put(Word(word)).await;
    });
}
