//! The values of branches and operands.

use core::convert::Infallible;
use core::marker::PhantomData;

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

/// The types of the operands of `+=` or its like. It is `Copy` exactly if both are primitive, and so
/// if Rust evaluates the right one first.
pub struct Operands<L, R>(PhantomData<fn(L, R)>);

impl<L, R> Operands<L, R> {
    /// The only value.
    pub fn of(_left: &L, _right: &R) -> Self {
        Self(PhantomData)
    }
}

impl<L: Primitive, R: Primitive> Copy for Operands<L, R> {}

impl<L: Primitive, R: Primitive> Clone for Operands<L, R> {
    fn clone(&self) -> Self {
        *self
    }
}

/// A type with built-in operators.
pub trait Primitive {}

macro_rules! primitive {
    ($($type:ty)*) => { $(impl Primitive for $type {})* };
}

primitive!(bool f32 f64 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// The value of a variable that is declared only to be reported as unused. For a type that has
/// constants, rustc would suggest those.
pub struct Unused;
