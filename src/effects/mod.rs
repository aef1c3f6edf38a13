//! The standard effects. Each module has an effect, its operations and its handlers.
//!
//! | Module | Operations | Handlers |
//! |---|---|---|
//! | [`state`] | `get`, `get_with`, `put`, `modify` | `with` |
//! | [`reader`] | `ask`, `ask_with`, `local` | `with` |
//! | [`writer`] | `tell`, `listen`, `censor` | `collect`, `for_each` |
//! | [`error`] | `throw`, `catch`, `from_result` | `to_result`, `transactional`, `restoring` |
//! | [`abort`] | `abort`, `from_option` | `to_option` |
//! | [`nondet`] | `flip`, `choose`, `fail`, `once` | `all`, `first`, `iter` |
//! | [`generator`] | `emit` | `for_each`, `step`, `iter`, `stream` |
//! | [`lambda`] | `abs`, `var`, `app` | `by` |
//!
//! ```
//! use hop::effects::{Error, State, error, state};
//! use hop::prelude::*;
//!
//! #[effectful(State<u32>, Error<&'static str>)]
//! async fn withdraw(amount: u32) {
//!     match state::get().await.checked_sub(amount) {
//!         Some(rest) => state::put(rest).await,
//!         None => error::throw("not enough").await,
//!     }
//! }
//!
//! let run = |amount| withdraw(amount).handle(error::to_result()).handle(state::with(10)).run();
//! assert_eq!(run(3), (Ok(()), 7));
//! assert_eq!(run(30), (Err("not enough"), 10));
//! ```
//!
//! The types in `State`, `Reader`, `Writer`, `Error` and `Yield` may borrow, as in `Yield<&'a str>`.
//!
//! # Tags
//!
//! An effect's last parameter, `Tag`, tells two instances apart. It is `()` unless it is written, and
//! the free functions mean that instance. For another, call the operation on the effect's type.
//! A handler infers the tag unless two effects of the row would suit it.
//!
//! ```
//! use hop::effects::{State, state};
//! use hop::prelude::*;
//!
//! #[derive(Clone)] // for the mode `multi`
//! enum Steps {}
//!
//! let body = susp!(in State<u32>, State<u32, Steps> => {
//!     state::put(7).await;
//!     State::<u32, Steps>::put(1).await;
//! });
//! let handled = body.handle(state::with::<_, Steps, _>(0)).handle(state::with(0));
//! assert_eq!(handled.run(), (((), 1), 7));
//! ```

pub mod abort;
pub mod error;
pub mod generator;
pub mod lambda;
pub mod nondet;
pub mod reader;
pub mod state;
pub mod writer;

#[doc(no_inline)]
pub use self::{
    abort::Abort, error::Error, generator::Yield, lambda::Lambda, nondet::NonDet, reader::Reader,
    state::State, writer::Writer,
};
