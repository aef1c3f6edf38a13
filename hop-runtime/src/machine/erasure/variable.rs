//! Converting the values of one type parameter of one call.

use super::forwarding::{cast, is_opaque};
use super::opaque::{Eraser, Nth, Opaque};
use crate::machine::values::fits::Fits;
use crate::machine::values::slot::Untyped;
use crate::modes::Mode;
use core::marker::PhantomData;

/// What a clause gets for a value of a type parameter.
pub(in crate::machine) trait Hidden: Sized {
    /// What it knows of the value's type, besides how to drop and clone it.
    type Key: Copy;

    fn assemble(value: Untyped, key: Self::Key) -> Self;
    fn key(&self) -> Self::Key;
    fn value(&self) -> &Untyped;
    fn into_value(self) -> Untyped;

    /// Returns only if the value is a `T`, given that it is one unless it came from another call.
    #[inline(always)]
    fn check<T>(&self) {}
}

/// Converts between the caller's `T` and the clause's `V`, which is cloned as mode `C` clones.
#[expect(private_bounds, reason = "only the machine's own types are hidden values")]
pub struct Variable<T, V: Hidden, C> {
    pub(super) key: V::Key,
    /// `T` is hidden already, and stands for a `V` as it is.
    pub(super) passes: bool,
    types: PhantomData<fn(T, V, C) -> (T, V)>,
}

impl<T, V: Hidden, C> Clone for Variable<T, V, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, V: Hidden, C> Copy for Variable<T, V, C> {}

#[expect(private_bounds, reason = "only the machine's own types are hidden values")]
impl<T: Fits<C>, V: Hidden, C> Variable<T, V, C> {
    /// # Safety
    ///
    /// Each `V` that passes its `check` comes from a variable just like this one. If it `passes`,
    /// then `T` and `V` have one layout, and differ only in the call that they belong to.
    #[inline(always)]
    pub(super) unsafe fn new(key: V::Key, passes: bool) -> Self {
        Self { key, passes, types: PhantomData }
    }

    /// Hides a value.
    #[inline(always)]
    pub fn hide(self, value: T) -> V {
        if self.passes {
            // SAFETY: the promise made for this variable. `restore` casts it back.
            return unsafe { cast(value) };
        }
        V::assemble(Untyped::new::<T, C>(value), self.key)
    }

    /// Gets a value back.
    #[inline(always)]
    pub fn restore(self, value: V) -> T {
        if self.passes {
            // SAFETY: `hide` cast it from a `T`.
            return unsafe { cast(value) };
        }
        value.check::<T>();
        // SAFETY: `hide` put a `T` in it. A lent one is never handed out by value.
        unsafe { value.into_value().into_inner() }
    }

    /// Shows a closure of the caller a value that the clause has.
    #[inline(always)]
    pub fn restore_ref(self, value: &V) -> &T {
        if self.passes {
            // SAFETY: it stands for a `T` as it is.
            return unsafe { &*core::ptr::from_ref(value).cast() };
        }
        value.check::<T>();
        // SAFETY: it holds a `T` or its address, which lasts while `value` is borrowed.
        unsafe { &*value.value().address() }
    }

    /// Lets a closure of the caller change a value that the clause has.
    #[inline(always)]
    pub fn restore_mut(self, value: &mut V) -> &mut T {
        if self.passes {
            // SAFETY: it stands for a `T` as it is, and so does any `T` that replaces it.
            return unsafe { &mut *core::ptr::from_mut(value).cast() };
        }
        value.check::<T>();
        // SAFETY: it owns a `T`, as a lent one is never borrowed uniquely, and its slot is a cell.
        unsafe { &mut *value.value().get() }
    }
}

impl<'site, Vars: 'site, M: Mode> Eraser<'site, Vars, M> {
    /// Type parameter `N`, which has no bounds.
    #[inline(always)]
    pub fn opaque<const N: usize>(self) -> Variable<Vars::Item, Opaque<'site, N, M>, M>
    where
        Vars: Nth<N, Item: Fits<M>>,
    {
        // SAFETY: only this call's eraser makes values with its `'site`, and `N` gives their type.
        // Every `Opaque` is transparently an `Untyped`.
        unsafe { Variable::new((), is_opaque::<Vars::Item, M>()) }
    }
}
