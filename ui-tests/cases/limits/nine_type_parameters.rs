use hop::prelude::*;

effect! {
    Many { fn many<A, B, C, D, E, F, G, H, I>(all: (A, B, C, D, E, F, G, H, I)); } //~ at most 8 type parameters
}

fn main() {}
