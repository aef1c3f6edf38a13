use hop::prelude::*;

fn lengthen<'a>(body: Susp<'a, ()>) -> Susp<'static, ()> {
    body //~ lifetime may not live long enough
}

fn main() {}
