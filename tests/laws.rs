//! `hop::laws` as a library author meets it. The evidence for the paper's handlers is in `reference`.
#![forbid(unsafe_code)]

use hop::laws::{Bag, Baggable, both_orders, return_lemma};
use hop::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::error::Error;

effect! {
    Budget { fn spend(amount: u32); }
    Fail { fn fail(reason: &'static str) -> !; }
    Limit { fn limit() -> u32; }
}

struct Spent<A>(#[expect(dead_code, reason = "a bag leaves it out")] u32, A);

impl<A> Baggable for Spent<A> {
    type Value = A;

    fn into_values(self) -> impl IntoIterator<Item = A> {
        [self.1]
    }
}

handler! {
    #[modes(once, sendable)]
    fn total<A>(sum: u32) handles Budget: A -> Spent<A> {
        spend(amount), k => k.resume(sum + amount, pure(())),
        return x => pure(Spent(sum, x)),
    }

    fn capped<A>(sum: u32) handles Budget: A -> Option<A> uses Limit {
        spend(amount), k => {
            if sum + amount > limit().await { pure(None) } else { k.resume(sum + amount, pure(())) }
        }
        return x => pure(Some(x)),
    }

    fn reasons<A>() handles Fail: A -> Result<A, &'static str> {
        fail(reason), _ => pure(Err(reason)),
        return x => pure(Ok(x)),
    }

    fn fixed<A>(n: u32) handles Limit: A -> A { limit(), k => k.resume(n, pure(n)) }

    /// Makes up a value, which an abort from outside it does not.
    fn or_default<A: Default>() handles Fail: A -> A { fail(_), _ => pure(A::default()) }

    fn with_tip() handles Budget: u32 -> u32 {
        spend(_), k => k.resume(pure(())),
        return x => pure(x + 1),
    }

    fn doubled() handles Limit: u32 -> u32 {
        limit(), k => k.resume(pure(0)),
        return x => pure(x * 2),
    }
}

#[effectful(Budget, Fail)]
async fn shop(prices: &[u32]) -> u32 {
    for &price in prices {
        if price == 0 {
            fail("free").await;
        }
        spend(price).await;
    }
    prices.iter().sum()
}

#[test]
fn bags_count_repeats_and_ignore_order() {
    assert_eq!(Bag::from([1, 2, 1]), Bag::from([2, 1, 1]));
    assert_ne!(Bag::from([1, 2, 1]), Bag::from([2, 2, 1]));
    assert_ne!(Bag::from([1]), Bag::from([1, 1]));
    assert_ne!(Bag::from([1, 1]), Bag::from([1]));
    assert_eq!(Bag::from([0.5, 1.5]), [1.5, 0.5].into_iter().collect());
    assert_eq!(Bag::from(['a', 'a']).into_iter().collect::<String>(), "aa");
}

#[test]
fn each_layer_gives_its_values() {
    assert_eq!(Bag::of('a'), Bag::from(['a']));
    assert_eq!(Bag::of(('a', 'z')), Bag::from(['a']));
    assert_eq!([Some('a'), None].map(Bag::of), [Bag::from(['a']), Bag::from([])]);
    assert_eq!([Ok('a'), Err('z')].map(Bag::of), [Bag::from(['a']), Bag::from([])]);
    assert_eq!(Bag::of(vec!['a', 'b', 'a']), Bag::from(['a', 'a', 'b']));

    let layers = (vec![Ok(Some(Spent(1, vec!['a', 'b']))), Ok(None), Err(())], 0);
    assert_eq!(Bag::of(layers), Bag::from(['a', 'b']));
}

#[test]
fn the_programs_own_value_is_not_taken_apart() -> Result<(), Box<dyn Error>> {
    let program = || susp!(in Budget, Fail => (None::<u8>, vec![1, 2]));
    assert_eq!(both_orders!(program(), total(0), reasons())?, Bag::from([(None, vec![1, 2])]));
    assert_eq!(return_lemma!(in Fail => None::<u8>, reasons())?, Bag::from([None]));
    Ok(())
}

#[test]
fn a_program_may_borrow_a_temporary() {
    assert_eq!(both_orders!(shop(&Vec::from([1, 2])), total(0), reasons()), Ok(Bag::from([3])));
}

#[test]
fn outer_handlers_go_around_both_orders() {
    let under = |n| both_orders!(shop(&[2, 3]).allow::<Limit>(), capped(0), reasons(); fixed(n));
    assert_eq!([5, 4].map(under), [Ok(Bag::from([5])), Ok(Bag::from([]))]);
    assert_eq!(return_lemma!(in Budget, Limit => 7, capped(0); fixed(0)), Ok(Bag::from([7])));
}

#[test]
fn a_violation_reports_both_orders() {
    let violation = both_orders!(shop(&[0]), with_tip(), or_default()).unwrap_err();
    assert_eq!(violation.bags(), [&Bag::from([0]), &Bag::from([1])]);
    let report = "the order of two handlers changes the program's values
  with_tip() inside or_default() gives {0}
  or_default() inside with_tip() gives {1}";
    assert_eq!([format!("{violation}"), format!("{violation:?}")], [report; 2]);
}

#[test]
fn the_return_lemma_refuses_a_changed_value() {
    let violation = return_lemma!(in Limit => 4, doubled()).unwrap_err();
    assert_eq!(violation.bags(), [&Bag::from([4]), &Bag::from([8])]);
}

#[test]
fn the_return_lemma_takes_a_mode_and_evaluates_its_value_once() {
    let mut names = vec![String::from("a"), String::from("b")];
    let bag = return_lemma!(in Budget; sendable => names.pop(), total(0));
    assert_eq!((bag, names.len()), (Ok(Bag::from([Some(String::from("b"))])), 1));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_check_that_holds_passes_a_property(prices in prop::collection::vec(0..9_u32, 0..6)) {
        return_lemma!(in Budget => prices.clone(), total(0))?;
        both_orders!(shop(&prices), total(0), reasons())?;
    }

    #[test]
    #[should_panic(expected = "or_default() inside with_tip() gives {1}")]
    fn a_violation_fails_a_property(prices in prop::collection::vec(0..9_u32, 0..6)) {
        both_orders!(shop(&prices), with_tip(), or_default())?;
    }

    #[test]
    fn bags_are_equal_when_their_sorted_values_are(
        mut one in prop::collection::vec(0..2_u8, 0..4),
        mut other in prop::collection::vec(0..2_u8, 0..4),
    ) {
        let equal = Bag::<u8>::of(one.clone()) == Bag::of(other.clone());
        one.sort_unstable();
        other.sort_unstable();
        prop_assert_eq!(equal, one == other);
    }
}
