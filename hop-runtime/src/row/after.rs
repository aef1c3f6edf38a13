//! Holding a bound back, for the sake of its error message.
//!
//! The compiler tries a method's bounds before it has seen the arguments. If only one `impl` could
//! apply, it infers the argument's type from that, and a mistake then shows as a mismatch of hidden
//! types. [`After`] holds a bound back. It also silences a bound that an earlier error has made
//! meaningless, as the type that it waits for then never becomes known.

/// `U`, once the compiler has inferred `T`.
pub type After<T, U> = <T as Known>::Then<U>;

pub trait Known {
    type Then<U>;
}

impl<T: ?Sized> Known for T {
    type Then<U> = U;
}
