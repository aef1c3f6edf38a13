//! Rows spelled without nesting, so that lints do not find a user's `Row![…]` too complex.

use super::{Cons, Nil};

pub type Row1<A, R = Nil> = Cons<A, R>;
pub type Row2<A, B, R = Nil> = Cons<A, Row1<B, R>>;
pub type Row3<A, B, C, R = Nil> = Cons<A, Row2<B, C, R>>;
pub type Row4<A, B, C, D, R = Nil> = Cons<A, Row3<B, C, D, R>>;
pub type Row5<A, B, C, D, E, R = Nil> = Cons<A, Row4<B, C, D, E, R>>;
pub type Row6<A, B, C, D, E, F, R = Nil> = Cons<A, Row5<B, C, D, E, F, R>>;
pub type Row7<A, B, C, D, E, F, G, R = Nil> = Cons<A, Row6<B, C, D, E, F, G, R>>;
pub type Row8<A, B, C, D, E, F, G, H, R = Nil> = Cons<A, Row7<B, C, D, E, F, G, H, R>>;
