//! Giving up, with no reason. [`error`](super::error) carries one, and can catch it.
//!
//! ```
//! use hop::effects::abort::{self, Abort, from_option};
//! use hop::prelude::*;
//!
//! #[effectful(Abort)]
//! async fn span(numbers: &[u32]) -> u32 {
//!     from_option(numbers.last()).await - from_option(numbers.first()).await
//! }
//!
//! assert_eq!(span(&[2, 3, 7]).handle(abort::to_option()).run(), Some(5));
//! assert_eq!(span(&[]).handle(abort::to_option()).run(), None);
//! ```

use crate::prelude::*;

effect! {
    /// Ending early. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{Abort, abort};
    /// use hop::prelude::*;
    ///
    /// #[effectful(Abort)]
    /// async fn half(n: u32) -> u32 {
    ///     if n % 2 == 0 { n / 2 } else { abort::abort().await }
    /// }
    ///
    /// assert_eq!(half(3).handle(abort::to_option()).run(), None);
    /// ```
    pub Abort<Tag = ()> {
        /// Drops the rest of the computation, up to its handler.
        ///
        /// ```
        /// use hop::effects::abort::{self, abort};
        ///
        /// assert!(abort().handle(abort::to_option()).run().is_none());
        /// ```
        fn abort() -> !;

        /// Gives the value in a `Some`, and aborts on `None`.
        ///
        /// ```
        /// use hop::effects::abort::{self, from_option};
        ///
        /// assert_eq!(from_option(Some(1)).handle(abort::to_option()).run(), Some(1));
        /// ```
        fn from_option<A>(option: Option<A>) -> A;
    }
}

handler! {
    /// Answers with the body's value, or `None` if it aborts.
    ///
    /// ```
    /// use hop::effects::abort;
    ///
    /// assert_eq!(abort::from_option(None::<u8>).handle(abort::to_option()).run(), None);
    /// ```
    #[modes(once, sendable, multi)]
    pub fn to_option<Tag: 'static, A>() handles Abort<Tag>: A -> Option<A> {
        abort(), _ => pure(None),
        from_option(option), k => match option {
            Some(value) => k.resume(pure(value)),
            None => pure(None),
        },
        return value => pure(Some(value)),
    }
}
