//! The chain of calls and handlers, as plain code and a panic hook see it.
#![forbid(unsafe_code)]

use futures::executor::block_on;
use hop::backtrace::{Backtrace, Kind};
use hop::future;
use hop::prelude::*;
use std::future::poll_fn;
use std::process::Command;
use std::task::Poll;

effect! { Look { fn look() -> Backtrace; } }

const LOOKING: u32 = line!() + 3;
handler! {
    #[modes(once, sendable, multi)]
    fn looking<A>() handles Look: A -> A {
        look(), k => k.resume(pure(plain())),
    }
}

handler! {
    fn looking_later<A>() handles Look: A -> A uses Async {
        look(), k => {
            pause().await;
            k.resume(pure(plain()))
        },
    }
}

handler! {
    #[modes(multi)]
    fn looking_twice<A: Clone>() handles Look: A -> A {
        look(), k => {
            k.clone().resume(pure(plain())).await;
            pure(k.resume(susp! { plain() }).await)
        },
    }
}

fn plain() -> Backtrace {
    Backtrace::capture()
}

/// Goes back to the executor once.
async fn pause() {
    let mut has_paused = false;
    poll_fn(|cx| {
        cx.waker().wake_by_ref();
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

fn outline(backtrace: &Backtrace) -> Vec<(Kind, &'static str)> {
    backtrace.entries().iter().map(|entry| (entry.kind(), entry.name())).collect()
}

struct Cart;

impl Cart {
    #[effectful(Look, Async)]
    async fn total(&self, depth: u32, fails: bool) -> Backtrace {
        if depth > 0 { self.total(depth - 1, fails).await } else { price(fails).await }
    }
}

const PRICE: u32 = line!() + 2;
#[effectful(Look, Async)]
async fn price(fails: bool) -> Backtrace {
    pause().await;
    assert!(!fails, "no price");
    look().await
}

#[test]
fn all_callers_show_after_a_suspension() {
    let backtrace = block_on(Cart.total(3, false).handle(looking()).into_future());
    let mut expected = vec![(Kind::Function, "backtraces::price")];
    expected.extend([(Kind::Function, "backtraces::Cart::total"); 4]);
    expected.push((Kind::Handler, "backtraces::looking"));
    assert_eq!(outline(&backtrace), expected);

    let [first, .., last] = backtrace.entries() else { panic!("{backtrace}") };
    assert_eq!((first.location().file(), first.location().line()), (file!(), PRICE));
    assert_eq!((last.location().file(), last.location().line()), (file!(), LOOKING));
}

#[effectful(Look; once, sendable, multi)]
async fn in_any_mode(depth: u32) -> Backtrace {
    if depth > 0 { in_any_mode(depth - 1).await } else { look().await }
}

#[test]
fn calls_under_run_show_however_deep() {
    let backtrace = susp!(in Look => in_any_mode(20_000).await).handle(looking()).run();
    let mut expected = vec![(Kind::Function, "backtraces::in_any_mode"); 20_001];
    expected.extend([(Kind::Block, "backtraces"), (Kind::Handler, "backtraces::looking")]);
    assert_eq!(outline(&backtrace), expected);
    assert_eq!(backtrace.to_string().lines().count(), 6, "a recursion takes one item");
}

#[test]
fn a_clause_that_awaits_shows_above_its_call_site() {
    let backtrace = block_on(price(false).handle(looking_later()).into_future());
    let expected = [
        (Kind::Clause, "backtraces::looking_later"),
        (Kind::Function, "backtraces::price"),
        (Kind::Handler, "backtraces::looking_later"),
    ];
    assert_eq!(outline(&backtrace), expected);
}

#[test]
fn a_resumption_shows_the_frames_that_were_captured() {
    let body = susp!(in Look; multi => in_any_mode(0).await);
    let expected = [
        (Kind::Block, "backtraces"),
        (Kind::Function, "backtraces::in_any_mode"),
        (Kind::Block, "backtraces"),
        (Kind::Handler, "backtraces::looking_twice"),
        (Kind::Clause, "backtraces::looking_twice"),
    ];
    assert_eq!(outline(&body.handle(looking_twice()).run()), expected);
}

#[test]
fn a_branch_shows_its_own_calls_and_then_those_of_its_body() {
    #[effectful(Look, Async)]
    async fn both() -> (Backtrace, u32) {
        let other = future! { (Cart.total(0, false).await, line!()).1 };
        futures::future::join(future! { price(false).await }, other).await
    }

    let (backtrace, line) = block_on(both().handle(looking()).into_future());
    let kinds: Vec<_> = backtrace.entries().iter().map(|entry| entry.kind()).collect();
    assert_eq!(kinds, [Kind::Function, Kind::Block, Kind::Function, Kind::Handler]);
    assert_eq!(backtrace.entries()[1].location().line(), line + 1);
}

#[test]
fn it_is_empty_outside_effectful_code() {
    assert_eq!(susp! { plain() }.run().entries().len(), 1);
    assert_eq!(plain().entries(), []);
}

/// The hook is the process's, so the test runs itself again to panic.
#[test]
fn a_panic_prints_the_chain() {
    if std::env::var_os("HOP_TEST_PANICS").is_some() {
        hop::backtrace::print_on_panic();
        block_on(Cart.total(3, true).handle(looking()).into_future());
    }
    let mut this_test = Command::new(std::env::current_exe().unwrap());
    this_test.args(["--exact", "a_panic_prints_the_chain"]).env("HOP_TEST_PANICS", "1");
    let printed = String::from_utf8(this_test.output().unwrap().stderr).unwrap();
    let items: Vec<_> =
        printed.lines().map(str::trim).filter(|line| !line.starts_with("at ")).collect();
    let expected = [
        "effectful backtrace, innermost first:",
        "0: function backtraces::price",
        "1: function backtraces::Cart::total (4 times)",
        "5: handler backtraces::looking",
    ];
    assert_eq!(items, expected);
    assert!(printed.contains(&format!("at {}:{PRICE}:", file!())), "{printed}");
}
