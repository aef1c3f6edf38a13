use hop::prelude::*;

effect! {
    Show { fn show(value: impl std::fmt::Display); }
}

handler! {
    fn first<A>() handles Show: A -> Option<Box<dyn std::fmt::Display>> {
        show(value), _ => pure(Some(value.into_box())), //~3 lifetime may not live long enough
        return _ => pure(None),
    }
}

fn main() {}
