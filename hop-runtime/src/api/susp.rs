//! Suspensions with their rows.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::mismatch::HandlesBody;
use crate::api::mixing::{IsMulti, RunsIn};
use crate::machine::{Chain, Installs, Lowered, Task, Uses};
use crate::modes::{FirstOrder, Mode, Once};
use crate::protocol::handler::{Accepts, Handler};
use crate::row::absent::{Resurfacing, Running, Selecting, Widening};
use crate::row::after::After;
use crate::row::label::Effect;
use crate::row::search::{Closed, Has, Within};
use crate::row::{Append, Cons, Includes, Label, Nil};
use crate::sealed::Sealed;
use core::fmt;
use core::marker::PhantomData;

/// A computation that has not started, or a continuation that has been told how to go on.
///
/// - `'a` is how long what it borrows lasts, and `T` is the type of its value.
/// - `Immediate` lists the effects that it may perform and that still need a handler.
/// - `Latent` lists effects that have a handler inside it, around every place where it performs an
///   effect. A handler that declares them `latent` can rely on that.
/// - `M` is its [mode](crate::mode).
///
/// Make one with `#[effectful]` or `susp!`. Inside such a body, `.await` runs it.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Ask { fn ask() -> i32; } }
/// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
///
/// let body: Susp<'_, i32, Row![Ask]> = susp!(in Ask => ask().await + 1);
/// let handled: Susp<'_, i32, Row![], Row![Ask]> = body.handle(seven());
/// assert_eq!(handled.run(), 8);
/// ```
///
/// # Dropping and panics
///
/// Dropping a suspension drops the variables of its calls, innermost call first. A panic inside one
/// ends it in the same way, and then goes on to whoever ran it.
#[must_use = "a suspension does nothing unless it is awaited, resumed with or run"]
pub struct Susp<'a, T, Immediate = Nil, Latent = Nil, M = Once> {
    pub(crate) chain: Chain<'a, T, M>,
    rows: PhantomData<(Cons<Immediate, Latent>, Uses<Immediate>)>,
}

impl<'a, T, E, L, M: Mode> Susp<'a, T, E, L, M> {
    #[inline(always)]
    pub(crate) fn new(chain: Chain<'a, T, M>) -> Self {
        Self { chain, rows: PhantomData }
    }

    /// Puts this suspension under a handler, which moves its effect to the latent row.
    ///
    /// The handler's `uses` effects must be among those that remain, and its `latent` effects among
    /// those or in the latent row. A handler with `uses` empties the latent row, because its clauses
    /// perform effects from outside the handlers that the row promises.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Abort { fn abort() -> !; } }
    ///
    /// handler! {
    ///     fn attempt<A>() handles Abort: A -> Option<A> {
    ///         abort(), _ => pure(None),
    ///         return x => pure(Some(x)),
    ///     }
    /// }
    ///
    /// assert_eq!(susp!(in Abort => 1).handle(attempt()).run(), Some(1));
    /// ```
    #[inline(always)]
    pub fn handle<H, Proof>(self, handler: H) -> Susp<'a, H::Answer, E::Rest, H::LatentAfter<L>, M>
    where
        H: Handler<M>,
        After<H::Input, H>: Installs<'a, M>,
        After<H, ()>: HandlesBody<H::Input, T>,
        E: Accepts<H, M, L, Proof>,
    {
        Susp::new(<()>::chain(self.chain).handle::<H, E>(handler))
    }

    /// Runs a suspension that has no effects left, on this thread.
    ///
    /// It may be called anywhere, also inside a body, a clause or a destructor. The handlers around
    /// such a call are not visible from inside it.
    ///
    /// ```
    /// assert_eq!(hop::susp! { 6 * 7 }.run(), 42);
    /// ```
    ///
    /// # Panics
    ///
    /// If a macro such as `select!` awaits a future that has to wait. That needs the effect
    /// [`Async`](crate::row::Async).
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[track_caller]
    pub fn run<Proof>(self) -> T
    where
        E: Within<Nil, Closed, Running, Proof>,
    {
        Task::run(self.chain)
    }

    /// Changes the row to the one that is expected, which may add effects and reorder them. The
    /// latent row is forgotten.
    ///
    /// If the expected row ends in a variable that is yet to be inferred, use [`fit`](Self::fit). If
    /// this row ends in a variable, write `susp!(in … => body.await)` instead.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Log { fn log(line: &str); } }
    ///
    /// let _: Susp<'_, (), Row![Async, Log]> = susp!(in Log => log("hi").await).widen();
    /// ```
    #[inline]
    pub fn widen<Wider, Proof>(self) -> Susp<'a, T, Wider, Nil, M>
    where
        E: Within<Wider, Closed, Widening, Proof>,
    {
        Susp::new(self.chain)
    }

    /// Gives the row that a parameter `Susp<'_, T, Row![First, ..R]>` expects: `First` moves to the
    /// front, and `R` is the rest. The latent row is forgotten.
    ///
    /// ```
    /// use hop::effects::{Abort, State, abort, state};
    /// use hop::prelude::*;
    ///
    /// #[effectful(..R)]
    /// async fn or_zero<R>(body: Susp<'_, u8, Row![Abort, ..R]>) -> u8 {
    ///     body.handle(abort::to_option()).await.unwrap_or(0)
    /// }
    ///
    /// let body = susp!(in State<u8>, Abort => state::get().await);
    /// assert_eq!(or_zero(body.fit()).handle(state::with(7)).run(), (7, 7));
    /// ```
    #[inline]
    pub fn fit<First, Proof>(self) -> Susp<'a, T, Cons<First, E::Rest>, Nil, M>
    where
        E: Has<First, Selecting, Proof>,
    {
        Susp::new(self.chain)
    }

    /// As [`fit`](Self::fit), for a parameter that lists several effects before `..R`. The compiler
    /// cannot count them, so `Front` names them: `Row![Log, Abort]`.
    ///
    /// ```
    /// use hop::effects::{Abort, State};
    /// use hop::prelude::*;
    ///
    /// fn takes<R>(_: Susp<'_, (), Row![Abort, State<u8>, ..R]>) {}
    ///
    /// takes(susp!(in State<u8>, Async, Abort => ()).fit_to::<Row![Abort, State<u8>], _>());
    /// ```
    #[inline]
    pub fn fit_to<Front, Proof>(self) -> Susp<'a, T, Front::Row, Nil, M>
    where
        E: Includes<Front, Proof>,
        Front: Append<E::Rest>,
    {
        Susp::new(self.chain)
    }

    /// Adds one effect that the row does not have yet, for a handler that will use it.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// let _: Susp<'_, i32, Row![Async]> = susp! { 1 }.allow::<Async>();
    /// ```
    #[inline]
    pub fn allow<Added: Label>(self) -> Susp<'a, T, Cons<Added, E>, L, M> {
        Susp::new(self.chain)
    }

    /// Makes this suspension's operations of `Masked` pass the nearest handler, which the row gains.
    ///
    /// A function with a handler of its own uses it on its caller's code, which may have the same effect.
    /// If that effect's type has a lifetime, even `'static`, use a tag instead: an operation panics where
    /// hop cannot show that the two are one type.
    ///
    /// ```
    /// use hop::effects::{Abort, abort};
    /// use hop::prelude::*;
    ///
    /// #[effectful(..R)]
    /// async fn halve<R>(number: Susp<'_, u8, R>) -> Option<u8> {
    ///     let half = susp!(in Abort, ..R => {
    ///         let number = number.mask::<Abort>().await;
    ///         if number % 2 == 0 { number / 2 } else { abort::abort().await }
    ///     });
    ///     half.handle(abort::to_option()).await
    /// }
    ///
    /// let run = |number| halve(number).handle(abort::to_option()).run();
    /// assert_eq!(run(susp!(in Abort => 3)), Some(None));
    /// assert_eq!(run(susp!(in Abort => abort::abort().await)), None);
    /// ```
    #[inline]
    pub fn mask<Masked: Effect>(self) -> Susp<'a, T, Cons<Masked, E>, L, M> {
        Susp::new(self.chain.mask::<Masked>())
    }

    /// Moves an effect from the latent row back to the immediate one.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Ask { fn ask() -> i32; } }
    /// handler! { fn answer<A>(n: i32) handles Ask: A -> A { ask(), k => k.resume(n, pure(n)) } }
    ///
    /// let again: Susp<'_, i32, Row![Ask]> = ask().handle(answer(1)).resurface();
    /// assert_eq!(again.handle(answer(2)).run(), 1);
    /// ```
    #[inline]
    pub fn resurface<Moved, Proof>(self) -> Susp<'a, T, Cons<Moved, E>, L::Rest, M>
    where
        L: Has<Moved, Resurfacing, Proof>,
    {
        Susp::new(self.chain)
    }

    /// Empties the latent row, and leaves the immediate one as it is.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Ask { fn ask() -> i32; } }
    /// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
    ///
    /// let _: Susp<'_, i32> = ask().handle(seven()).forget_latent();
    /// ```
    #[inline]
    pub fn forget_latent(self) -> Susp<'a, T, E, Nil, M> {
        Susp::new(self.chain)
    }

    /// Reorders the row so that it starts with `Front`. See [`Includes`] for its use in generic code.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Log { fn log(line: &str); } }
    ///
    /// let _: Susp<'_, (), Row![Log, Async]> = susp!(in Async, Log => ()).select::<Row![Log], _>();
    /// ```
    #[inline]
    pub fn select<Front, Proof>(self) -> Susp<'a, T, Front::Row, L, M>
    where
        E: Includes<Front, Proof>,
        Front: Append<E::Rest>,
    {
        Susp::new(self.chain)
    }

    /// Stops a computation that has been paused: gives the suspension that runs the clean-up of each
    /// [`finally`](crate::finally) that it is in, innermost first, and drops the rest.
    ///
    /// ```
    /// use hop::effects::generator::{self, Step, Yield, emit};
    /// use hop::finally;
    /// use hop::prelude::*;
    /// use std::cell::Cell;
    ///
    /// let closed = Cell::new(false);
    /// let body = susp!(in Yield<u8> => finally(emit(1), susp! { closed.set(true) }).await);
    /// let Step::Item(1, rest) = body.handle(generator::step()).run() else { panic!() };
    /// rest.cancel().run();
    /// assert!(closed.get());
    /// ```
    ///
    /// What has not started has nothing to clean up. If a clean-up pauses it again, as by emitting an
    /// item, the handler's answer is dropped and the clean-up goes on.
    pub fn cancel(self) -> Susp<'a, (), E, L, M> {
        Susp::new(self.chain.cancel())
    }

    /// Changes the mode to [`Once`], so that handlers of that mode can take the remaining effects.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// let once: Susp<'_, i32> = susp!(multi => 1).into_once();
    /// assert_eq!(once.run(), 1);
    /// ```
    #[inline]
    pub fn into_once(self) -> Susp<'a, T, E, L, Once>
    where
        E: FirstOrder,
    {
        Susp::new(self.chain.into_once())
    }
}

impl<T, E, L, M> Sealed for Susp<'_, T, E, L, M> {}

#[diagnostic::do_not_recommend]
impl<T, E, L, M: Mode> Suspension for Susp<'_, T, E, L, M> {
    type Output = T;
    type Needs = E;
    type Row = E;
    type Mode = M;
}

impl<T, E, L, Own: Mode + RunsIn<M, E>, M> Lower<M> for Susp<'_, T, E, L, Own> {
    #[inline(always)]
    fn lower<'a>(self) -> Lowered<'a, T, M>
    where
        Self: 'a,
    {
        Lowered::Chain(Own::convert(self.chain))
    }
}

/// In the mode `multi`, copies the live variables of each call in progress, in time proportional to
/// their number.
///
/// # Panics
///
/// If it holds a computation that a handler of another mode resumed with.
impl<T, E, L, M: IsMulti> Clone for Susp<'_, T, E, L, M> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(M::clone_chain(&self.chain))
    }
}

impl<T, E, L, M> fmt::Debug for Susp<'_, T, E, L, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Susp").finish_non_exhaustive()
    }
}
