use hop::prelude::*;
use hop::Opaque;

fn rebrand<'short, 'long: 'short>(value: Opaque<'long, 0, Once>) -> Opaque<'short, 0, Once> {
    value //~ lifetime may not live long enough
}

fn main() {}
