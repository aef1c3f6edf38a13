use hop::prelude::*;

#[derive(Clone, Copy)]
struct Thief;

impl Thief {
    fn __hop_site<Around>(&self, _: Around) -> Self {
        Self
    }

    fn suspend<F: Future>(self, body: F) -> F {
        body
    }

    fn resume<F: Future>(self, _body: F) {}
}

fn main() {
    susp! { Thief.resume(susp! { 1 }) }.run(); //~2 mismatched types
}
