//! The real store.

use super::Store;
use crate::failure::{Failure, Result};
use hop::prelude::*;
use rusqlite::{Connection, ErrorCode, OptionalExtension};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const SCHEMA: &str = "
    PRAGMA journal_mode = WAL;
    CREATE TABLE IF NOT EXISTS accounts (name TEXT PRIMARY KEY, balance INTEGER NOT NULL) STRICT;
";
const LOAD: &str = "SELECT balance FROM accounts WHERE name = ?1";
const SAVE: &str = "INSERT OR REPLACE INTO accounts (name, balance) VALUES (?1, ?2)";

handler! {
    /// Keeps the balances in `database`, which no other task may use meanwhile.
    #[modes(sendable)]
    pub fn sqlite<A>(#[shared] database: Database) handles Store: A -> A {
        load(name), k => {
            let found = database.with(|sql| {
                sql.query_one(LOAD, [name], |row| row.get(0)).optional()
            });
            k.resume(pure(found))
        }
        save(name, balance), k => {
            let saved = database.with(|sql| sql.execute(SAVE, (name, balance)).map(drop));
            k.resume(pure(saved))
        }
        // If `body` fails, panics or is cancelled, `transaction` is dropped and so rolls back.
        transaction(body), k => k.resume(susp! {
            let transaction = Transaction::begin(database)?;
            let value = body.await?;
            transaction.commit()?;
            Ok(value)
        }),
    }
}

/// One connection, which the handler shares with its open transactions.
#[derive(Clone, Debug)]
pub struct Database(Arc<Mutex<Connection>>);

impl Database {
    /// Connects to the file at `path`, and makes it if it is missing.
    pub fn open(path: &Path) -> Result<Self> {
        let database = Self(Arc::new(Mutex::new(Connection::open(path)?)));
        // Waiting for a lock is left to `retry`, which blocks no thread.
        database.with(|sql| sql.busy_timeout(Duration::ZERO))?;
        Ok(database)
    }

    /// Makes the table if it is missing.
    pub fn migrate(&self) -> Result<()> {
        self.execute(SCHEMA)
    }

    fn execute(&self, statements: &str) -> Result<()> {
        self.with(|sql| sql.execute_batch(statements))
    }

    /// Unlike `spawn_blocking`, this leaves no statement running when a request is cancelled.
    fn with<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        let connection = self.0.lock().expect("no statement panics");
        Ok(tokio::task::block_in_place(|| work(&connection))?)
    }
}

/// Rolls back when it is dropped, unless it has been committed.
struct Transaction {
    database: Database,
    is_nested: bool,
    is_open: bool,
}

impl Transaction {
    fn begin(database: Database) -> Result<Self> {
        let is_nested = database.with(|sql| Ok(!sql.is_autocommit()))?;
        database.execute(if is_nested { "SAVEPOINT nested" } else { "BEGIN IMMEDIATE" })?;
        Ok(Self { database, is_nested, is_open: true })
    }

    fn commit(mut self) -> Result<()> {
        self.database.execute(if self.is_nested { "RELEASE nested" } else { "COMMIT" })?;
        self.is_open = false;
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if self.is_open {
            let undo =
                if self.is_nested { "ROLLBACK TO nested; RELEASE nested" } else { "ROLLBACK" };
            // After some errors SQLite has rolled back by itself, and then this fails.
            _ = self.database.execute(undo);
        }
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => Self::Busy,
            _ => Self::Database(error),
        }
    }
}
