//! Values of a type parameter with bounds, as a clause sees them.

use super::forwarding::is_same;
use super::opaque::{Eraser, Nth};
use super::variable::{Hidden, Variable};
use crate::machine::values::fits::Fits;
use crate::machine::values::slot::Untyped;
use crate::modes::{Mode, Multi, Once, Sendable};
use alloc::boxed::Box;
use core::any::TypeId;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::{fmt, mem};

/// A value of an operation's `impl Trait`, or of a type parameter with bounds, inside a clause.
///
/// It dereferences to `D`, the trait object of those bounds.
///
/// ```
/// use hop::prelude::*;
/// use std::fmt::Display;
///
/// effect! { Log { fn log(line: impl Display); } }
///
/// handler! {
///     fn last<A>(text: String) handles Log: A -> String {
///         log(line), k => k.resume(line.to_string(), pure(())), // `line` is a `Dynamic<dyn Display>`
///         return _ => pure(text),
///     }
/// }
///
/// assert_eq!(log(7).handle(last(String::new())).run(), "7");
/// ```
///
/// It is `Clone` if the bounds say so (`CLONE`) or the mode `M` is `multi`, and `Send` if they say
/// so or the mode is `sendable`. It implements `Display`, `Debug`, `Error`, `Iterator` and `AsRef`
/// where `D` does, so a clause can pass it to another operation. For a trait of your own, implement
/// that for `Dynamic` too.
///
/// # Keeping a value
///
/// With the bound `Any` or `'static`, the value does not belong to its call, and `Call` is `()`. The
/// handler can keep it as it is, or [in a box](Self::into_box), and give it to a later call.
///
/// ```
/// use hop::Dynamic;
/// use hop::prelude::*;
/// use std::any::Any;
///
/// effect! { Shelf { fn swap<T: Any>(value: T) -> Option<T>; } }
///
/// handler! {
///     fn shelf<A>(kept: Option<Dynamic<dyn Any>>) handles Shelf: A -> A {
///         swap(value), k => {
///             let old = kept.filter(|old| (**old).type_id() == (*value).type_id());
///             k.resume(Some(value), pure(old))
///         }
///     }
/// }
///
/// let body = susp!(in Shelf => (swap(1).await, swap(2).await, swap('a').await));
/// assert_eq!(body.handle(shelf(None)).run(), (None, Some(1), None));
/// ```
///
/// A call panics if it is given a kept value of another type than its own.
pub struct Dynamic<D: ?Sized, M = Once, const CLONE: bool = false, Call = ()> {
    value: Untyped,
    key: Key<D>,
    types: PhantomData<(*mut D, M, Call)>,
}

/// The last parameter of a [`Dynamic`] that cannot be kept: a value of type parameter number `N`,
/// of the one call that `'site` names. The compiler's messages show it, and no code needs to.
#[derive(Debug)]
pub struct OfCall<'site, const N: usize>(PhantomData<fn(&'site ()) -> &'site ()>);

/// The bound of a type parameter that has no trait with methods.
pub trait Unknown {}

impl<T> Unknown for T {}

pub(in crate::machine) struct Key<D: ?Sized> {
    unsize: unsafe fn(*mut ()) -> *mut D,
    table: &'static Table,
}

struct Table {
    address: unsafe fn(&Untyped) -> *mut (),
    /// Moves the value into a `Box`.
    boxed: unsafe fn(Untyped) -> *mut (),
    id: fn() -> TypeId,
}

impl<D: ?Sized> Clone for Key<D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: ?Sized> Copy for Key<D> {}

impl<D: ?Sized> Key<D> {
    #[inline(always)]
    fn of<T>(unsize: fn(*mut T) -> *mut D) -> Self {
        let table = const {
            &Table {
                // SAFETY: this is in the table for a `T`.
                address: |value| unsafe { value.address::<T>().cast() },
                // SAFETY: this is in the table for a `T`, and a lent one is never had by value.
                boxed: |value| Box::into_raw(Box::new(unsafe { value.into_inner::<T>() })).cast(),
                id: typeid::of::<T>,
            }
        };
        // SAFETY: all thin pointers are passed alike, and it is called with the address of a `T`.
        let unsize =
            unsafe { mem::transmute::<fn(*mut T) -> *mut D, fn(*mut ()) -> *mut D>(unsize) };
        Self { unsize, table }
    }
}

impl<D: ?Sized, M, const CLONE: bool, Call> Dynamic<D, M, CLONE, Call> {
    /// Moves the value into a box, as the caller could have done.
    ///
    /// ```
    /// use hop::prelude::*;
    /// use std::any::Any;
    ///
    /// effect! { Give { fn give(value: impl Any) -> !; } }
    ///
    /// handler! {
    ///     fn take<A>() handles Give: A -> Box<dyn Any> {
    ///         give(value), _ => pure(value.into_box()),
    ///         return _ => unreachable!(),
    ///     }
    /// }
    ///
    /// assert_eq!(give('a').handle(take()).run().downcast_ref(), Some(&'a'));
    /// ```
    #[must_use]
    pub fn into_box(self) -> Box<D> {
        // SAFETY: the key was made for the value's type, and unsizing keeps the box's address.
        unsafe { Box::from_raw((self.key.unsize)((self.key.table.boxed)(self.value))) }
    }

    #[inline(always)]
    fn object(&self) -> *mut D {
        // SAFETY: the key was made for the value's type.
        unsafe { (self.key.unsize)((self.key.table.address)(&self.value)) }
    }
}

impl<D: ?Sized, M, const CLONE: bool, Call> Deref for Dynamic<D, M, CLONE, Call> {
    type Target = D;

    #[inline]
    fn deref(&self) -> &D {
        // SAFETY: the value lasts while `self` is borrowed.
        unsafe { &*self.object() }
    }
}

impl<D: ?Sized, M, const CLONE: bool, Call> DerefMut for Dynamic<D, M, CLONE, Call> {
    #[inline]
    fn deref_mut(&mut self) -> &mut D {
        // SAFETY: `self` owns the value, as a lent one is never borrowed uniquely.
        unsafe { &mut *self.object() }
    }
}

impl<D: ?Sized, M, const CLONE: bool, Call> Hidden for Dynamic<D, M, CLONE, Call> {
    type Key = Key<D>;

    #[inline(always)]
    fn assemble(value: Untyped, key: Key<D>) -> Self {
        Self { value, key, types: PhantomData }
    }

    #[inline(always)]
    fn key(&self) -> Key<D> {
        self.key
    }

    #[inline(always)]
    fn value(&self) -> &Untyped {
        &self.value
    }

    #[inline(always)]
    fn into_value(self) -> Untyped {
        self.value
    }

    #[inline(always)]
    fn check<T>(&self) {
        if is_same::<Call, ()>() && (self.key.table.id)() != typeid::of::<T>() {
            wrong_type(core::any::type_name::<T>());
        }
    }
}

#[cold]
fn wrong_type(expected: &str) -> ! {
    panic!("hop: a handler gave a kept value of another type to a call that expects a `{expected}`")
}

// SAFETY: the value fits `Sendable`.
unsafe impl<D: ?Sized, const CLONE: bool, Call> Send for Dynamic<D, Sendable, CLONE, Call> {}
// SAFETY: the value's type unsizes to `D`, so it has the auto traits of `D`.
unsafe impl<D: ?Sized + Send, const CLONE: bool, Call> Send for Dynamic<D, Once, CLONE, Call> {}
// SAFETY: the same.
unsafe impl<D: ?Sized + Send, const CLONE: bool, Call> Send for Dynamic<D, Multi, CLONE, Call> {}
// SAFETY: the same.
unsafe impl<D: ?Sized + Sync, M, const CLONE: bool, Call> Sync for Dynamic<D, M, CLONE, Call> {}

impl<D: ?Sized, M, Call> Clone for Dynamic<D, M, true, Call> {
    fn clone(&self) -> Self {
        Self::assemble(self.value.clone(), self.key)
    }
}

impl<D: ?Sized, Call> Clone for Dynamic<D, Multi, false, Call> {
    fn clone(&self) -> Self {
        Self::assemble(self.value.clone(), self.key)
    }
}

impl<D: ?Sized + fmt::Display, M, const CLONE: bool, Call> fmt::Display
    for Dynamic<D, M, CLONE, Call>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        D::fmt(self, f)
    }
}

impl<D: ?Sized + fmt::Debug, M, const CLONE: bool, Call> fmt::Debug for Dynamic<D, M, CLONE, Call> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        D::fmt(self, f)
    }
}

impl<D: ?Sized + core::error::Error, M, const CLONE: bool, Call> core::error::Error
    for Dynamic<D, M, CLONE, Call>
{
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        D::source(self)
    }
}

impl<D: ?Sized + Iterator, M, const CLONE: bool, Call> Iterator for Dynamic<D, M, CLONE, Call> {
    type Item = D::Item;

    fn next(&mut self) -> Option<D::Item> {
        D::next(self)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        D::size_hint(self)
    }
}

impl<D: ?Sized + AsRef<U>, U: ?Sized, M, const CLONE: bool, Call> AsRef<U>
    for Dynamic<D, M, CLONE, Call>
{
    fn as_ref(&self) -> &U {
        D::as_ref(self)
    }
}

/// `Call` may mark the values of `T`, type parameter `N` of the call that `'site` names.
pub trait Marks<'site, const N: usize, T> {}

impl<'site, const N: usize, T> Marks<'site, N, T> for OfCall<'site, N> {}
// Such a type is told by its `TypeId` alone.
impl<const N: usize, T: 'static> Marks<'_, N, T> for () {}

impl<'site, Vars: 'site, M: Mode> Eraser<'site, Vars, M> {
    /// Type parameter `N`, which has bounds. `C` is `Multi` if they include `Clone`, and else `M`.
    ///
    /// A value that is a `Dynamic` already `may_pass` through only if the bounds hold no lifetime,
    /// because the comparison of types cannot see one.
    #[inline(always)]
    pub fn dynamic<const N: usize, D: ?Sized, const CLONE: bool, Call, C>(
        self,
        unsize: fn(*mut Vars::Item) -> *mut D,
        may_pass: bool,
    ) -> Variable<Vars::Item, Dynamic<D, M, CLONE, Call>, C>
    where
        Vars: Nth<N, Item: Fits<M> + Fits<C>>,
        Call: Marks<'site, N, Vars::Item>,
    {
        let passes = may_pass && is_same::<Vars::Item, Dynamic<D, M, CLONE, Call>>();
        // SAFETY: `Call` either names this call and `N`, or makes `check` compare `'static` types.
        unsafe { Variable::new(Key::of(unsize), passes) }
    }
}
