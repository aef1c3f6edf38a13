//! Searching rows. `Why` picks the message for a label that is missing.
//!
//! Memory safety rests on these traits: an operation that its row does not show could reach a handler
//! of the same effect with another lifetime. So no other crate can name or implement them.

use super::absent::{Absent, ForLatent};
use super::{Append, Cons, Label, Nil};
use core::marker::PhantomData;

pub enum Here {}
pub struct There<Proof>(Proof);
pub enum Missing {}
pub enum InTail {}

/// The row has the label `E`.
// This message is seen where the search reaches a row variable.
#[diagnostic::on_unimplemented(
    message = "the effect `{E}` is not declared beside `..{Self}`",
    label = "this needs `{E}`",
    note = "nothing is known of the row variable `{Self}`; list `{E}` before `..{Self}`"
)]
pub trait Has<E, Why, Proof> {
    type Rest;
}

#[diagnostic::do_not_recommend]
impl<E, Rest, Why> Has<E, Why, Here> for Cons<E, Rest> {
    type Rest = Rest;
}

impl<E, Other, Rest: Has<E, Why, Proof>, Why, Proof> Has<E, Why, There<Proof>>
    for Cons<Other, Rest>
{
    type Rest = Cons<Other, Rest::Rest>;
}

/// Never applies. It leads the compiler to the message for `E` and `Why`.
impl<E: Label<Sought: Absent<Why>>, Why> Has<E, Why, Missing> for Nil {
    type Rest = Nil;
}

/// The tail of a row that has no row variable.
pub enum Closed {}

/// The tail of a row that ends in the variable `R`.
pub struct Open<R>(PhantomData<fn(R) -> R>);

/// [`Closed`] or [`Open`].
pub trait RowEnd {
    const IS_OPEN: bool;
}

impl RowEnd for Closed {
    const IS_OPEN: bool = false;
}

impl<R> RowEnd for Open<R> {
    const IS_OPEN: bool = true;
}

/// The tail `..R` of some code, beside a row that need not end in it.
pub struct Claimed<R>(PhantomData<fn(R) -> R>);

/// A tail, for use with the row of other code.
pub trait Claim {
    type Tail;
}

impl Claim for Closed {
    type Tail = Self;
}

impl<R> Claim for Open<R> {
    type Tail = Claimed<R>;
}

impl<R> Claim for Claimed<R> {
    type Tail = Self;
}

/// The row is `R`, perhaps after some labels.
pub trait EndsIn<R, Proof> {}

impl<R> EndsIn<R, Here> for R {}
impl<R, E, Rest: EndsIn<R, Proof>, Proof> EndsIn<R, There<Proof>> for Cons<E, Rest> {}

/// A row without a variable.
pub trait Listed {}

impl Listed for Nil {}
impl<E, Rest: Listed> Listed for Cons<E, Rest> {}

/// The labels of two rows, repeats and all.
pub struct Both<A, B>(PhantomData<fn(A, B) -> (A, B)>);

/// All these labels are in `Row`, which ends in `Tail`.
#[diagnostic::on_unimplemented(
    message = "the effects `..{Self}` are neither declared nor handled here",
    label = "this may perform any effect of `{Self}`",
    note = "end the row of this body with `..{Self}`, or leave running it to a caller that knows `{Self}`"
)]
pub trait Within<Row, Tail, Why, Proof> {}

#[diagnostic::do_not_recommend]
impl<Row, Tail, Why> Within<Row, Tail, Why, ()> for Nil {}

impl<E, Rest, Row, Tail, Why, P, Q> Within<Row, Tail, Why, (P, Q)> for Cons<E, Rest>
where
    Row: Has<E, Why, P>,
    Rest: Within<Row, Tail, Why, Q>,
{
}

impl<A, B, Row, Tail, Why, P, Q> Within<Row, Tail, Why, (P, Q)> for Both<A, B>
where
    A: Within<Row, Tail, Why, P>,
    B: Within<Row, Tail, Why, Q>,
{
}

#[diagnostic::do_not_recommend]
impl<R, Row, Why> Within<Row, Open<R>, Why, InTail> for R {}

#[diagnostic::do_not_recommend]
impl<R, Row: EndsIn<R, Proof>, Why, Proof> Within<Row, Claimed<R>, Why, (InTail, Proof, ())> for R {}

/// `Row` has all these labels, and `Rest` besides.
pub trait Remove<Row, Why, Proof> {
    type Rest;
}

impl<Row, Why> Remove<Row, Why, ()> for Nil {
    type Rest = Row;
}

impl<E, More, Row, Why, P, Q> Remove<Row, Why, (P, Q)> for Cons<E, More>
where
    Row: Has<E, Why, P>,
    More: Remove<Row::Rest, Why, Q>,
{
    type Rest = More::Rest;
}

/// Each of these labels is in the row `Latent` or the row `Immediate`.
pub trait Provided<Latent, Immediate, Proof> {}

impl<Latent, Immediate> Provided<Latent, Immediate, ()> for Nil {}

impl<E, More, Latent, Immediate, Proof> Provided<Latent, Immediate, Proof> for Cons<E, More>
where
    Latent: Append<Immediate>,
    Self: Within<Latent::Row, Closed, ForLatent, Proof>,
{
}
