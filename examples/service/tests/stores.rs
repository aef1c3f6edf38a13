//! The two stores keep the same promises, so that tests in memory say something about SQLite.

use hop::effects::error::{self, Error, catch, throw};
use hop::effects::{State, state};
use hop::prelude::*;
use service::failure::{Failure, Result};
use service::store::{self, Accounts, Database, Store, load, save, transaction};

type Test = Susp<'static, Result<()>, Row![Store, Error<()>], Row![], Sendable>;

/// Runs `test` on each store, and gives the balances of the accounts `a`, `b` and `c` after it.
fn balances_after(test: fn() -> Test) -> [Option<i64>; 3] {
    let program = || {
        susp!(in Store, Error<()>; sendable => {
            _ = catch(test(), |()| pure(Ok(()))).await;
            [load("a").await, load("b").await, load("c").await].map(Result::unwrap)
        })
        .handle(error::to_result())
    };

    let database = Database::open(":memory:".as_ref()).unwrap();
    database.migrate().unwrap();
    let in_sqlite = program().handle(store::sqlite(database)).run();

    let in_memory = program().allow::<State<Accounts>>().handle(store::in_memory(0));
    assert_eq!(in_memory.handle(state::with(Accounts::new())).run().0, in_sqlite);
    in_sqlite.unwrap()
}

#[effectful(Store; sendable)]
async fn save_and_end(name: &str, ending: Result<()>) -> Result<()> {
    transaction(susp! {
        save(name, 1).await?;
        assert_eq!(load(name).await?, Some(1));
        ending
    })
    .await
}

#[test]
fn an_inner_transaction_fails_alone() {
    let test = || {
        transaction(susp!(in Store; sendable => {
            save_and_end("a", Ok(())).await?;
            assert!(save_and_end("b", Err(Failure::Busy)).await.is_err());
            save("c", 3).await
        }))
        .widen()
    };
    assert_eq!(balances_after(test), [Some(1), None, Some(3)]);
}

#[test]
fn an_outer_transaction_undoes_the_inner_ones() {
    let test = || {
        transaction(susp!(in Store; sendable => {
            save_and_end("a", Ok(())).await?;
            save_and_end("b", Err(Failure::Busy)).await
        }))
        .widen()
    };
    assert_eq!(balances_after(test), [None; 3]);
}

#[test]
fn a_transaction_that_is_dropped_midway_leaves_nothing() {
    let test = || {
        susp!(in Store, Error<()>; sendable => {
            save("a", 1).await?;
            transaction(susp! {
                save("b", 2).await?;
                throw(()).await
            })
            .await
        })
    };
    assert_eq!(balances_after(test), [Some(1), None, None]);
}
