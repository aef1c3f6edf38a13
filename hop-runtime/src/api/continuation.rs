//! The `k` of a clause.

use crate::api::awaitable::{Lower, Suspension};
use crate::api::escape::ExitTo;
use crate::api::mismatch::{Admits, ResumesWith};
use crate::api::mixing::IsMulti;
use crate::api::scope::NoExit;
use crate::api::scope::Scope;
use crate::api::susp::Susp;
use crate::machine::Fits;
use crate::machine::{Captured, Reply, Uses};
use crate::modes::{Mode, Once};
use crate::row::absent::InResumption;
use crate::row::after::After;
use crate::row::search::{Claim, Closed, Within};
use crate::row::{Cons, Nil, Resumption};
use core::fmt;
use core::marker::PhantomData;

/// The rest of a handler's body, from the call of an operation: the `k` of a clause.
///
/// - `'a` is how long the body lasts. What resumes it must last for `'site`.
/// - `T` is what the operation gives, and `Answer` is what the handler gives.
/// - `Params` is the tuple of the handler's parameters.
/// - `Site` is the row that a resumption may perform: the handler's effect, then its `uses` and
///   `latent` effects. `Outer` is the row outside the handler.
///
/// A handler that declares `within 'a` and `uses ..R` can put `k` in its answer or its parameters,
/// as a `Continuation<'a, 'a, …>`. Often it is simpler to keep what `k.resume(…)` gives, which is a
/// [`Susp`] and runs nothing yet.
///
/// ```
/// use hop::Continuation;
/// use hop::prelude::*;
///
/// effect! { Ask { fn ask() -> i32; } }
///
/// enum Dialogue<'a, R> {
///     Done(i32),
///     Asking(Continuation<'a, 'a, i32, Self, (), Row![Ask], R>),
/// }
///
/// handler! {
///     fn pause<'a, R>() handles Ask: i32 -> Dialogue<'a, R> uses ..R within 'a {
///         ask(), k => pure(Dialogue::Asking(k)),
///         return x => pure(Dialogue::Done(x)),
///     }
/// }
///
/// let Dialogue::Asking(k) = susp!(in Ask => ask().await + 1).handle(pause()).run() else { panic!() };
/// assert!(matches!(k.resume(pure(41)).run(), Dialogue::Done(42)));
/// ```
///
/// Dropping a continuation drops the variables of its calls, innermost call first. If its own clause
/// drops it, its clean-up runs too, once the clause's answer has ended. It is `Send` in
/// the mode `sendable`, and `Clone` in the mode `multi`.
#[must_use = "a continuation does nothing unless it is resumed"]
pub struct Continuation<'site, 'a, T, Answer, Params = (), Site = Nil, Outer = Nil, M = Once> {
    captured: Captured<'site, 'a, T, Answer, Params, M>,
    rows: PhantomData<(Cons<Site, Outer>, Uses<Outer>)>,
}

/// The scope of a `susp!` among the arguments of `resume`.
pub type SiteScope<Site, M, Exit> = Scope<Cons<Resumption, Site>, Closed, M, InResumption, Exit>;

impl<'site, 'a, T, A, P, Site, Outer, M> Continuation<'site, 'a, T, A, P, Site, Outer, M> {
    #[inline(always)]
    pub(crate) fn new(captured: Captured<'site, 'a, T, A, P, M>) -> Self {
        Self { captured, rows: PhantomData }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __hop_site<Around>(&self, _: Around) -> SiteScope<Site, M, NoExit> {
        Scope::NEW
    }

    #[doc(hidden)]
    pub fn __hop_site_with_exit<Around: HasTail>(
        &self,
        _: Around,
    ) -> SiteScope<Site, M, ExitTo<'a, A, Outer, Around::Tail, M>>
    where
        M: Mode,
    {
        Scope::with_exit(ExitTo::new(self.captured.exit()))
    }
}

/// Gives the tail of a scope's row. A continuation may have come from elsewhere, and have another.
pub trait HasTail {
    type Tail;
}

impl<Row, Tail: Claim, M, Why, Exit> HasTail for Scope<Row, Tail, M, Why, Exit> {
    type Tail = Tail::Tail;
}

/// For a method named `resume` that is not a continuation's: its arguments keep the scope around.
pub trait OtherResume {
    /// The scope around the call.
    #[inline(always)]
    fn __hop_site<Around>(&self, around: Around) -> Around {
        around
    }

    /// The scope around the call.
    #[inline(always)]
    fn __hop_site_with_exit<Around>(&self, around: Around) -> Around {
        around
    }
}

impl<T: ?Sized> OtherResume for T {}

/// The `k` of a clause that resumes last. Nothing is captured.
pub struct InPlace<'site, 'h, T, A, P, Site, M, Gives>(
    PhantomData<fn(Site, Gives) -> (Site, Reply<'site, 'h, P, T, A, M>)>,
);

impl<T, A, P, Site, M, Gives> Clone for InPlace<'_, '_, T, A, P, Site, M, Gives> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A, P, Site, M, Gives> Copy for InPlace<'_, '_, T, A, P, Site, M, Gives> {}

impl<T, A, P, Site, M, Gives> InPlace<'_, '_, T, A, P, Site, M, Gives> {
    pub(crate) const NEW: Self = Self(PhantomData);

    #[inline(always)]
    pub fn __hop_site<Around>(&self, _: Around) -> SiteScope<Site, M, NoExit> {
        Scope::NEW
    }
}

macro_rules! resume {
    ($($(#[$attribute:meta])* ($($param:ident: $Param:ident),*) $(#[$cancel:meta])*;)*) => {$(
        #[allow(clippy::too_many_arguments)]
        impl<'site, 'a, T, A, $($Param: 'a,)* Site, Outer, M: Mode>
            Continuation<'site, 'a, T, A, ($($Param,)*), Site, Outer, M>
        {
            $(#[$attribute])*
            #[inline(always)]
            pub fn resume<C, Proof>(self, $($param: $Param,)* with: C) -> Susp<'a, A, Outer, Nil, M>
            where
                C: Suspension<Needs: Within<Cons<Resumption, Site>, Closed, InResumption, Proof>> + 'site,
                After<C::Mode, C>: Lower<M>,
                After<C::Mode, ()>: ResumesWith<T, C::Output>,
                T: Fits<M>,
            {
                let is_closed = with.__hop_is_closed();
                Susp::new(self.captured.resume(($($param,)*), <()>::lowered(with.lower()), is_closed))
            }

            $(#[$cancel])*
            pub fn cancel(self, $($param: $Param),*) -> Susp<'a, (), Outer, Nil, M> {
                Susp::new(self.captured.cancel(($($param,)*)))
            }
        }

        #[allow(clippy::too_many_arguments)]
        impl<'site, 'h, T, A, $($Param,)* Site, M: Mode, Gives> InPlace<'site, 'h, T, A, ($($Param,)*), Site, M, Gives> {
            #[inline(always)]
            pub fn resume<C, Proof, Admitted>(self, $($param: $Param,)* with: C) -> Reply<'site, 'h, ($($Param,)*), T, A, M>
            where
                C: Suspension<Needs: Within<Cons<Resumption, Site>, Closed, InResumption, Proof>> + 'site,
                After<C::Mode, C>: Lower<M>,
                After<C::Mode, Gives>: Admits<C::Output, Found = Admitted>,
                After<Admitted, ()>: ResumesWith<T, C::Output>,
            {
                Reply::resume(($($param,)*), <()>::lowered(with.lower()))
            }
        }
    )*};
}

resume! {
    /// Gives the suspension that runs `with` at the call site, in place of the operation, and then
    /// the rest of the body, all under the handler again.
    ///
    /// A handler with parameters passes their next values first, one argument for each.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Fresh { fn fresh() -> u32; } }
    ///
    /// handler! {
    ///     fn count<A>(next: u32) handles Fresh: A -> A {
    ///         fresh(), k => k.resume(next + 1, pure(next)),
    ///     }
    /// }
    ///
    /// assert_eq!(susp!(in Fresh => [fresh().await, fresh().await]).handle(count(0)).run(), [0, 1]);
    /// ```
    ()
    /// Gives the suspension that runs the clean-up of each [`finally`](crate::finally) in this
    /// continuation, innermost first, and drops the rest.
    ///
    /// A handler with parameters passes them, as to `resume`, since the clean-up may perform its effect.
    ///
    /// ```
    /// use hop::effects::{Writer, writer};
    /// use hop::finally;
    /// use hop::prelude::*;
    ///
    /// effect! { Quit { fn quit(); } }
    ///
    /// handler! {
    ///     fn politely() handles Quit: () -> () uses Writer<char> {
    ///         quit(), k => {
    ///             k.cancel().await;
    ///             writer::tell('b')
    ///         }
    ///     }
    /// }
    ///
    /// let body = susp!(in Quit, Writer<char> => finally(quit(), writer::tell('a')).await);
    /// assert_eq!(body.handle(politely()).handle(writer::collect()).run().1, ['a', 'b']);
    /// ```
    ;
    #[doc(hidden)] (first: P1) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2, third: P3) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2, third: P3, fourth: P4) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2, third: P3, fourth: P4, fifth: P5) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2, third: P3, fourth: P4, fifth: P5, sixth: P6) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2, third: P3, fourth: P4, fifth: P5, sixth: P6, seventh: P7) #[doc(hidden)];
    #[doc(hidden)] (first: P1, second: P2, third: P3, fourth: P4, fifth: P5, sixth: P6, seventh: P7, eighth: P8) #[doc(hidden)];
}

/// In the mode `multi`, copies the live variables of each call in progress, in time proportional to
/// their number.
impl<T, A, P, Site, Outer, M: IsMulti> Clone for Continuation<'_, '_, T, A, P, Site, Outer, M> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(M::clone_captured(&self.captured))
    }
}

impl<T, A, P, Site, Outer, M> fmt::Debug for Continuation<'_, '_, T, A, P, Site, Outer, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Continuation").finish_non_exhaustive()
    }
}
