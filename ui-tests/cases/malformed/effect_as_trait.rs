use hop::prelude::*;

effect! {
    pub trait Clock { //~ expected the effect's name
        fn now() -> u64;
    }
}

fn main() {}
