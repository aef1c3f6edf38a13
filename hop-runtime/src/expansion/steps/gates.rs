//! Lets types settle what the macro cannot tell from syntax.
//!
//! A gate stands before code that saves a variable, and that for some types would not pass the
//! borrow checker. For those its `pass` gives `!`, and dead code is not borrow checked. Each gate is
//! a chain of types linked by `Deref`, so a method call finds the first one whose bounds hold.

use core::convert::Infallible;
use core::marker::PhantomData;
use core::ops::Deref;

use super::unreachable_step;

/// Declares a gate of `T` that falls back on another.
macro_rules! gate {
    ($(#[$doc:meta])* $name:ident => $fallback:ty) => {
        $(#[$doc])*
        pub struct $name<T>(PhantomData<fn(T) -> T>, $fallback);

        impl<T> Default for $name<T> {
            #[inline]
            fn default() -> Self {
                Self(PhantomData, Default::default())
            }
        }

        impl<T> Deref for $name<T> {
            type Target = $fallback;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.1
            }
        }
    };
}

/// The methods of a gate that is closed.
macro_rules! closed {
    () => {
        /// No.
        #[inline]
        pub fn is_open(&self) -> bool {
            false
        }

        /// Makes the rest of the block dead code.
        pub fn pass(&self) -> ! {
            unreachable_step()
        }

        /// Keeps nothing of `value`.
        #[inline]
        pub fn keep<V>(&self, _value: V) {}
    };
}

macro_rules! open {
    () => {
        /// Yes.
        #[inline]
        pub fn is_open(&self) -> bool {
            true
        }

        /// Lets the rest of the block run.
        #[inline]
        pub fn pass(&self) {}

        /// Keeps `value`.
        #[inline]
        pub fn keep<V>(&self, value: V) -> V {
            value
        }
    };
}

/// The end of a chain that is open unless something closed it.
#[derive(Default)]
pub struct Open;

impl Open {
    open!();
}

/// The end of a chain that is closed unless something opened it.
#[derive(Default)]
pub struct Closed;

impl Closed {
    closed!();
}

gate! {
    /// Open for a variable that is not used again only if it could have a destructor. A reference has
    /// none, so it does not borrow across an `.await` just by being in scope.
    DropGate => UniqueGate<T>
}

impl<T> DropGate<T> {
    /// Tells inference the type of the variable.
    pub fn observe(&self, _variable: &T) {}
}

impl<T: Copy> DropGate<T> {
    closed!();
}

gate! {
    /// The step of [`DropGate`] for `&mut`.
    UniqueGate => Open
}

impl<T: ?Sized> UniqueGate<&mut T> {
    closed!();
}

gate! {
    /// Closed after an `.await` that gives `!`, where variables that are live on other paths may
    /// have been moved.
    ReturnGate => Open
}

impl<T> ReturnGate<T> {
    /// `block` is `{ the_await; }`. That is `()`, unless it diverges and so leaves `T` open.
    pub fn observe(&self, _block: T) {}
}

impl ReturnGate<Infallible> {
    closed!();
}

gate! {
    /// Open for a guard: a `Clone` type with a `Drop` of its own that is no collection and no `Box`.
    /// Reading a field cannot move such a value, and calling a method seldom does.
    GuardGate => BoxGate<T>
}

impl<T> GuardGate<T> {
    /// Tells inference the type of the variable.
    pub fn observe(&self, _variable: &T) {}
}

#[expect(drop_bounds, reason = "the question is whether the type itself implements `Drop`")]
impl<T: Drop + IntoIterator> GuardGate<T> {
    closed!();
}

gate! {
    /// The step of [`GuardGate`] for `Box`.
    BoxGate => DestructorGate<T>
}

impl<T: ?Sized> BoxGate<Box<T>> {
    closed!();
}

gate! {
    /// The last step of [`GuardGate`].
    DestructorGate => Closed
}

#[expect(drop_bounds, reason = "the question is whether the type itself implements `Drop`")]
impl<T: Drop + Clone> DestructorGate<T> {
    open!();
}
