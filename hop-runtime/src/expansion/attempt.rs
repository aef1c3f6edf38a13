//! A `?` in a clause.

use crate::api::awaitable::{Pure, pure};
use crate::expansion::leaf::Answers;
use crate::row::after::After;
use core::convert::Infallible;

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

/// Holds for `()` if an `Answer` can stand for `Failure`.
#[diagnostic::on_unimplemented(
    message = "this `?` cannot end the clause, as the handler answers with `{Answer}`",
    label = "its failure would be the answer",
    note = "`?` on a `Result` needs an answer `Result<_, _>`, and on an `Option` an answer `Option<_>`; convert with `.ok()` or `.ok_or(…)`, or `match` and resume with the failure"
)]
pub trait FailsWith<Answer, Failure> {
    fn failed(failure: Failure) -> Answer;
}

impl<T, E: From<Given>, Given> FailsWith<Result<T, E>, Result<Infallible, Given>> for () {
    #[inline(always)]
    fn failed(Err(error): Result<Infallible, Given>) -> Result<T, E> {
        Err(error.into())
    }
}

impl<T> FailsWith<Option<T>, Option<Infallible>> for () {
    #[inline(always)]
    fn failed(_: Option<Infallible>) -> Option<T> {
        None
    }
}

impl<A, Row, Tail, M> Answers<'_, A, Row, Tail, M> {
    #[inline(always)]
    pub fn failed<Failure>(self, failure: Failure) -> Pure<A>
    where
        After<Failure, ()>: FailsWith<A, Failure>,
    {
        pure(<()>::failed(failure))
    }
}
