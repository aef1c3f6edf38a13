//! The row and mode of a piece of code, as a value.

use crate::row::absent::InBody;
use core::marker::PhantomData;

/// A body of mode `M` that may perform `Row`, which ends in `Tail`. `Exit` is its way to `escape`.
pub struct Scope<Row, Tail, M, Why = InBody, Exit = NoExit> {
    pub(crate) exit: Exit,
    types: PhantomData<fn(Row, Tail, M, Why) -> Row>,
}

impl<Row, Tail, M, Why, Exit: Copy> Clone for Scope<Row, Tail, M, Why, Exit> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Row, Tail, M, Why, Exit: Copy> Copy for Scope<Row, Tail, M, Why, Exit> {}

impl<Row, Tail, M, Why> Scope<Row, Tail, M, Why> {
    /// A scope that cannot `escape`.
    pub const NEW: Self = Self::with_exit(NoExit);
}

impl<Row, Tail, M, Why, Exit> Scope<Row, Tail, M, Why, Exit> {
    pub(crate) const fn with_exit(exit: Exit) -> Self {
        Self { exit, types: PhantomData }
    }
}

/// The `Exit` of code that is no resumption.
#[derive(Clone, Copy)]
pub struct NoExit;
