//! A value that a computation reads and changes.
//!
//! Only [`get`] needs the value to be `Clone`. No operation captures a continuation.
//!
//! ```
//! use hop::effects::state::{self, State, get_with, modify};
//! use hop::prelude::*;
//!
//! struct Tickets(Vec<u32>); // not `Clone`
//!
//! #[effectful(State<Tickets>)]
//! async fn serve() -> (Option<u32>, usize) {
//!     let served = modify(|tickets: &mut Tickets| tickets.0.pop()).await;
//!     (served, get_with(|tickets: &Tickets| tickets.0.len()).await)
//! }
//!
//! let (answer, left) = serve().handle(state::with(Tickets(vec![1, 2]))).run();
//! assert_eq!((answer, left.0), ((Some(2), 1), vec![1]));
//! ```

use crate::prelude::*;

effect! {
    /// Reading and changing an `S`. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{State, state};
    /// use hop::prelude::*;
    ///
    /// #[effectful(State<u32>)]
    /// async fn double() {
    ///     state::put(state::get().await * 2).await;
    /// }
    ///
    /// assert_eq!(double().handle(state::with(4)).run(), ((), 8));
    /// ```
    pub State<#[borrows] S, Tag = ()> {
        /// Gives a clone of the state.
        ///
        /// A handler's clause is `get(copy), k`, where `copy(&state)` makes the clone.
        ///
        /// ```
        /// use hop::effects::state::{self, get};
        ///
        /// assert_eq!(get().handle(state::with('a')).run(), ('a', 'a'));
        /// ```
        fn get(#[implicit(S::clone)] copy: fn(&S) -> S) -> S where S: Clone;

        /// Gives what `view` makes of the state, which is not cloned.
        ///
        /// ```
        /// use hop::effects::state::{self, get_with};
        ///
        /// assert_eq!(get_with(String::len).handle(state::with("abc".into())).run().0, 3);
        /// ```
        fn get_with<A>(view: impl FnOnce(&S) -> A) -> A;

        /// Replaces the state.
        ///
        /// ```
        /// use hop::effects::state::{self, put};
        ///
        /// assert_eq!(put('b').handle(state::with('a')).run(), ((), 'b'));
        /// ```
        fn put(value: S);

        /// Lets `change` edit the state in place, and gives what it returns.
        ///
        /// ```
        /// use hop::effects::state::{self, modify};
        ///
        /// assert_eq!(modify(Vec::pop).handle(state::with(vec![1, 2])).run(), (Some(2), vec![1]));
        /// ```
        fn modify<A>(change: impl FnOnce(&mut S) -> A) -> A;
    }
}

handler! {
    /// Starts from `state`, and answers with the body's value and the last state.
    ///
    /// If a handler outside this one resumes twice, each resumption has its own copy of the state.
    ///
    /// ```
    /// use hop::effects::state;
    ///
    /// assert_eq!(state::modify(|n| *n += 1).handle(state::with(1)).run(), ((), 2));
    /// ```
    #[modes(once, sendable, multi)]
    pub fn with<#[borrows] S, Tag: 'static, A>(mut state: S) handles State<S, Tag>: A -> (A, S) {
        get(copy), k => {
            let value = copy(&state);
            k.resume(state, pure(value))
        }
        get_with(view), k => {
            let value = view(&state);
            k.resume(state, pure(value))
        }
        put(value), k => k.resume(value, pure(())),
        modify(change), k => {
            let value = change(&mut state);
            k.resume(state, pure(value))
        }
        return value => pure((value, state)),
    }
}
