//! A store for tests.

use super::Store;
use crate::failure::Failure;
use hop::effects::{State, state};
use hop::prelude::*;
use std::collections::BTreeMap;

/// The balances, by name.
pub type Accounts = BTreeMap<String, i64>;

handler! {
    /// Keeps the balances in a `State`. The first `busy` transactions fail with [`Failure::Busy`].
    #[modes(sendable)]
    pub fn in_memory<A>(busy: u32) handles Store: A -> A uses State<Accounts> {
        load(name), k => {
            let accounts: Accounts = state::get().await;
            k.resume(busy, pure(Ok(accounts.get(name).copied())))
        }
        save(name, balance), k => {
            let mut accounts: Accounts = state::get().await;
            accounts.insert(name.to_owned(), balance);
            state::put(accounts).await;
            k.resume(busy, pure(Ok(())))
        }
        transaction(body), k => k.resume(busy.saturating_sub(1), susp! {
            if busy > 0 {
                return Err(Failure::Busy);
            }
            // The body works on a copy, which replaces the original only if all goes well.
            let copy: Accounts = state::get().await;
            let (result, changed) = body.handle(in_memory(0)).handle(state::with(copy)).await;
            let value = result?;
            state::put(changed).await;
            Ok(value)
        }),
    }
}
