//! The three modes, as types.

use crate::row::{Async, Cons, Nil};
use crate::sealed::Sealed;

/// One of [`Once`], [`Sendable`] and [`Multi`].
///
/// ```
/// use hop::mode::Mode;
/// use hop::prelude::*;
///
/// fn run_in_any_mode<M: Mode>(body: Susp<'_, i32, Row![], Row![], M>) -> i32 {
///     body.run()
/// }
///
/// assert_eq!(run_in_any_mode(susp!(sendable => 1)) + run_in_any_mode(susp!(multi => 2)), 3);
/// ```
pub trait Mode: Sealed + Sized + 'static {
    #[doc(hidden)]
    const KIND: Kind;
}

#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Once,
    Sendable,
    Multi,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Once => "once",
            Self::Sendable => "sendable",
            Self::Multi => "multi",
        }
    }
}

/// The default mode: a body may borrow across `.await`, and is resumed at most once.
///
/// ```
/// use hop::prelude::*;
///
/// let body: Susp<'_, i32, Row![], Row![], Once> = susp! { 1 };
/// assert_eq!(body.run(), 1);
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Once {}

/// Like [`Once`], and suspensions and continuations are `Send`.
///
/// ```
/// use hop::prelude::*;
///
/// let body: Susp<'_, i32, Row![], Row![], Sendable> = susp!(sendable => 1);
/// assert_eq!(std::thread::spawn(|| body.run()).join().unwrap(), 1);
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Sendable {}

/// Suspensions and continuations are `Clone`, so a handler can resume many times.
///
/// ```
/// use hop::prelude::*;
///
/// let body: Susp<'_, i32, Row![], Row![], Multi> = susp!(multi => 1);
/// assert_eq!(body.clone().run() + body.run(), 2);
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Multi {}

macro_rules! modes {
    ($($mode:ident)*) => {$(
        impl Sealed for $mode {}

        impl Mode for $mode {
            const KIND: Kind = Kind::$mode;
        }
    )*};
}

modes!(Once Sendable Multi);

/// A mode whose bodies can await ordinary futures.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a `multi` body cannot await an ordinary future",
    label = "a future cannot be cloned",
    note = "await it in a `once` or `sendable` body, or in a handler of such a mode"
)]
pub trait AwaitsFutures {
    type Found;
}

#[diagnostic::do_not_recommend]
impl AwaitsFutures for Once {
    type Found = ();
}

#[diagnostic::do_not_recommend]
impl AwaitsFutures for Sendable {
    type Found = ();
}

/// The mode [`Sendable`], and no other: the machine's `Send` and `Sync` rest on that.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "only a `sendable` suspension or continuation can cross threads, and this one is `{Self}`",
    label = "this is not `Send`",
    note = "give the body the mode `sendable`, as in `#[effectful(…; sendable)]`, and its handlers `#[modes(sendable)]`"
)]
pub trait IsSendable: Mode {}

#[diagnostic::do_not_recommend]
impl IsSendable for Sendable {}

/// An effect that takes no sub-computations, or a row of such effects.
///
/// Only a suspension with such a row can run inside a body of mode [`Once`] while having another
/// mode itself: a `once` handler would put its own code around a sub-computation, and that code
/// can be neither cloned nor sent. `effect!` implements this trait where it holds.
///
/// ```
/// use hop::mode::FirstOrder;
/// use hop::prelude::*;
///
/// #[effectful(..R)]
/// async fn double<R: FirstOrder>(body: Susp<'_, i32, R, Row![], Multi>) -> i32 {
///     body.clone().await + body.await
/// }
///
/// assert_eq!(double(susp!(multi => 2)).run(), 4);
/// ```
#[diagnostic::on_unimplemented(
    message = "a `once` body cannot run code of another mode that still has the effect `{Self}`",
    label = "`{Self}` may take sub-computations",
    note = "handle `{Self}` before the `.await`, or give both bodies the same mode"
)]
pub trait FirstOrder {}

#[diagnostic::do_not_recommend]
impl FirstOrder for Nil {}
#[diagnostic::do_not_recommend]
impl FirstOrder for Async {}
impl<E: FirstOrder, Rest: FirstOrder> FirstOrder for Cons<E, Rest> {}
