//! A value that a computation reads, and may override for a part of itself.
//!
//! ```
//! use hop::effects::reader::{self, Reader, ask, local};
//! use hop::prelude::*;
//!
//! #[effectful(Reader<usize>)]
//! async fn line(text: &str) -> String {
//!     " ".repeat(ask().await) + text
//! }
//!
//! let page = susp!(in Reader<usize> => {
//!     [line("a").await, local(|indent| indent + 2, line("b")).await, line("c").await]
//! });
//! assert_eq!(page.handle(reader::with(0)).run(), ["a", "  b", "c"]);
//! ```

use crate::prelude::*;

effect! {
    /// Reading an environment `R`. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{Reader, reader};
    /// use hop::prelude::*;
    ///
    /// #[effectful(Reader<u16>)]
    /// async fn address() -> String {
    ///     format!("localhost:{}", reader::ask().await)
    /// }
    ///
    /// assert_eq!(address().handle(reader::with(80)).run(), "localhost:80");
    /// ```
    pub Reader<#[borrows] R, Tag = ()> {
        /// Gives a clone of the environment.
        ///
        /// ```
        /// use hop::effects::reader::{self, ask};
        ///
        /// assert_eq!(ask().handle(reader::with('a')).run(), 'a');
        /// ```
        fn ask() -> R;

        /// Gives what `view` makes of the environment, which is not cloned.
        ///
        /// ```
        /// use hop::effects::reader::{self, ask_with};
        ///
        /// assert_eq!(ask_with(String::len).handle(reader::with("abc".into())).run(), 3);
        /// ```
        fn ask_with<A>(view: impl FnOnce(&R) -> A) -> A;

        /// Runs `body` in the environment that `change` makes of a clone of the present one.
        ///
        /// The old one is back however `body` ends, and is what other code sees while `body` is paused.
        ///
        /// ```
        /// use hop::effects::reader::{self, ask, local};
        ///
        /// assert_eq!(local(|n: u8| n + 1, ask::<u8>()).handle(reader::with(1)).run(), 2);
        /// ```
        fn local<A>(change: impl FnOnce(R) -> R, body: Susp<A>) -> A;
    }
}

handler! {
    /// Provides `environment`. Put one that is large, or not `Clone`, in an `Rc` or an `Arc`.
    ///
    /// ```
    /// use hop::effects::reader;
    ///
    /// assert_eq!(reader::ask().handle(reader::with(7)).run(), 7);
    /// ```
    #[modes(once, sendable, multi)]
    pub fn with<#[borrows] R: Clone, Tag: 'static, A>(environment: R) handles Reader<R, Tag>: A -> A {
        ask(), k => {
            let value = environment.clone();
            k.resume(environment, pure(value))
        }
        ask_with(view), k => {
            let value = view(&environment);
            k.resume(environment, pure(value))
        }
        local(change, body), k => {
            let inner = change(environment.clone());
            k.resume(environment, body.handle(with::<R, Tag, _>(inner)))
        }
    }
}
