//! References to the values of a type parameter, as a clause sees them.

use super::variable::{Hidden, Variable};
use crate::machine::values::fits::Fits;
use crate::machine::values::slot::Untyped;
use crate::modes::Sendable;
use core::fmt;
use core::marker::PhantomData;
use core::mem::ManuallyDrop;
use core::ops::Deref;

/// An operation's argument `&A`, inside a clause. It dereferences to `V`, which is what the clause
/// would get for an `A`: an [`Opaque`](crate::Opaque) or a [`Dynamic`](crate::Dynamic).
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Best { fn best<A>(left: &A, right: &A, score: impl Fn(&A) -> usize) -> &A; } }
///
/// handler! {
///     fn highest<T>() handles Best: T -> T {
///         best(left, right, score), k => {
///             let chosen = if score(&left) < score(&right) { right } else { left };
///             k.resume(pure(chosen))
///         }
///     }
/// }
///
/// assert_eq!(best(&"a", &"bc", |text| text.len()).handle(highest()).run(), &"bc");
/// ```
pub struct Lent<'site, V, M> {
    /// The caller's value.
    target: *mut (),
    /// Stands for it, unless it is a `V` itself. It owns nothing.
    alias: Option<ManuallyDrop<V>>,
    types: PhantomData<(&'site (), *mut V, M)>,
}

// SAFETY: it was made from a reference that fits `Sendable`.
unsafe impl<V> Send for Lent<'_, V, Sendable> {}

impl<V, M> Deref for Lent<'_, V, M> {
    type Target = V;

    #[inline]
    fn deref(&self) -> &V {
        match &self.alias {
            Some(alias) => alias,
            // SAFETY: the target stands for a `V` as it is, and is borrowed for `'site`.
            None => unsafe { &*self.target.cast() },
        }
    }
}

impl<V, M> Clone for Lent<'_, V, M> {
    fn clone(&self) -> Self {
        // SAFETY: an alias is only an address and a key, which are never changed or dropped.
        unsafe { core::ptr::read(self) }
    }
}

impl<V: Clone, M> Lent<'_, V, M> {
    /// Clones the value, as `.clone()` does on a reference. `Clone::clone` copies the reference.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Copies { fn copy<A: Clone>(value: &A) -> A; } }
    /// handler! { fn copying<T>() handles Copies: T -> T { copy(value), k => k.resume(pure(value.clone())) } }
    ///
    /// assert_eq!(copy(&vec![1]).handle(copying()).run(), [1]);
    /// ```
    #[must_use]
    #[expect(clippy::should_implement_trait, reason = "the trait gives another type")]
    pub fn clone(&self) -> V {
        V::clone(self)
    }
}

/// An operation's argument `&mut A`, inside a clause. It dereferences as a [`Lent`] does, and
/// [`with`](Self::with) changes the value.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Twice { fn twice<A>(value: &mut A, change: impl Fn(&mut A)); } }
///
/// handler! {
///     fn repeating<T>() handles Twice: T -> T {
///         twice(mut value, change), k => {
///             value.with(&change);
///             value.with(&change);
///             k.resume(pure(()))
///         }
///     }
/// }
///
/// let mut number = 1;
/// twice(&mut number, |n| *n *= 3).handle(repeating()).run();
/// assert_eq!(number, 9);
/// ```
pub struct LentMut<'site, V, M> {
    shared: Lent<'site, V, M>,
    with: unsafe fn(&Lent<'site, V, M>, &mut dyn FnMut(&mut V)),
}

impl<V, M> Deref for LentMut<'_, V, M> {
    type Target = V;

    #[inline]
    fn deref(&self) -> &V {
        &self.shared
    }
}

impl<V, M> LentMut<'_, V, M> {
    /// Lends the value to `change`, which may also replace it.
    ///
    /// ```
    /// use hop::prelude::*;
    ///
    /// effect! { Cells { fn replace<A>(place: &mut A, new: A) -> A; } }
    ///
    /// handler! {
    ///     fn replacing<T>() handles Cells: T -> T {
    ///         replace(mut place, new), k => k.resume(pure(place.with(|old| std::mem::replace(old, new)))),
    ///     }
    /// }
    ///
    /// let mut letter = 'a';
    /// assert_eq!(replace(&mut letter, 'b').handle(replacing()).run(), 'a');
    /// assert_eq!(letter, 'b');
    /// ```
    pub fn with<R>(&mut self, change: impl FnOnce(&mut V) -> R) -> R {
        let (mut change, mut result) = (Some(change), None);
        // SAFETY: `lend_mut` made the two fields together, and `self` is borrowed uniquely.
        unsafe {
            (self.with)(&self.shared, &mut |value| {
                result = change.take().map(|change| change(value))
            })
        };
        result.unwrap_or_else(|| unreachable!("`change` is called once"))
    }
}

macro_rules! formats {
    ($($lent:ident: $format:ident),*) => {$(
        impl<V: fmt::$format, M> fmt::$format for $lent<'_, V, M> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                V::fmt(self, f)
            }
        }
    )*};
}

formats!(Lent: Debug, Lent: Display, LentMut: Debug, LentMut: Display);

/// `effect!` lends only variables that belong to their call, so a `V` is always a `T`.
#[expect(private_bounds, reason = "only the machine's own types are hidden values")]
impl<T: Fits<C>, V: Hidden, C> Variable<T, V, C> {
    /// # Safety
    ///
    /// `target` is borrowed for `'site`, and changes only while the result is borrowed uniquely.
    #[inline(always)]
    unsafe fn point_at<'site, M>(self, target: *mut T) -> Lent<'site, V, M> {
        // SAFETY: the caller's promise. A `Lent` gives only shared access to its alias.
        let alias =
            || ManuallyDrop::new(V::assemble(unsafe { Untyped::lent::<T, C>(target) }, self.key));
        Lent { target: target.cast(), alias: (!self.passes).then(alias), types: PhantomData }
    }

    /// Hides a `&T`. In the mode `sendable`, `effect!` asks for `T: Sync`.
    #[inline(always)]
    pub fn lend<M>(self, value: &T) -> Lent<'_, V, M> {
        // SAFETY: the reference is shared, and nothing writes through a `Lent`.
        unsafe { self.point_at(core::ptr::from_ref(value).cast_mut()) }
    }

    /// Hides a `&mut T`.
    #[inline(always)]
    pub fn lend_mut<M>(self, value: &mut T) -> LentMut<'_, V, M> {
        // SAFETY: the reference is unique, and only `with` writes.
        LentMut { shared: unsafe { self.point_at(value) }, with: Self::with }
    }

    /// # Safety
    ///
    /// `lent` is from `lend_mut` of such a variable, and nothing else uses it meanwhile.
    unsafe fn with<M>(lent: &Lent<'_, V, M>, change: &mut dyn FnMut(&mut V)) {
        /// Fills the caller's place again, also if `change` panics.
        struct Moved<T, V: Hidden>(*mut T, ManuallyDrop<V>);

        impl<T, V: Hidden> Drop for Moved<T, V> {
            fn drop(&mut self) {
                // SAFETY: every `V` of this call holds a `T`, and the place was left empty.
                unsafe { self.0.write(ManuallyDrop::take(&mut self.1).into_value().into_inner()) }
            }
        }

        let Some(alias) = &lent.alias else {
            // SAFETY: the target stands for a `V` as it is, and is borrowed uniquely.
            return change(unsafe { &mut *lent.target.cast() });
        };
        let place = lent.target.cast::<T>();
        // The copy is no owner until `Moved` has it, so a failure to allocate drops nothing twice.
        // SAFETY: the place holds a `T`, and is not used again until `Moved` has filled it.
        let value = unsafe { Untyped::copied::<T, C>(place) };
        let mut moved = Moved(place, ManuallyDrop::new(V::assemble(value, alias.key())));
        change(&mut moved.1);
    }

    /// Gets a `&T` back, with the lifetime that all references of this call have.
    #[inline(always)]
    pub fn restore_lent<'arg, M>(self, lent: Lent<'_, V, M>) -> &'arg T {
        // SAFETY: only `lend` of this call makes this type, from a `&'arg T`.
        unsafe { &*lent.target.cast() }
    }

    /// Gets a `&mut T` back, with the lifetime that all references of this call have.
    #[inline(always)]
    pub fn restore_lent_mut<'arg, M>(self, lent: LentMut<'_, V, M>) -> &'arg mut T {
        // SAFETY: only `lend_mut` of this call makes this type, from a `&'arg mut T`.
        unsafe { &mut *lent.shared.target.cast() }
    }
}
