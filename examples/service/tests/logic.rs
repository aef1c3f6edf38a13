//! The logic under in-memory handlers and a virtual clock: no executor, no files and no waiting.

use hop::effects::{State, Yield, generator, state};
use hop::prelude::*;
use service::bank;
use service::clock::{self, Clock};
use service::failure::{Failure, Result};
use service::retry::{self, Policy, Retry};
use service::store::{self, Accounts, Store};
use service::trace::{self, Span, Trace};
use std::time::Duration;

struct Outcome<T> {
    result: Result<T>,
    accounts: Accounts,
    /// Each span's path, and the minutes that it took.
    spans: Vec<String>,
}

fn accounts(ann: i64, bob: i64) -> Accounts {
    Accounts::from([("ann".to_owned(), ann), ("bob".to_owned(), bob)])
}

/// Runs `logic` on two accounts of 100, in a store whose first `busy` transactions fail.
fn run<T: Send>(
    busy: u32,
    logic: Susp<'_, Result<T>, Row![Store, Retry, Trace], Row![], Sendable>,
) -> Outcome<T> {
    let mut spans = Vec::new();
    let record = |Span { path, elapsed }| spans.push(format!("{path} {}", elapsed.as_secs() / 60));
    let (result, accounts) =
        susp!(in Store, Retry, Trace, Clock, Yield<Span>, State<Accounts>; sendable => logic.await)
            .handle(store::in_memory(busy))
            .handle(state::with(accounts(100, 100)))
            .handle(retry::backoff(Policy { retries: 3, first_delay: Duration::from_mins(1) }))
            .handle(trace::timed(String::new()))
            .handle(generator::for_each(record))
            .handle(clock::virtual_time(Duration::ZERO))
            .run();
    Outcome { result, accounts, spans }
}

#[test]
fn an_account_is_opened_once() {
    let opened = run(0, bank::open("cat", 5));
    assert_eq!((opened.result, opened.accounts["cat"]), (Ok(()), 5));

    let taken = run(0, bank::open("ann", 5));
    assert_eq!(taken.result, Err(Failure::NameTaken("ann".into())));
    assert_eq!(taken.accounts, accounts(100, 100));
}

#[test]
fn only_an_open_account_has_a_balance() {
    assert_eq!(run(0, bank::balance("ann")).result, Ok(100));
    assert_eq!(run(0, bank::balance("cat")).result, Err(Failure::UnknownAccount("cat".into())));
}

#[test]
fn a_transfer_moves_money_within_nested_spans() {
    let outcome = run(0, bank::transfer("ann", "bob", 30));
    assert_eq!((outcome.result, outcome.accounts), (Ok(()), accounts(70, 130)));
    assert_eq!(
        outcome.spans,
        [
            "/transfer/attempt/debit 0",
            "/transfer/attempt/credit 0",
            "/transfer/attempt 0",
            "/transfer 0"
        ]
    );
}

#[test]
fn an_account_can_be_emptied_but_not_overdrawn() {
    assert_eq!(run(0, bank::transfer("ann", "bob", 100)).accounts, accounts(0, 200));
    let overdrawn = run(0, bank::transfer("ann", "bob", 101));
    assert_eq!(overdrawn.result, Err(Failure::InsufficientFunds("ann".into())));
}

#[test]
fn a_failed_credit_undoes_the_debit_and_is_not_retried() {
    let outcome = run(0, bank::transfer("ann", "cat", 30));
    assert_eq!(outcome.result, Err(Failure::UnknownAccount("cat".into())));
    assert_eq!(outcome.accounts, accounts(100, 100));
    assert_eq!(outcome.spans.len(), 4);
}

#[test]
fn a_busy_store_is_tried_again_after_one_two_and_four_minutes() {
    let outcome = run(3, bank::transfer("ann", "bob", 30));
    assert_eq!((outcome.result, outcome.accounts), (Ok(()), accounts(70, 130)));
    assert_eq!(outcome.spans.last().unwrap(), "/transfer 7");
}

#[test]
fn the_delay_stops_growing() {
    let policy = Policy { retries: 8, first_delay: Duration::from_secs(1) };
    let body = susp!(in Retry, Clock; sendable => {
        _ = retry::retry(|| pure(Err::<(), _>(Failure::Busy))).await;
        clock::now().await
    });
    let waited =
        body.handle(retry::backoff(policy)).handle(clock::virtual_time(Duration::ZERO)).run();
    assert_eq!(waited.as_secs(), 1 + 2 + 4 + 8 + 16 + 3 * 32);
}

#[test]
fn retrying_ends() {
    let outcome = run(4, bank::transfer("ann", "bob", 30));
    assert_eq!((outcome.result, outcome.accounts), (Err(Failure::Busy), accounts(100, 100)));
    assert_eq!(outcome.spans, [&["/transfer/attempt 0"; 4][..], &["/transfer 7"]].concat());
}
