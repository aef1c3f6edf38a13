//! A fragment from `macro_rules!` keeps its grouping, in every macro and mode.

use hop::prelude::*;
use std::fmt::Display;

effect! { Ask { fn ask() -> i32; } }

#[test]
fn in_every_macro() {
    macro_rules! make {
        ($e:expr) => {
            #[effectful()]
            async fn once() -> i32 { $e * 10 }
            #[effectful(; sendable)]
            async fn sendable() -> i32 { $e * 10 }
            #[effectful(; multi)]
            async fn multi() -> i32 { $e * pure(10).await }
            fn block() -> i32 { susp! { $e * 10 }.run() }
            handler! { fn answer<A>() handles Ask: A -> A { ask(), k => k.resume(pure($e * 10)) } }
            effect! { Sized30 { fn take(bytes: [u8; $e * 10]) -> usize; } }
            handler! {
                fn measure<A>() handles Sized30: A -> A { take(bytes), k => k.resume(pure(bytes.len())) }
            }
        };
    }
    make!(1 + 2);

    let clause = ask().handle(answer()).run();
    assert_eq!([once().run(), sendable().run(), multi().run(), block(), clause], [30; 5]);
    assert_eq!(take([0; 30]).handle(measure()).run(), 30);
}

/// Checks that `$template` has this value in both modes, as it has in ordinary code.
macro_rules! grouped {
    (($($matcher:tt)*) => { $($template:tt)* }, ($($input:tt)*), $value:expr) => {{
        macro_rules! instance {
            ($($matcher)*) => {
                [{ $($template)* }, susp! { $($template)* }.run(), susp!(multi => $($template)*).run()]
            };
        }
        assert_eq!(instance!($($input)*), [$value; 3]);
    }};
}

#[test]
#[allow(clippy::redundant_closure_call)]
fn expressions() {
    #[derive(PartialEq)]
    struct Holder {
        get: Option<u8>,
    }
    struct Table {
        double: fn(i32) -> i32,
    }
    grouped!(($e:expr) => { 10 - $e }, (3 - 2), 9);
    grouped!(($e:expr) => { $e.pow(2) }, (-3i32), 9);
    grouped!(($e:literal) => { $e.pow(2) }, (-3i32), 9);
    grouped!(($e:expr) => { !$e }, (1 > 2), true);
    grouped!(($e:expr) => { $e.len() }, (2..5), 3);
    grouped!(($e:expr) => { $e(2) }, (|n: i32| n + 1), 3);
    grouped!(($e:expr) => { $e(2) }, (Table { double: |n| n * 2 }.double), 4);
    grouped!(($e:expr) => { format!("{}", $e * 2).len() }, (4 + 1), 2);
    grouped!(($e:expr) => { if $e == $e { 1 } else { 2 } }, (Holder { get: None }), 1);
}

#[test]
fn types() {
    grouped!(($t:ty) => { let n: &$t = &7; n.to_string().len() }, (dyn Display + Sync), 1);
    grouped!(($t:ty) => { 'a' as $t < 100 }, (u32), true);
    grouped!(($t:ty) => { <$t>::new().len() }, (Vec<u8>), 0);
    grouped!(($p:path) => { $p(1).is_some() }, (Option<u8>::Some), true);
}

#[test]
#[allow(clippy::manual_range_patterns)]
fn patterns() {
    grouped!(($p:pat) => { match 2 { n @ $p => n, _ => 0 } }, (1 | 2), 2);
    grouped!(($p:pat) => { match &2 { &$p => 1, _ => 0 } }, (1..=2), 1);
    grouped!(($p:pat, $n:ident) => { let &$p = &1; $n += 1; $n }, (mut n, n), 2);
    grouped!(($l:literal) => { match -1 { $l..=5 => 1, _ => 0 } }, (-2), 1);
}
