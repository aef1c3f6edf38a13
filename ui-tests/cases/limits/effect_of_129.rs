use hop::prelude::*;

macro_rules! effect_of {
    ($($name:ident)*) => { effect! { Wide { $(fn $name();)* } } };
}

effect_of! {
    a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 aa ab ac ad ae af b0 b1 b2 b3 b4 b5 b6 b7 b8 b9 ba bb bc bd be bf
    c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 ca cb cc cd ce cf d0 d1 d2 d3 d4 d5 d6 d7 d8 d9 da db dc dd de df
    e0 e1 e2 e3 e4 e5 e6 e7 e8 e9 ea eb ec ed ee ef f0 f1 f2 f3 f4 f5 f6 f7 f8 f9 fa fb fc fd fe ff
    g0 g1 g2 g3 g4 g5 g6 g7 g8 g9 ga gb gc gd ge gf h0 h1 h2 h3 h4 h5 h6 h7 h8 h9 ha hb hc hd he hf
    one_more //~ an effect has at most 128 operations
}

fn main() {}
