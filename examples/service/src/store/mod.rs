//! Where the balances are kept.

mod memory;
mod sqlite;

pub use memory::{Accounts, in_memory};
pub use sqlite::{Database, sqlite};

use crate::failure::Failure;
use hop::prelude::*;

effect! {
    /// Reading and writing balances.
    pub Store {
        /// The balance of an account, if there is one of this name.
        fn load(name: &str) -> Result<Option<i64>, Failure>;
        /// Sets the balance of an account, which may be a new one.
        fn save(name: &str, balance: i64) -> Result<(), Failure>;
        /// Runs `body`, and keeps what it saves only if it ends in `Ok`. Transactions nest.
        fn transaction<A>(body: Susp<Result<A, Failure>>) -> Result<A, Failure>;
    }
}
