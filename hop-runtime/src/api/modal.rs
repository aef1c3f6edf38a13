//! A call of a function that lists several modes.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::mismatch::HandlesBody;
use crate::api::mixing::RunsIn;
use crate::api::source::Begin;
use crate::api::susp::Susp;
use crate::machine::{Chain, Installs, Lowered, Uses};
use crate::modes::{Mode, Once};
use crate::protocol::handler::{Accepts, Handler};
use crate::protocol::listed::{Lists, ModeFor, Set, Shared};
use crate::row::absent::{Running, Selecting, Widening};
use crate::row::after::After;
use crate::row::search::{Closed, Has, Within};
use crate::row::{Append, Cons, Includes, Label, Nil};
use crate::sealed::Sealed;
use core::fmt;
use core::marker::PhantomData;

/// A suspension whose mode is still open: what a function that lists several modes gives.
///
/// It takes the mode of the body that awaits it, or of the operation that it is passed to. The first
/// four parameters are those of a [`Susp`]. `Modes` and `Source` are not part of hop's interface.
///
/// ```
/// use hop::effects::{Reader, nondet, reader};
/// use hop::prelude::*;
///
/// #[effectful(Reader<u32>; once, sendable, multi)]
/// async fn scaled(n: u32) -> u32 {
///     n * reader::ask().await
/// }
///
/// assert_eq!(scaled(1).handle(reader::with(10)).run(), 10);
///
/// let search = susp!(in Reader<u32>, nondet::NonDet; multi => scaled(nondet::choose(1..3).await).await);
/// assert_eq!(search.handle(nondet::all()).handle(reader::with(10)).run(), [10, 20]);
/// ```
///
/// A handler leaves it the modes that both list. Where nothing asks for one of them, as in
/// [`run`](Self::run), an ordinary `.await` or a `once` body, it takes the first of `once`, `sendable`
/// and `multi` that is left. [`in_mode`](Self::in_mode) chooses another.
#[must_use = "a suspension does nothing unless it is awaited, resumed with or run"]
pub struct Modal<'a, T, Immediate, Latent, Modes, Source> {
    source: Source,
    types: PhantomData<(fn() -> (&'a (), T, Cons<Immediate, Latent>, Modes), Uses<Immediate>)>,
}

impl<'a, T, E, L, Modes, Source> Modal<'a, T, E, L, Modes, Source> {
    #[inline(always)]
    pub(crate) fn new(source: Source) -> Self {
        Self { source, types: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn begin<Row, Latent, M: Mode>(self) -> Susp<'a, T, Row, Latent, M>
    where
        Source: Begin<'a, T, M>,
    {
        Susp::new(self.source.begin())
    }

    /// Gives the [`Susp`] of the mode `M`.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// #[effectful(Async; once, sendable)]
    /// async fn seven() -> u32 { 7 }
    ///
    /// let future = seven().in_mode::<Sendable>().into_future();
    /// assert_eq!(std::thread::spawn(|| futures::executor::block_on(future)).join().unwrap(), 7);
    /// ```
    #[inline(always)]
    pub fn in_mode<M: Mode>(self) -> Susp<'a, T, E, L, M>
    where
        Source: Begin<'a, T, M>,
    {
        self.begin()
    }

    /// Puts this call under a handler, as [`Susp::handle`] does.
    ///
    /// ```
    /// use hop::effects::{NonDet, nondet};
    /// use hop::prelude::*;
    ///
    /// #[effectful(NonDet; once, multi)]
    /// async fn coin() -> bool { nondet::flip().await }
    ///
    /// assert_eq!(coin().handle(nondet::all()).run(), [true, false]); // `all` lists only `multi`
    /// ```
    #[inline(always)]
    pub fn handle<H, M: Mode, Proof>(
        self,
        handler: H,
    ) -> Modal<
        'a,
        H::Answer,
        E::Rest,
        H::LatentAfter<L>,
        Shared<Modes, H::Modes>,
        Chain<'a, H::Answer, M>,
    >
    where
        Modes: Set,
        Source: Begin<'a, T, M>,
        H: Handler<M>,
        After<H::Input, H>: Installs<'a, M>,
        After<H, ()>: HandlesBody<H::Input, T>,
        E: Accepts<H, M, L, Proof>,
    {
        Modal::new(self.in_mode().handle(handler).chain)
    }

    /// Runs a call that has no effects left, as [`Susp::run`] does.
    ///
    /// ```
    /// #[hop::effectful(; once, multi)]
    /// async fn seven() -> u32 { 7 }
    ///
    /// assert_eq!(seven().run(), 7);
    /// ```
    #[inline]
    #[track_caller]
    pub fn run<Proof>(self) -> T
    where
        Modes: ModeFor<Once>,
        Source: Begin<'a, T, Modes::Own>,
        E: Within<Nil, Closed, Running, Proof>,
    {
        self.in_mode().run()
    }

    /// Makes a [`Susp`] of the row and mode that are expected, as [`Susp::widen`] does.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// #[effectful(; once, multi)]
    /// async fn seven() -> u32 { 7 }
    ///
    /// let _: Susp<'_, u32, Row![Async], Row![], Multi> = seven().widen();
    /// ```
    #[inline]
    pub fn widen<Wider, M: Mode, Proof>(self) -> Susp<'a, T, Wider, Nil, M>
    where
        Modes: Lists<M>,
        Source: Begin<'a, T, M>,
        E: Within<Wider, Closed, Widening, Proof>,
    {
        self.begin()
    }

    /// Makes a [`Susp`] for a parameter whose row ends in a variable, as [`Susp::fit`] does.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// #[effectful(Async; once, multi)]
    /// async fn seven() -> u32 { 7 }
    ///
    /// fn takes<R>(_: Susp<'_, u32, Row![Async, ..R]>) {}
    ///
    /// takes(seven().fit());
    /// ```
    #[inline]
    pub fn fit<First, M: Mode, Proof>(self) -> Susp<'a, T, Cons<First, E::Rest>, Nil, M>
    where
        Modes: Lists<M>,
        Source: Begin<'a, T, M>,
        E: Has<First, Selecting, Proof>,
    {
        self.begin()
    }

    /// Makes a [`Susp`] for a parameter that lists several effects, as [`Susp::fit_to`] does.
    ///
    /// ```
    /// use hop::effects::Abort;
    /// use hop::prelude::*;
    ///
    /// #[effectful(Abort, Async; once, multi)]
    /// async fn seven() -> u32 { 7 }
    ///
    /// fn takes<R>(_: Susp<'_, u32, Row![Async, Abort, ..R]>) {}
    ///
    /// takes(seven().fit_to::<Row![Async, Abort], _, _>());
    /// ```
    #[inline]
    pub fn fit_to<Front, M: Mode, Proof>(self) -> Susp<'a, T, Front::Row, Nil, M>
    where
        Modes: Lists<M>,
        Source: Begin<'a, T, M>,
        E: Includes<Front, Proof>,
        Front: Append<E::Rest>,
    {
        self.begin()
    }

    /// Adds one effect for a handler that will use it, as [`Susp::allow`] does.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// #[effectful(; once, multi)]
    /// async fn seven() -> u32 { 7 }
    ///
    /// let _: Susp<'_, u32, Row![Async]> = seven().allow::<Async>().in_mode();
    /// ```
    #[inline]
    pub fn allow<Added: Label>(self) -> Modal<'a, T, Cons<Added, E>, L, Modes, Source> {
        Modal::new(self.source)
    }
}

impl<T, E, L, Modes, Source> Sealed for Modal<'_, T, E, L, Modes, Source> {}

#[diagnostic::do_not_recommend]
impl<T, E, L, Modes: ModeFor<Once>, Source> Suspension for Modal<'_, T, E, L, Modes, Source> {
    type Output = T;
    type Needs = E;
    type Row = E;
    type Mode = Modes::Own;
}

/// The mode that a call of these `Modes` takes in code of mode `M`.
type Own<Modes, M> = <Modes as ModeFor<M>>::Own;

impl<'a, T, E, L, Modes, Source, M> Lower<M> for Modal<'a, T, E, L, Modes, Source>
where
    Modes: ModeFor<Once> + ModeFor<M>,
    Own<Modes, M>: RunsIn<M, E>,
    Source: Begin<'a, T, Own<Modes, M>>,
{
    #[inline(always)]
    fn lower<'b>(self) -> Lowered<'b, T, M>
    where
        Self: 'b,
    {
        Lowered::Chain(<Own<Modes, M>>::convert(self.source.begin()))
    }
}

/// A call is `Clone` if its arguments are, and under a handler if it takes the mode `multi`.
impl<T, E, L, Modes, Source: Clone> Clone for Modal<'_, T, E, L, Modes, Source> {
    fn clone(&self) -> Self {
        Self::new(self.source.clone())
    }
}

impl<T, E, L, Modes, Source> fmt::Debug for Modal<'_, T, E, L, Modes, Source> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Modal").finish_non_exhaustive()
    }
}
