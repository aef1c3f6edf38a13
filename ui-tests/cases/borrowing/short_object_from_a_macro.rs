use hop::effects::{State, state};
use hop::susp;

macro_rules! Row {
    () => { State<Box<dyn Fn() -> usize>> };
}

fn main() {
    let _ = susp!(in Row!() => {
        let text = String::from("word");
        let word = text.as_str(); //~ does not live long enough
        state::put(Box::new(move || word.len()) as Box<dyn Fn() -> usize>).await;
    });
}
