//! Rows of effects: lists of types, used as sets.
//!
//! Write a row with `Row!`. The traits that search a row take a last parameter, the *proof*, which
//! the compiler infers. It is ambiguous if a label stands twice in the row that is searched.

pub(crate) mod absent;
#[doc(hidden)]
pub(crate) mod after;
#[doc(hidden)]
pub(crate) mod call_site;
#[doc(hidden)]
pub(crate) mod flat;
pub(crate) mod label;
pub(crate) mod search;

#[doc(hidden)]
pub use label::Label;

use crate::sealed::Seal;
use absent::Selecting;
use core::marker::PhantomData;
use search::Remove;

/// The empty row, `Row![]`.
///
/// ```
/// use hop::prelude::*;
///
/// let _: Susp<'_, i32, hop::row::Nil> = susp! { 1 };
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Nil {}

/// The row `Row![E, ..Rest]`.
///
/// ```
/// use hop::prelude::*;
/// use hop::row::{Cons, Nil};
///
/// let _: Susp<'_, i32, Cons<Async, Nil>> = susp!(in Async => 1);
/// ```
#[derive(Debug)]
pub struct Cons<E, Rest>(PhantomData<fn(E, Rest) -> (E, Rest)>);

/// So that `#[derive(Clone)]` works on a type that is generic in a row.
impl<E, Rest> Clone for Cons<E, Rest> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

/// The effect of awaiting an ordinary future.
///
/// It has no handlers. A suspension with no other effect left is itself awaited like a future.
///
/// ```
/// use hop::prelude::*;
///
/// #[effectful(Async)]
/// async fn fetch() -> u32 {
///     std::future::ready(7).await
/// }
///
/// assert_eq!(futures::executor::block_on(async { fetch().await }), 7);
/// ```
#[derive(Debug)]
pub enum Async {}

/// In a clause's row: whatever else is handled outside its handler.
#[doc(hidden)]
pub struct Outer<'h>(PhantomData<fn(&'h ()) -> &'h ()>);

/// In the row of a `susp!` among the arguments of `resume`, which can then go nowhere else.
#[doc(hidden)]
pub enum Resumption {}

/// A row that has all the effects of `Front`, in any order, and then [`Rest`](Self::Rest).
///
/// With [`Susp::select`](crate::Susp::select) it lets one function apply several handlers to any
/// suspension that has their effects.
///
/// ```
/// use hop::prelude::*;
/// use hop::row::Includes;
///
/// effect! { Ask { fn ask() -> i32; } }
/// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
///
/// fn configured<'a, A: 'a, E, P>(body: Susp<'a, A, E>) -> Susp<'a, A, E::Rest>
/// where
///     E: Includes<Row![Ask], P>,
/// {
///     body.select().handle(seven()).forget_latent()
/// }
///
/// let body = susp!(in Async, Ask => ask().await);
/// assert_eq!(futures::executor::block_on(configured(body).into_future()), 7);
/// ```
pub trait Includes<Front, Proof> {
    /// The effects that are not in `Front`.
    type Rest;

    #[doc(hidden)]
    const SEAL: Seal;
}

impl<Row, Front: Remove<Row, Selecting, Proof>, Proof> Includes<Front, Proof> for Row {
    type Rest = Front::Rest;

    const SEAL: Seal = Seal;
}

/// Concatenation of rows.
#[doc(hidden)]
pub trait Append<Back> {
    type Row;

    const SEAL: Seal;
}

impl<Back> Append<Back> for Nil {
    type Row = Back;

    const SEAL: Seal = Seal;
}

impl<E, Rest: Append<Back>, Back> Append<Back> for Cons<E, Rest> {
    type Row = Cons<E, Rest::Row>;

    const SEAL: Seal = Seal;
}
