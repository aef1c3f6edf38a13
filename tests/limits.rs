//! The largest row and effect that the macros accept, and a long body, in every mode and with the
//! compiler's default settings.
#![forbid(unsafe_code)]

use hop::prelude::*;

effect! { Nth<const N: usize> { fn nth() -> usize; } }

handler! {
    #[modes(once, sendable, multi)]
    fn number<const N: usize, A>() handles Nth<N>: A -> A {
        nth(), k => k.resume(pure(N)),
    }
}

/// Each label is searched for from the far end of the row, by `.await`, `.widen()` and `.handle`.
macro_rules! wide_row {
    ($mode:ident) => {
        wide_row! {
            $mode,
            [
                0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30
                31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47
            ]
            [
                47 46 45 44 43 42 41 40 39 38 37 36 35 34 33 32 31 30 29 28 27 26 25 24 23 22 21 20
                19 18 17 16 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0
            ]
        }
    };
    ($mode:ident, [$($n:literal)*] [$($reversed:literal)*]) => {
        #[test]
        fn a_row_has_48_effects() {
            #[effectful($(Nth<$n>),*; $mode)]
            async fn sum() -> usize {
                let mut sum = 0;
                $(sum += nth::<$n>().await;)*
                sum
            }

            let doubled = susp!(in $(Nth<$reversed>),*; $mode => sum().await * 2);
            let widened = doubled.widen::<Row![$(Nth<$n>),*], _>();
            assert_eq!(widened$(.handle(number::<$reversed, _>()))*.run(), 47 * 48);
        }
    };
}

macro_rules! wide_effect {
    ($($name:ident)*) => {
        effect! { Wide { $(fn $name() -> &'static str;)* } }

        handler! {
            #[modes(once, sendable, multi)]
            fn names<A>() handles Wide: A -> A {
                $($name(), k => k.resume(pure(stringify!($name))),)*
            }
        }
    };
}

wide_effect! {
    a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 aa ab ac ad ae af b0 b1 b2 b3 b4 b5 b6 b7 b8 b9 ba bb bc bd be bf
    c0 c1 c2 c3 c4 c5 c6 c7 c8 c9 ca cb cc cd ce cf d0 d1 d2 d3 d4 d5 d6 d7 d8 d9 da db dc dd de df
    e0 e1 e2 e3 e4 e5 e6 e7 e8 e9 ea eb ec ed ee ef f0 f1 f2 f3 f4 f5 f6 f7 f8 f9 fa fb fc fd fe ff
    g0 g1 g2 g3 g4 g5 g6 g7 g8 g9 ga gb gc gd ge gf h0 h1 h2 h3 h4 h5 h6 h7 h8 h9 ha hb hc hd he hf
}

/// Repeats the statements of a body, by each of the factors in turn.
macro_rules! long_body {
    ($mode:ident, $sum:ident, [5 $($factors:tt)*] $($body:tt)*) => {
        long_body!($mode, $sum, [$($factors)*] $($body)* $($body)* $($body)* $($body)* $($body)*);
    };
    ($mode:ident, $sum:ident, [] $($body:tt)*) => {
        #[effectful(Nth<1>, Nth<2>; $mode)]
        async fn long(mut $sum: usize) -> usize {
            $($body)*
            $sum
        }
    };
}

macro_rules! in_every_mode {
    ($($mode:ident)*) => {$(
        mod $mode {
            use super::*;

            wide_row!($mode);

            #[test]
            fn an_effect_has_128_operations() {
                let body = susp!(in Wide; $mode => [a0().await, e0().await, hf().await]);
                assert_eq!(body.handle(names()).run(), ["a0", "e0", "hf"]);
            }

            #[test]
            fn a_body_has_500_awaits() {
                long_body! {
                    $mode, sum, [5 5 5]
                    sum += nth::<1>().await;
                    let pair = nth::<1>().await + nth::<2>().await;
                    if pair == 3 {
                        sum += nth::<2>().await;
                    }
                }

                assert_eq!(long(0).handle(number::<1, _>()).handle(number()).run(), 125 * 3);
            }
        }
    )*};
}

in_every_mode!(once sendable multi);
