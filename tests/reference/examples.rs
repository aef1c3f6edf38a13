//! The reduction rules give the answers that the paper prints.

use crate::calculus::Definitions;

const TRANSACT: &str = "{(put 1)!; (catch {(put 2)!; throw!} {Unit})!; get!}";
const FLIPPY: &str = "{match flip! { True -> throw!, False -> 1 }}";
const FLIPPY1: &str = "{match flip! { True -> (put 1)!; 0, False -> get! }}";
const LAMMY: &str = "{(put 1)!; let f = (abs {add var! get!})! in (put 2)!; (app f 3)!}";

fn both_orders(program: &str, one: &str, other: &str) -> [String; 2] {
    [(one, other), (other, one)].map(|(inner, outer)| {
        Definitions::handlers().evaluate(&format!("({outer} ({inner} {program}))!"))
    })
}

#[test]
fn state_and_catch() {
    assert_eq!(both_orders(TRANSACT, "hSt 0", "hCatch"), ["Some((2, 2))", "(Some(2), 2)"]);
    assert_eq!(both_orders(TRANSACT, "hSt 0", "hCatch1"), ["Some((1, 1))", "(Some(1), 1)"]);
    assert_eq!(both_orders(TRANSACT, "hSt 0", "hCatch2"), ["Some((1, 1))", "(Some(2), 2)"]);
}

#[test]
fn nondeterminism() {
    assert_eq!(both_orders(FLIPPY, "hCatch", "hND"), ["[None, Some(1)]", "None"]);
    assert_eq!(both_orders(FLIPPY1, "hSt 0", "hND"), ["[(0, 1), (0, 0)]", "([0, 1], 1)"]);
}

#[test]
fn lambda() {
    assert_eq!(both_orders(LAMMY, "hSt 0", "hLam 0"), ["(5, 2)", "(5, 2)"]);
    assert_eq!(both_orders(LAMMY, "hSt 0", "hLam1 0"), ["(4, 2)", "(5, 2)"]);
}

#[test]
#[should_panic(expected = "stuck: 4 is misused")]
fn lam1_as_printed_applies_the_bodys_value() {
    Definitions::handlers().evaluate(&format!("(hLam1Printed 0 (hSt 0 {LAMMY}))!"));
}

#[test]
#[should_panic(expected = "stuck: `put` is unhandled")]
fn a_sub_computation_with_an_unhandled_effect_is_stuck() {
    Definitions::handlers().evaluate("(hCatch (catch {(put 0)!} {Unit}))!");
}

/// Why `handlers.hop` has braces around each `handle`.
#[test]
#[should_panic(expected = "stuck: `throw` is unhandled")]
fn a_handler_without_braces_runs_before_the_next_is_installed() {
    Definitions::handlers().evaluate("(hCatch (handle { return x s -> {Pair x s} } 0 throw!))!");
}

/// Why a handler with `uses` clears the latent row: `hCatch` is inside, but not around this `pop`.
#[test]
#[should_panic(expected = "stuck: `throw` is unhandled")]
fn a_clause_is_a_call_site_outside_the_inner_handlers() {
    let popping = "handle { read p k -> {let x = pop! in (k p {x})!} } Unit (hCatch {read!})!";
    Definitions::handlers().evaluate(&format!("(hStack Nil {{({popping})!}})!"));
}
