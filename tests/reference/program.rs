//! Generated programs, and how they are written in the paper's notation.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestRunner};
use std::fmt;
use std::rc::Rc;

/// A program that gives a number. Its `Display` says what each form means.
#[derive(Clone, Debug)]
pub enum Program {
    Int(i32),
    Get,
    Ask,
    Read,
    Pop,
    Var,
    Throw,
    Abort,
    Put(Sub),
    Push(Sub),
    Tell(Sub),
    Listen(Sub),
    Local(i32, Sub),
    Both(Sub, Sub),
    Choose(Sub, Sub),
    Catch(Sub, Sub),
    /// Makes a function with the first as its body, for the second to call.
    Define(Sub, Sub),
    /// Calls the innermost function that is defined, or a number if there is none.
    Call(Sub),
    Inline(Handler, Sub),
}

pub type Sub = Rc<Program>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handler {
    St,
    Abort,
    Read,
    Local,
    Catch,
    Catch1,
    Stack,
    Lam,
    Writer,
    Listen,
    Coin,
    ReadOutside,
    ReadThenTell,
    GiveUp,
    Catch2,
    Nd,
}

/// The handlers that resume at most once.
pub const AFFINE: &[Handler] = ALL.split_at(ALL.len() - 2).0;

pub const ALL: &[Handler] = {
    use Handler::*;
    &[
        St,
        Abort,
        Read,
        Local,
        Catch,
        Catch1,
        Stack,
        Lam,
        Writer,
        Listen,
        Coin,
        ReadOutside,
        ReadThenTell,
        GiveUp,
        Catch2,
        Nd,
    ]
};

/// Programs whose inline handlers are among these.
pub fn programs(handlers: &'static [Handler]) -> impl Strategy<Value = Sub> {
    use Program::*;
    let leaf = prop_oneof![
        3 => (0..10).prop_map(Int),
        15 => select(vec![Get, Get, Ask, Read, Pop, Var]),
        2 => select(vec![Throw, Throw, Throw, Abort]),
    ];
    leaf.prop_map(Rc::new).prop_recursive(6, 96, 2, move |sub| {
        let two = (sub.clone(), sub.clone());
        prop_oneof![
            5 => (select(&[Put, Put, Push, Push, Tell, Tell, Listen, Listen, Call][..]), sub.clone()).prop_map(|(op, p)| op(p)),
            1 => (1..4, sub.clone()).prop_map(|(n, p)| Local(n, p)),
            4 => two.clone().prop_map(|(p, q)| Both(p, q)),
            2 => two.clone().prop_map(|(p, q)| Choose(p, q)),
            2 => two.clone().prop_map(|(p, q)| Catch(p, q)),
            // Left to chance, few bodies would throw after a write and few functions would be called.
            2 => two.clone().prop_map(|(p, q)| Catch(Both(Put(p).into(), Throw.into()).into(), q)),
            1 => (two, sub.clone()).prop_map(|((body, p), q)| Define(body, Both(Call(p).into(), q).into())),
            2 => (select(handlers), sub).prop_map(|(handler, p)| Inline(handler, p)),
        ]
        .prop_map(Rc::new)
    })
}

/// Some of these handlers in a random order. Most effects get one, and a few get a second.
pub fn stacks(handlers: &'static [Handler]) -> impl Strategy<Value = Vec<Handler>> {
    use Handler::*;
    let by_effect: [&[Handler]; 9] = [
        &[St],
        &[Abort],
        &[Local],
        &[Stack],
        &[Lam],
        &[Read, ReadOutside, ReadThenTell],
        &[Catch, Catch1, GiveUp, Catch2, Catch2],
        &[Coin, Nd, Nd],
        &[Writer, Listen],
    ];
    let one_of = |choices: &[Handler]| {
        let allowed: Vec<_> = choices.iter().copied().filter(|h| handlers.contains(h)).collect();
        prop::option::weighted(0.8, select(allowed))
    };
    (by_effect.map(one_of), prop::collection::vec(select(handlers), 0..3))
        .prop_map(|(first, second)| first.into_iter().flatten().chain(second).collect::<Vec<_>>())
        .prop_shuffle()
}

/// Tries the same cases on every run.
pub fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_algorithm: RngAlgorithm::XorShift,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        ..Config::default()
    })
}

/// Makes a number of an answer that has been written out.
pub fn checksum(answer: &str) -> i32 {
    answer.bytes().fold(0, |sum, byte| (sum * 31 + i32::from(byte)) % 9973)
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(n) => write!(f, "{n}"),
            Self::Get => f.write_str("get!"),
            Self::Ask => f.write_str("ask!"),
            Self::Read => f.write_str("read!"),
            Self::Pop => f.write_str("pop!"),
            Self::Var => f.write_str("(int var!)"),
            Self::Throw => f.write_str("throw!"),
            Self::Abort => f.write_str("abort!"),
            Self::Put(p) => write!(f, "(let x = {p} in (put (add x 1))!; x)"),
            Self::Push(p) => write!(f, "(let x = {p} in (push x)!; x)"),
            Self::Tell(p) => write!(f, "(let x = {p} in (tell x)!; x)"),
            Self::Listen(p) => write!(f, "(checksum (listen {{{p}}})!)"),
            Self::Local(n, p) => write!(f, "(local (add {n}) {{{p}}})!"),
            Self::Both(p, q) => write!(f, "(add (mul 3 {p}) {q})"),
            Self::Choose(p, q) => write!(f, "(match flip! {{ True -> {p}, False -> {q} }})"),
            Self::Catch(p, q) => write!(f, "(catch {{{p}}} {{{q}}})!"),
            Self::Define(body, p) => write!(f, "(let f = (abs {{Int {body}}})! in {p})"),
            Self::Call(p) => write!(f, "(int (app f (Int {p}))!)"),
            Self::Inline(handler, p) => write!(f, "(checksum ({handler} {{{p}}})!)"),
        }
    }
}

impl fmt::Display for Handler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::St => f.write_str("hSt 1"),
            Self::Read => f.write_str("hRead 2"),
            Self::Local => f.write_str("hLocal 3"),
            Self::Stack => f.write_str("hStack (Cons 5 (Cons 4 Nil))"),
            Self::Lam => f.write_str("hLam (Int 6)"),
            Self::ReadThenTell => f.write_str("hReadThenTell 7"),
            Self::Nd => f.write_str("hND"),
            without_parameter => write!(f, "h{without_parameter:?}"),
        }
    }
}
