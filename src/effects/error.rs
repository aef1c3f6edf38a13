//! Errors that carry a value, and can be caught.
//!
//! The handlers differ in what a [`catch`] undoes before it recovers:
//!
//! | Handler | Undoes | Modes |
//! |---|---|---|
//! | [`to_result`] | nothing | all |
//! | [`restoring`] | changes to one [`State`], wherever that is handled | all |
//! | [`transactional`] | changes to every handler that was applied before it | `multi` |
//!
//! ```
//! use hop::effects::error::{self, Error, catch, from_result};
//! use hop::prelude::*;
//! use std::num::ParseIntError;
//!
//! #[effectful(Error<ParseIntError>)]
//! async fn number(text: &str) -> u32 {
//!     from_result(text.parse()).await
//! }
//!
//! let lenient = susp!(in Error<ParseIntError> => catch(number("x"), |_| pure(0)).await);
//! assert_eq!(lenient.handle(error::to_result()).run(), Ok(0));
//! assert!(number("x").handle(error::to_result()).run().is_err());
//! ```

use super::State;
use crate::prelude::*;
use crate::row::Includes;
use alloc::rc::Rc;

effect! {
    /// Throwing and catching an `E`. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{Error, error};
    /// use hop::prelude::*;
    ///
    /// #[effectful(Error<String>)]
    /// async fn half(n: u32) -> u32 {
    ///     if n % 2 == 0 { n / 2 } else { error::throw(format!("{n} is odd")).await }
    /// }
    ///
    /// assert_eq!(half(3).handle(error::to_result()).run(), Err("3 is odd".into()));
    /// ```
    pub Error<#[borrows] E, Tag = ()> {
        /// Drops the rest of the computation, up to the nearest [`catch`] or handler.
        ///
        /// ```
        /// use hop::effects::error::{self, throw};
        ///
        /// assert_eq!(throw(7).handle(error::to_result()).run().err(), Some(7));
        /// ```
        fn throw(error: E) -> !;

        /// Runs `body`. If that throws, runs what `recover` makes of the error instead.
        ///
        /// ```
        /// use hop::effects::error::{self, Error, catch, throw};
        /// use hop::prelude::*;
        ///
        /// let body = susp!(in Error<u8> => catch(susp! { throw(7).await }, |n| pure(n + 1)).await);
        /// assert_eq!(body.handle(error::to_result()).run(), Ok(8));
        /// ```
        fn catch<A>(body: Susp<A>, recover: impl FnOnce(E) -> Susp<A>) -> A;

        /// Gives the value in an `Ok`, and throws the error in an `Err`.
        ///
        /// ```
        /// use hop::effects::error::{self, from_result};
        ///
        /// assert_eq!(from_result("7".parse()).handle(error::to_result()).run(), Ok(7_u8));
        /// ```
        fn from_result<A>(result: Result<A, E>) -> A;
    }
}

handler! {
    /// Answers with the body's value, or with the error that nothing caught.
    ///
    /// What a `catch`'s body did before it threw stays done, in whichever order the handlers stand.
    ///
    /// ```
    /// use hop::effects::{Error, State, error, state};
    /// use hop::prelude::*;
    ///
    /// let body = susp!(in State<u8>, Error<()> => {
    ///     error::catch(susp! { state::put(2).await; error::throw(()).await }, |()| pure(())).await
    /// });
    /// assert_eq!(body.handle(state::with(1)).handle(error::to_result()).run(), Ok(((), 2)));
    /// ```
    #[modes(once, sendable, multi)]
    pub fn to_result<#[borrows] E, Tag: 'static, A>() handles Error<E, Tag>: A -> Result<A, E> {
        throw(error), _ => pure(Err(error)),
        catch(body, recover), k => k.resume(susp! {
            match body.handle(to_result::<E, Tag, _>()).await {
                Ok(value) => value,
                Err(error) => recover(error).await,
            }
        }),
        from_result(result), k => match result {
            Ok(value) => k.resume(pure(value)),
            Err(error) => pure(Err(error)),
        },
        return value => pure(Ok(value)),
    }

    /// Like [`to_result`], but a `catch` first puts a [`State`] back to what its body started from.
    ///
    /// Each `catch` clones the state. Its handler may be applied just before this one, or after it.
    ///
    /// ```
    /// use hop::effects::{Error, State, error, state};
    /// use hop::prelude::*;
    ///
    /// let body = susp!(in State<u8>, Error<()> => {
    ///     error::catch(susp! { state::put(2).await; error::throw(()).await }, |()| pure(())).await
    /// });
    /// assert_eq!(body.handle(error::restoring()).handle(state::with(1)).run(), (Ok(()), 1));
    /// ```
    #[modes(once, sendable, multi)]
    pub fn restoring<#[borrows] E, Tag: 'static, A, #[borrows] S: Clone, StateTag: 'static>()
        handles Error<E, Tag>: A -> Result<A, E> latent State<S, StateTag>
    {
        throw(error), _ => pure(Err(error)),
        catch(body, recover), k => k.resume(susp! {
            let saved = State::<S, StateTag>::get().await;
            match body.handle(restoring::<E, Tag, _, S, StateTag>()).await {
                Ok(value) => value,
                Err(error) => {
                    State::<S, StateTag>::put(saved).await;
                    recover(error).await
                }
            }
        }),
        from_result(result), k => match result {
            Ok(value) => k.resume(pure(value)),
            Err(error) => pure(Err(error)),
        },
        return value => pure(Ok(value)),
    }
}

/// Like [`to_result`], but a `catch` recovers in a copy of the computation from before its body.
///
/// That rolls back the handlers that were applied to `body`, and none that are applied to the result.
/// Each `catch` clones its continuation, in time and space proportional to the calls in progress.
/// This is a pair of handlers, so it takes `body` instead of being passed to `.handle`.
///
/// ```
/// use hop::effects::{Error, State, error, state};
/// use hop::prelude::*;
///
/// let body = susp!(in State<u8>, Error<()>; multi => {
///     error::catch(susp! { state::put(2).await; error::throw(()).await }, |()| pure(())).await
/// });
/// let inside = error::transactional(body.clone().handle(state::with(1)));
/// assert_eq!(inside.run(), Ok(((), 1)));
/// let outside = error::transactional(body).handle(state::with(1));
/// assert_eq!(outside.run(), (Ok(()), 2));
/// ```
pub fn transactional<'a, E: Clone + 'a, Tag: Clone + 'static, A: Clone + 'a, R, L, Proof>(
    body: Susp<'a, A, R, L, Multi>,
) -> Susp<'a, Result<A, E>, R::Rest, Row![], Multi>
where
    R: Includes<Row![Error<E, Tag>], Proof>,
{
    let body = body.select::<Row![Error<E, Tag>], Proof>().forget_latent();
    let body = body.allow::<Rollback<E, Tag>>().handle(catching::<E, Tag, A>());
    body.handle(rolling_back::<E, Tag, _>()).forget_latent()
}

effect! {
    // The body of a `catch` gets a new handler of `Error`, at the call site and so inside those that
    // are to be rolled back. A `catch` in that body reaches past it with this effect.
    Rollback<#[borrows] E, Tag> {
        fn or_roll_back<A>(body: Susp<Result<A, E>>) -> Result<A, E>;
    }
}

handler! {
    #[modes(multi)]
    fn catching<#[borrows] E, Tag: 'static, A>() handles Error<E, Tag>: A -> Result<A, E> latent Rollback<E, Tag> {
        throw(error), _ => pure(Err(error)),
        catch(body, recover), k => k.resume(susp! {
            match Rollback::<E, Tag>::or_roll_back(body.handle(catching::<E, Tag, _>())).await {
                Ok(value) => value,
                Err(error) => recover(error).await,
            }
        }),
        from_result(result), k => match result {
            Ok(value) => k.resume(pure(value)),
            Err(error) => pure(Err(error)),
        },
        return value => pure(Ok(value)),
    }

    #[modes(multi)]
    fn rolling_back<#[borrows] E, Tag: 'static, A>() handles Rollback<E, Tag>: A -> A {
        or_roll_back(body), k => {
            // Shared, or the copy for each nested `catch` would copy those of all around it.
            let before = Rc::new(k.clone());
            k.resume(susp! {
                match body.await {
                    Ok(value) => Ok(value),
                    Err(error) => escape(Rc::unwrap_or_clone(before).resume(pure(Err(error)))).await,
                }
            })
        }
    }
}
