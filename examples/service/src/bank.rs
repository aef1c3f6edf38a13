//! The logic. `retry`, `span` and `transaction` take computations as arguments, and their handlers
//! decide when and how often those run.

use crate::failure::{Failure, Result};
use crate::retry::{Retry, retry};
use crate::store::{Store, load, save, transaction};
use crate::trace::{Trace, span};
use hop::concurrent::all;
use hop::prelude::*;
use tracing::{info, instrument};

/// How many accounts [`total`] looks up at a time.
const FAN_OUT: usize = 4;

/// Opens an account with a first deposit.
#[effectful(Store, Retry, Trace; sendable)]
#[instrument]
pub async fn open(name: &str, deposit: u32) -> Result<()> {
    span("open", retry(|| transaction(create(name, deposit)))).await
}

/// Gives what an account holds.
#[effectful(Store, Retry, Trace; sendable)]
#[instrument]
pub async fn balance(name: &str) -> Result<i64> {
    span("balance", retry(|| existing(name))).await
}

/// Adds up several accounts. They are looked up side by side, under the handlers of this one request.
#[effectful(Store, Retry, Trace, Async; sendable)]
#[instrument(skip(names), fields(accounts = names.len()))]
pub async fn total(names: &[String]) -> Result<i64> {
    let lookups: Vec<_> = names.iter().map(|name| balance(name)).collect();
    span("total", all(lookups, FAN_OUT)).await.into_iter().sum()
}

/// Moves money between two accounts, or changes neither.
#[effectful(Store, Retry, Trace; sendable)]
#[instrument(err)]
pub async fn transfer(from: &str, to: &str, amount: u32) -> Result<()> {
    let attempt = || {
        transaction(susp! {
            span("debit", adjust(from, -i64::from(amount))).await?;
            span("credit", adjust(to, i64::from(amount))).await
        })
    };
    span("transfer", retry(|| span("attempt", attempt()))).await
}

#[effectful(Store; sendable)]
async fn create(name: &str, deposit: u32) -> Result<()> {
    if load(name).await?.is_some() {
        return Err(Failure::NameTaken(name.to_owned()));
    }
    save(name, deposit.into()).await
}

#[effectful(Store; sendable)]
async fn existing(name: &str) -> Result<i64> {
    info!(name, "loading");
    load(name).await?.ok_or_else(|| Failure::UnknownAccount(name.to_owned()))
}

#[effectful(Store; sendable)]
async fn adjust(name: &str, change: i64) -> Result<()> {
    let balance = existing(name).await? + change;
    if balance < 0 {
        return Err(Failure::InsufficientFunds(name.to_owned()));
    }
    save(name, balance).await
}
