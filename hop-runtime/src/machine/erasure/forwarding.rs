//! Recognising what is erased already.
//!
//! A clause that performs an operation with its own arguments is a caller whose types are the erased
//! ones. To erase them again would add a layer for each such handler, and the layers would be called
//! and dropped by recursion. So they pass through as they are. Only the `'site` in their types
//! changes, which is sound because the outer call lies within the inner one, and what comes back
//! from it is cast back.

use super::opaque::{Eraser, Opaque};
use crate::machine::frames::chain::Chain;
use crate::machine::frames::frame::Role;
use crate::machine::values::slot::is_bare;
use crate::modes::{Kind, Mode};
use core::any::TypeId;
use core::mem::{self, ManuallyDrop};
use core::ptr;
use core::sync::atomic::{AtomicPtr, AtomicUsize, Ordering};

/// # Safety
///
/// `value` is a valid `B`.
#[inline(always)]
pub(super) unsafe fn cast<A, B>(value: A) -> B {
    // SAFETY: the caller's promise. The original is not dropped.
    unsafe { mem::transmute_copy(&ManuallyDrop::new(value)) }
}

/// Rules most pairs of types out before the program runs.
const fn look_alike<A, B>() -> bool {
    size_of::<A>() == size_of::<B>() && mem::needs_drop::<A>() == mem::needs_drop::<B>()
}

/// Whether two types are the same but for lifetimes.
#[inline(always)]
pub(super) fn is_same<A, B>() -> bool {
    if const { look_alike::<A, B>() } { typeid::of::<A>() == typeid::of::<B>() } else { false }
}

#[inline(always)]
pub(super) fn is_opaque<T, M>() -> bool {
    macro_rules! any_of {
        ($($number:literal)*) => { $(is_same::<T, Opaque<'_, $number, M>>())||* };
    }
    if const { look_alike::<T, Opaque<'_, 0, M>>() } { any_of!(0 1 2 3 4 5 6 7) } else { false }
}

/// The type of the closure that a clause gets, and that of the callback in it.
struct Opened {
    closure: fn() -> TypeId,
    callback: fn() -> TypeId,
}

/// A closure has no name to recognise it by, so each operation that may be given an opened closure
/// notes its own here. A closure that goes round several operations is then wrapped only in its
/// first round. An entry that is overwritten costs one more wrapping.
static OPENED: [AtomicPtr<Opened>; 64] = [const { AtomicPtr::new(ptr::null_mut()) }; 64];
static NEXT: AtomicUsize = AtomicUsize::new(0);

fn is_noted(closure: TypeId, callback: TypeId) -> bool {
    // SAFETY: an entry is null or a `&'static Opened`.
    let mut noted =
        OPENED.iter().map_while(|entry| unsafe { entry.load(Ordering::Acquire).as_ref() });
    noted.any(|opened| (opened.closure)() == closure && (opened.callback)() == callback)
}

/// Whether `closure` is opened from a callback like that of `own`.
fn is_opened(closure: TypeId, own: &'static Opened) -> bool {
    let callback = (own.callback)();
    if !is_noted((own.closure)(), callback) {
        let index = NEXT.load(Ordering::Relaxed);
        OPENED[index].store(ptr::from_ref(own).cast_mut(), Ordering::Release);
        NEXT.store((index + 1) % OPENED.len(), Ordering::Relaxed);
    }
    is_noted(closure, callback)
}

impl<'site, Vars: 'site, M: Mode> Eraser<'site, Vars, M> {
    /// The callback in `closure` if a clause got that closure, and otherwise what `erase` makes of
    /// it. `_open` is how this operation's own clauses get theirs.
    #[inline(always)]
    pub fn unopened<F: 'site, C, Own>(
        self,
        closure: F,
        _open: fn(C) -> Own,
        erase: impl FnOnce(F) -> C,
    ) -> C {
        if const { look_alike::<F, C>() } {
            let own = const { &Opened { closure: typeid::of::<Own>, callback: typeid::of::<C> } };
            if is_same::<F, Own>() || is_opened(typeid::of::<F>(), own) {
                // SAFETY: `F` holds a `C`, but for lifetimes, and has room for nothing else. It has
                // that callback's signature, so the caller's types are the erased ones, and `erase`
                // would convert nothing. The bounds of the operation on `F` vouch for the lifetimes.
                return unsafe { cast(closure) };
            }
        }
        erase(closure)
    }

    /// `chain` as it is, if its value is erased already or needs no work to be.
    #[inline(always)]
    pub(crate) fn unchanged<T, Erased>(
        self,
        chain: Chain<'site, T, M>,
    ) -> Result<Chain<'site, Erased, M>, Chain<'site, T, M>> {
        if is_same::<T, Erased>() || is_opaque::<T, M>() && is_opaque::<Erased, M>() {
            // SAFETY: each variable in the value would pass through, so the chain gives an `Erased`.
            // The layout of a chain does not depend on the type that it gives.
            Ok(unsafe { cast(chain) })
        } else if const { is_bare::<T>() && !matches!(M::KIND, Kind::Multi) }
            && is_opaque::<Erased, M>()
        {
            let root = chain.into_frames().into_root();
            // SAFETY: the frames came from a chain of `T`. Its value is to be hidden as it is, and a root
            // of this role leaves it so. Only a `multi` value is cloned.
            unsafe {
                if root.role() == Role::Erased {
                    Ok(Chain::from_root(root))
                } else {
                    Err(Chain::from_root(root))
                }
            }
        } else {
            Err(chain)
        }
    }
}
