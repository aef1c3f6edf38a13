//! Producing items one at a time, for a consumer that sets the pace.
//!
//! ```
//! use hop::effects::generator::{self, Yield, emit};
//! use hop::prelude::*;
//!
//! #[effectful(Yield<(char, char)>)]
//! async fn hanoi(discs: u32, from: char, to: char, spare: char) {
//!     if discs > 0 {
//!         hanoi(discs - 1, from, spare, to).await;
//!         emit((from, to)).await;
//!         hanoi(discs - 1, spare, to, from).await;
//!     }
//! }
//!
//! let moves = generator::iter(hanoi(64, 'a', 'c', 'b'));
//! assert!(moves.take(3).eq([('a', 'b'), ('a', 'c'), ('b', 'c')]));
//! ```

use crate::Task;
use crate::mode::Mode;
use crate::prelude::*;
use crate::row::Includes;
use core::fmt;
use core::iter::FusedIterator;
use core::pin::Pin;
use core::task::{Context, Poll};
use futures_core::FusedStream;

effect! {
    /// Producing items of type `T`. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{Yield, generator};
    /// use hop::prelude::*;
    ///
    /// #[effectful(Yield<u32>)]
    /// async fn squares() {
    ///     for n in 1.. {
    ///         generator::emit(n * n).await;
    ///     }
    /// }
    ///
    /// assert_eq!(generator::iter(squares()).nth(2), Some(9));
    /// ```
    pub Yield<#[borrows] T, Tag = ()> {
        /// Hands over one item, and goes on when the next is wanted. (`yield` is a keyword.)
        ///
        /// ```
        /// use hop::effects::generator::{self, emit};
        ///
        /// emit(1).handle(generator::for_each(|n| assert_eq!(n, 1))).run();
        /// ```
        fn emit(item: T);
    }
}

handler! {
    /// Passes each item to `consume`. The body is never paused, so this is the fastest consumer.
    ///
    /// ```
    /// use hop::effects::generator;
    ///
    /// let mut sum = 1;
    /// generator::emit(2).handle(generator::for_each(|n| sum += n)).run();
    /// assert_eq!(sum, 3);
    /// ```
    #[modes(once, sendable, multi)]
    pub fn for_each<#[borrows] T, Tag: 'static, A, F: FnMut(T)>(mut consume: F) handles Yield<T, Tag>: A -> A {
        emit(item), k => {
            consume(item);
            k.resume(consume, pure(()))
        }
    }

    /// Runs the body to its first item. Unlike [`iter`], this leaves other effects to the consumer,
    /// and keeps the body's value.
    ///
    /// ```
    /// use hop::effects::generator::{self, Step, Yield, emit};
    /// use hop::effects::reader::{self, Reader, ask};
    /// use hop::prelude::*;
    ///
    /// let body = susp!(in Yield<u8>, Reader<u8> => {
    ///     emit(ask().await).await;
    ///     ask().await
    /// });
    /// let Step::Item(1, rest) = body.handle(generator::step()).handle(reader::with(1)).run() else {
    ///     panic!()
    /// };
    /// assert!(matches!(rest.handle(reader::with(2)).run(), Step::Done(2)));
    /// ```
    ///
    /// # Panics
    ///
    /// The rest of the body panics if it was paused in code that a borrowing handler further out resumed
    /// with, and is run outside that handler. Run it all inside, or apply `step` last.
    #[modes(M in once, sendable, multi)]
    pub fn step<'a, #[borrows] T, Tag: 'static, A, R, M>()
        handles Yield<T, Tag>: A -> Step<'a, T, A, R, M> uses ..R within 'a
    {
        emit(item), k => pure(Step::Item(item, k.resume(pure(())))),
        return value => pure(Step::Done(value)),
    }
}

/// How far [`step`] got with a body of mode `M` that gives an `A` and has the other effects `R`.
///
/// ```
/// use hop::effects::generator::{self, Step};
///
/// let Step::Item('a', rest) = generator::emit('a').handle(generator::step()).run() else { panic!() };
/// assert!(matches!(rest.run(), Step::Done(())));
/// ```
#[must_use = "the rest of the body does nothing unless it is awaited or run"]
pub enum Step<'a, T, A = (), R = Row![], M = Once> {
    /// An item, and the suspension that runs to the next step.
    Item(T, Susp<'a, Self, R, Row![], M>),
    /// The body's value.
    Done(A),
}

impl<T: Clone, A: Clone, R> Clone for Step<'_, T, A, R, Multi> {
    fn clone(&self) -> Self {
        match self {
            Self::Item(item, rest) => Self::Item(item.clone(), rest.clone()),
            Self::Done(value) => Self::Done(value.clone()),
        }
    }
}

impl<T: fmt::Debug, A: fmt::Debug, R, M> fmt::Debug for Step<'_, T, A, R, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Item(item, rest) => f.debug_tuple("Item").field(item).field(rest).finish(),
            Self::Done(value) => f.debug_tuple("Done").field(value).finish(),
        }
    }
}

type Rest<'a, T, R, M> = Susp<'a, Step<'a, T, (), R, M>, R, Row![], M>;

mod sealed {
    use super::{Mode, Rest, Step, Yield, step};
    use crate::__private::Body;
    use crate::prelude::*;

    type Yielding<'a, T, Tag, R, M> = Susp<'a, (), Row![Yield<T, Tag>, ..R], Row![], M>;

    #[effectful(..R; M in once, sendable, multi; crate = crate)]
    async fn first_step<'a, T: 'a, Tag: 'static, R: 'a, M>(
        body: Yielding<'a, T, Tag, R, M>,
    ) -> Step<'a, T, (), R, M> {
        body.handle(step::<T, Tag, (), R, M>()).await
    }

    /// A mode that suits items of type `T`. It is the bound of `first_step`, under a name for signatures.
    pub trait Steps<'a, T: 'a, Tag: 'static, R: 'a>: Mode {
        fn start(body: Yielding<'a, T, Tag, R, Self>) -> Rest<'a, T, R, Self>;
    }

    impl<'a, T: 'a, Tag: 'static, R: 'a, M: Mode> Steps<'a, T, Tag, R> for M
    where
        BodiesOf_first_step<R, T, Tag, R>:
            Body<'a, M, (Yielding<'a, T, Tag, R, M>,), Step<'a, T, (), R, M>>,
    {
        fn start(body: Yielding<'a, T, Tag, R, M>) -> Rest<'a, T, R, M> {
            first_step(body)
        }
    }
}

/// The items of `body`, which runs only as far as they are asked for. It may have any mode.
///
/// Handle the body's other effects first. Dropping the iterator drops the paused body, and
/// [`cancel`](Iter::cancel) also runs its clean-up.
///
/// ```
/// use hop::effects::generator::{self, Yield, emit};
/// use hop::prelude::*;
///
/// let body = susp!(in Yield<char> => {
///     emit('a').await;
///     emit('b').await;
/// });
/// assert_eq!(generator::iter(body).collect::<String>(), "ab");
/// ```
pub fn iter<'a, T: 'a, Tag, L, M: sealed::Steps<'a, T, Tag, Row![]>>(
    body: Susp<'a, (), Row![Yield<T, Tag>], L, M>,
) -> Iter<'a, T, M> {
    Iter { rest: Some(M::start(body.widen())) }
}

/// The iterator that [`iter`] gives. It is `Send` in the mode `sendable`, and `Clone` in `multi`.
///
/// ```
/// use hop::effects::generator::{self, Yield, emit};
/// use hop::prelude::*;
///
/// let items: generator::Iter<'_, u8, Multi> =
///     generator::iter(susp!(in Yield<u8>; multi => emit(1).await));
/// assert!(items.clone().chain(items).eq([1, 1]));
/// ```
#[must_use = "an iterator runs nothing unless it is consumed"]
pub struct Iter<'a, T, M = Once> {
    rest: Option<Rest<'a, T, Row![], M>>,
}

impl<T, M: Mode> Iter<'_, T, M> {
    /// Stops the body in order: runs the clean-up of each [`finally`](crate::finally) that it is in,
    /// and drops any items that this emits.
    ///
    /// ```
    /// use hop::effects::generator::{self, Yield, emit};
    /// use hop::prelude::*;
    /// use std::cell::Cell;
    ///
    /// let closed = Cell::new(false);
    /// let body = susp!(in Yield<u8> => hop::finally(emit(1), susp! { closed.set(true) }).await);
    /// let mut items = generator::iter(body);
    /// assert_eq!(items.next(), Some(1));
    /// items.cancel();
    /// assert!(closed.get());
    /// ```
    pub fn cancel(self) {
        if let Some(rest) = self.rest {
            rest.cancel().run();
        }
    }
}

impl<T, M: Mode> Iterator for Iter<'_, T, M> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let Step::Item(item, rest) = self.rest.take()?.run() else { return None };
        self.rest = Some(rest);
        Some(item)
    }
}

impl<T, M: Mode> FusedIterator for Iter<'_, T, M> {}

impl<T> Clone for Iter<'_, T, Multi> {
    fn clone(&self) -> Self {
        Self { rest: self.rest.clone() }
    }
}

impl<T, M> fmt::Debug for Iter<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").finish_non_exhaustive()
    }
}

/// The items of a `body` that also awaits futures. It may have any mode.
///
/// Its row is `Yield` and `Async`, in either order. Dropping the stream drops the paused body, and
/// [`cancel`](Stream::cancel) also runs its clean-up.
///
/// ```
/// use futures::StreamExt;
/// use hop::effects::generator::{self, Yield, emit};
/// use hop::prelude::*;
///
/// #[effectful(Yield<u32>, Async; sendable)]
/// async fn pages() {
///     for page in 1..=3 {
///         emit(std::future::ready(page).await).await;
///     }
/// }
///
/// let all = generator::stream(pages()).collect::<Vec<_>>();
/// assert_eq!(futures::executor::block_on(all), [1, 2, 3]);
/// ```
pub fn stream<'a, T: 'a, Tag: 'static, E, L, M: sealed::Steps<'a, T, Tag, Row![Async]>, Proof>(
    body: Susp<'a, (), E, L, M>,
) -> Stream<'a, T, M>
where
    E: Includes<Row![Yield<T, Tag>, Async], Proof, Rest = Row![]>,
{
    let rest = M::start(body.select::<Row![Yield<T, Tag>, Async], Proof>().widen());
    Stream { rest: Some(Progress::Paused(rest)) }
}

/// The [`futures_core::Stream`] that [`stream`] gives. It is `Unpin`, and `Send` in the mode `sendable`.
///
/// ```
/// use futures::StreamExt;
/// use hop::effects::generator::{self, Yield, emit};
/// use hop::prelude::*;
///
/// let mut items: generator::Stream<'_, u8> =
///     generator::stream(susp!(in Yield<u8>, Async => emit(1).await));
/// assert_eq!(futures::executor::block_on(items.next()), Some(1));
/// ```
#[must_use = "a stream runs nothing unless it is polled"]
pub struct Stream<'a, T, M = Once> {
    rest: Option<Progress<'a, T, M>>,
}

enum Progress<'a, T, M> {
    Paused(Rest<'a, T, Row![Async], M>),
    Waiting(Task<'a, Step<'a, T, (), Row![Async], M>, M>),
}

impl<T, M: Mode> Stream<'_, T, M> {
    /// Stops the body in order: runs the clean-up of each [`finally`](crate::finally) that it is in,
    /// and drops any items that this emits.
    ///
    /// ```
    /// use futures::StreamExt;
    /// use hop::effects::generator::{self, Yield, emit};
    /// use hop::prelude::*;
    /// use std::cell::Cell;
    ///
    /// let closed = Cell::new(false);
    /// let body = susp!(in Yield<u8>, Async => hop::finally(emit(1), susp! { closed.set(true) }).await);
    /// let mut items = generator::stream(body);
    /// futures::executor::block_on(async {
    ///     assert_eq!(items.next().await, Some(1));
    ///     items.cancel().await;
    /// });
    /// assert!(closed.get());
    /// ```
    pub async fn cancel(self) {
        match self.rest {
            Some(Progress::Paused(rest)) => rest.cancel().await,
            Some(Progress::Waiting(task)) => task.cancel().await,
            None => {}
        }
    }
}

impl<T, M: Mode> futures_core::Stream for Stream<'_, T, M> {
    type Item = T;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        // Taken out, so that a panic in the body ends the stream.
        let mut task = match self.rest.take() {
            Some(Progress::Paused(rest)) => rest.into_future(),
            Some(Progress::Waiting(task)) => task,
            None => return Poll::Ready(None),
        };
        let (poll, rest) = match Pin::new(&mut task).poll(cx) {
            Poll::Pending => (Poll::Pending, Some(Progress::Waiting(task))),
            Poll::Ready(Step::Item(item, rest)) => {
                (Poll::Ready(Some(item)), Some(Progress::Paused(rest)))
            }
            Poll::Ready(Step::Done(())) => (Poll::Ready(None), None),
        };
        self.rest = rest;
        poll
    }
}

impl<T, M: Mode> FusedStream for Stream<'_, T, M> {
    fn is_terminated(&self) -> bool {
        self.rest.is_none()
    }
}

impl<T, M> fmt::Debug for Stream<'_, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}
