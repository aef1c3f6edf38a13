//! Lets types settle what the macro cannot tell from syntax.
//!
//! A gate is a chain of types linked by `Deref`, so a method call finds the first whose bounds hold.

use super::verdicts::{No, Verdict, Yes};
use core::convert::Infallible;

/// Declares gates of `T`, each of which falls back on the next.
macro_rules! gates {
    ($($(#[$doc:meta])* $name:ident => $fallback:ty;)*) => {$(
        $(#[$doc])*
        pub struct $name<T: ?Sized>(::core::marker::PhantomData<fn(&T) -> &T>, $fallback);

        impl<T: ?Sized> Default for $name<T> {
            #[inline]
            fn default() -> Self {
                Self(::core::marker::PhantomData, Default::default())
            }
        }

        impl<T: ?Sized> ::core::ops::Deref for $name<T> {
            type Target = $fallback;

            #[inline]
            fn deref(&self) -> &Self::Target {
                &self.1
            }
        }
    )*};
}
pub(super) use gates;

gates! {
    /// Tells whether a block diverges. If an `.await` does, variables that are live on other paths
    /// may have been moved before it.
    ReturnGate => Returns;
}

impl<T> ReturnGate<T> {
    /// `_block` is `{ statement; }`. That is `()`, unless it diverges and so leaves `T` open.
    pub fn observe(&self, _block: T) {}
}

impl ReturnGate<Infallible> {
    /// No.
    #[inline]
    pub fn returns(&self) -> &'static Verdict<No> {
        Verdict::NEW
    }
}

#[derive(Default)]
pub struct Returns;

impl Returns {
    /// Yes.
    #[inline]
    pub fn returns(&self) -> &'static Verdict<Yes> {
        Verdict::NEW
    }
}
