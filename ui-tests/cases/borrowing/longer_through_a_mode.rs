use hop::prelude::*;

struct Picker;

impl Picker {
    #[effectful(; M in once)]
    async fn first<M>(&self, words: &[&str]) -> &'static str { //~ lifetime may not live long enough
        words[0]
    }
}

fn main() {}
