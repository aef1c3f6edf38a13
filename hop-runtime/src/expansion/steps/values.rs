//! The values of branches.

use core::convert::Infallible;

/// The value of one of several branches, each with a type of its own. They are coerced to one type
/// only where the value is used, and so where rustc knows which type is expected.
#[derive(Clone)]
pub enum Choice<T, Others> {
    This(T),
    Other(Others),
}

impl Choice<(), ()> {
    /// There are no more branches.
    #[inline]
    pub fn end(none: Infallible) -> ! {
        match none {}
    }
}

/// Runs a statement after an expression, which keeps its expected type.
#[inline]
pub fn first<T>(value: T, (): ()) -> T {
    value
}
