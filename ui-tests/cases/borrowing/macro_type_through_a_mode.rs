use hop::prelude::*;

macro_rules! counter {
    () => { Box<dyn Fn() -> usize> };
}

struct Maker;

impl Maker {
    #[effectful(; M in once)]
    async fn make<M>(&self, word: &str) -> counter!() { //~ spells its types in full
        Box::new(move || word.len())
    }
}

fn main() {}
