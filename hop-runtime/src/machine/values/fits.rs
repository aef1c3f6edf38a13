//! What each mode asks of the values that its frames hold.

use crate::modes::{Multi, Once, Sendable};

/// A type that a suspension of mode `M` may hold: any type for [`Once`], a `Send` one for
/// [`Sendable`], a `Clone` one for [`Multi`].
///
/// Name it only in code that is generic in the mode.
///
/// ```
/// use hop::prelude::*;
/// use hop::mode::{Fits, Mode};
///
/// fn constant<'a, T: Fits<M> + 'a, M: Mode>(value: T) -> Susp<'a, T, Row![], Row![], M> {
///     pure(value).widen()
/// }
///
/// assert_eq!(constant::<_, Multi>(7).clone().run(), 7);
/// ```
///
/// # Safety
///
/// Only `Send` types may fit [`Sendable`]. The blanket implementations cover every type that fits.
pub unsafe trait Fits<M>: Sized {
    #[doc(hidden)]
    const CLONE: Option<fn(&Self) -> Self> = None;
}

// SAFETY: the mode is not `Sendable`.
unsafe impl<T> Fits<Once> for T {}

// SAFETY: `T` is `Send`.
unsafe impl<T: Send> Fits<Sendable> for T {}

// SAFETY: the mode is not `Sendable`.
unsafe impl<T: Clone> Fits<Multi> for T {
    const CLONE: Option<fn(&Self) -> Self> = Some(T::clone);
}

/// Clones a value that is only ever cloned in the mode [`Multi`].
#[inline]
pub(in crate::machine) fn clone_in<T: Fits<M>, M>(value: &T) -> T {
    match T::CLONE {
        Some(clone) => clone(value),
        None => not_cloneable(),
    }
}

#[cold]
pub(in crate::machine) fn not_cloneable() -> ! {
    panic!(
        "hop: cannot clone a continuation that holds a computation of another mode than `multi`; \
         handle the outer effects in `multi` mode too"
    )
}
