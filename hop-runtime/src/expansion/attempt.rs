//! A `?` in a clause.

use crate::api::awaitable::{Pure, pure};
use crate::expansion::leaf::Answers;
use crate::row::after::After;
use core::convert::Infallible;
use core::marker::PhantomData;

/// What `?` takes apart.
#[diagnostic::on_unimplemented(
    message = "in a clause, `?` takes a `Result` or an `Option`",
    label = "this is neither",
    note = "if it is an operation or a suspension, `.await` it first"
)]
pub trait Attempt {
    type Value;
    type Failure;

    #[allow(clippy::missing_errors_doc)]
    fn split(self) -> Result<Self::Value, Self::Failure>;
}

#[diagnostic::do_not_recommend]
impl<T, E> Attempt for Result<T, E> {
    type Value = T;
    type Failure = Result<Infallible, E>;

    #[inline(always)]
    fn split(self) -> Result<T, Self::Failure> {
        self.map_err(Err)
    }
}

#[diagnostic::do_not_recommend]
impl<T> Attempt for Option<T> {
    type Value = T;
    type Failure = Option<Infallible>;

    #[inline(always)]
    fn split(self) -> Result<T, Self::Failure> {
        self.ok_or(None)
    }
}

#[inline(always)]
#[allow(clippy::missing_errors_doc)]
pub fn attempt<A: Attempt<Value = Value, Failure = Failure>, Value, Failure>(
    operand: A,
) -> Result<Value, Failure> {
    operand.split()
}

/// An answer that can stand for `Failure`.
#[diagnostic::on_unimplemented(
    message = "this `?` cannot end the clause, as the handler answers with `{Self}`",
    label = "its failure would be the answer",
    note = "`?` on a `Result` needs an answer `Result<_, _>`, and on an `Option` an answer `Option<_>`; convert with `.ok()` or `.ok_or(…)`, or `match` and resume with the failure"
)]
pub trait FailsWith<Failure> {
    fn failed(failure: Failure) -> Self;
}

impl<T, E, Given> FailsWith<Result<Infallible, Given>> for Result<T, E>
where
    E: From<Given>,
{
    #[inline(always)]
    fn failed(Err(error): Result<Infallible, Given>) -> Self {
        Err(error.into())
    }
}

impl<T> FailsWith<Option<Infallible>> for Option<T> {
    #[inline(always)]
    fn failed(_: Option<Infallible>) -> Self {
        None
    }
}

impl<A, Row, Tail, M> Answers<'_, A, Row, Tail, M> {
    #[inline(always)]
    pub fn failure<Failure>(self, failure: Failure) -> Failed<A, Failure> {
        Failed(failure, PhantomData)
    }
}

/// A failure that is to become an `A`. Its type has no mode, so a mistake is reported once.
pub struct Failed<A, Failure>(Failure, PhantomData<fn() -> A>);

impl<A, Failure> Failed<A, Failure> {
    #[inline(always)]
    pub fn answer(self) -> Pure<A>
    where
        After<Failure, A>: FailsWith<Failure>,
    {
        pure(A::failed(self.0))
    }
}
