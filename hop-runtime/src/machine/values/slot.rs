//! Room for one value of any type: in place if it is small, and otherwise in pooled memory.

use super::fits::{Fits, clone_in, not_cloneable};
use super::pool;
use core::cell::UnsafeCell;
use core::mem::{self, ManuallyDrop, MaybeUninit};
use core::ptr::NonNull;

/// `Room` sets how much fits in place, and is at least a word.
///
/// It does not know what it holds, or whether it holds anything. Every unsafe method requires that
/// the slot is valid and that, but for `write`, it holds a `T`.
#[repr(transparent)]
pub(in crate::machine) struct Slot<Room>(UnsafeCell<MaybeUninit<Room>>);

impl<Room> Slot<Room> {
    pub(in crate::machine) const fn empty() -> Self {
        Self(UnsafeCell::new(MaybeUninit::uninit()))
    }

    pub(in crate::machine) const fn fits<T>() -> bool {
        size_of::<T>() <= size_of::<Self>() && align_of::<T>() <= align_of::<Self>()
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn write<T>(slot: *mut Self, value: T) {
        // SAFETY: what is written fits where it is written.
        unsafe {
            if const { Self::fits::<T>() } {
                slot.cast::<T>().write(value);
            } else {
                let memory = pool::acquire::<T>();
                memory.write(value);
                slot.cast::<NonNull<T>>().write(memory);
            }
        }
    }

    #[inline(always)]
    unsafe fn locate<T>(slot: *mut Self) -> *mut T {
        // SAFETY: the layout that `write` chose.
        unsafe {
            if const { Self::fits::<T>() } { slot.cast() } else { slot.cast::<*mut T>().read() }
        }
    }

    /// Moves the value out.
    #[inline(always)]
    pub(in crate::machine) unsafe fn read<T>(slot: *mut Self) -> T {
        // SAFETY: the layout that `write` chose.
        unsafe {
            if const { Self::fits::<T>() } {
                return slot.cast::<T>().read();
            }
            let memory = slot.cast::<NonNull<T>>().read();
            let _memory = pool::Release::new(memory);
            memory.read()
        }
    }
}

/// One word, so that an [`Untyped`] travels in two registers.
pub(in crate::machine) type Small = Slot<*mut ()>;

struct VTable<Room: 'static> {
    drop: Option<unsafe fn(*mut Slot<Room>)>,
    clone: unsafe fn(*mut Slot<Room>) -> Untyped<Room>,
    /// The slot holds only the address of a value that someone else owns.
    is_lent: bool,
}

/// A value that remembers only how to drop and clone itself.
///
/// It starts with the value, so one that [is bare](is_bare) can also be read as its own type.
#[repr(C)]
pub(in crate::machine) struct Untyped<Room: 'static = *mut ()> {
    slot: Slot<Room>,
    vtable: &'static VTable<Room>,
}

/// Whether an [`Untyped`] that is never cloned needs to know nothing of a `T`.
pub(in crate::machine) const fn is_bare<T>() -> bool {
    Small::fits::<T>() && !mem::needs_drop::<T>()
}

impl<Room> Untyped<Room> {
    #[inline(always)]
    pub(in crate::machine) fn new<T: Fits<M>, M>(value: T) -> Self {
        let mut slot = Slot::<Room>::empty();
        // SAFETY: the slot is a local.
        unsafe { Slot::<Room>::write(&raw mut slot, value) };
        Self { vtable: Self::vtable::<T, M>(), slot }
    }

    /// Moves a value out of `place`, which keeps it if this panics.
    #[inline(always)]
    pub(in crate::machine) unsafe fn copied<T: Fits<M>, M>(place: *const T) -> Self {
        let mut slot = Slot::<Room>::empty();
        // SAFETY: the slot is a local, and the caller gives up the `T` at `place`.
        unsafe { Slot::<Room>::write(&raw mut slot, ManuallyDrop::new(place.read())) };
        Self { vtable: Self::vtable::<T, M>(), slot }
    }

    #[inline(always)]
    fn vtable<T: Fits<M>, M>() -> &'static VTable<Room> {
        const {
            let owns = mem::needs_drop::<T>() || !Slot::<Room>::fits::<T>();
            &VTable {
                drop: if owns { Some(Self::drop_as::<T>) } else { None },
                clone: Self::clone_as::<T, M>,
                is_lent: false,
            }
        }
    }

    unsafe fn drop_as<T>(slot: *mut Slot<Room>) {
        // SAFETY: this is in the vtable for a slot that holds a `T`.
        drop(unsafe { Slot::<Room>::read::<T>(slot) });
    }

    unsafe fn clone_as<T: Fits<M>, M>(slot: *mut Slot<Room>) -> Self {
        // SAFETY: this is in the vtable for a slot that holds a `T`.
        Self::new::<T, M>(clone_in(unsafe { &*Slot::<Room>::locate::<T>(slot) }))
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn get<T>(&self) -> *mut T {
        // SAFETY: the caller knows `T`.
        unsafe { Slot::<Room>::locate(self.slot.0.get().cast()) }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn into_inner<T>(self) -> T {
        // SAFETY: the caller knows `T`, and the value is read once.
        unsafe { Slot::<Room>::read(&raw mut ManuallyDrop::new(self).slot) }
    }
}

impl Untyped {
    /// Makes the value at the start of `slot` an `Untyped` as well.
    ///
    /// # Safety
    ///
    /// That value [is bare](is_bare), and the slot has room.
    #[inline(always)]
    pub(in crate::machine) unsafe fn complete<Room>(slot: *mut Slot<Room>) {
        let vtable = const { &VTable { drop: None, clone: |_| not_cloneable(), is_lent: false } };
        // SAFETY: the caller's promise.
        unsafe { (&raw mut (*slot.cast::<Self>()).vtable).write(vtable) }
    }

    /// Stands for a value without owning it. A clone owns a clone of the value.
    ///
    /// # Safety
    ///
    /// While the result exists, `value` stays valid for shared access. The result is only dropped,
    /// cloned, or read through [`address`](Self::address).
    #[inline(always)]
    pub(in crate::machine) unsafe fn lent<T: Fits<M>, M>(value: *const T) -> Self {
        let vtable = const {
            &VTable {
                drop: None,
                clone: |slot| {
                    // SAFETY: this is in the vtable for a slot that holds the address of a live `T`.
                    Self::new::<T, M>(clone_in(unsafe { &*slot.cast::<*const T>().read() }))
                },
                is_lent: true,
            }
        };
        Self { vtable, slot: Slot(UnsafeCell::new(MaybeUninit::new(value.cast_mut().cast()))) }
    }

    /// As [`get`](Self::get), also for a value that is [lent](Self::lent).
    #[inline(always)]
    pub(in crate::machine) unsafe fn address<T>(&self) -> *mut T {
        // SAFETY: the caller knows `T`, and the vtable tells how it is held.
        unsafe { if self.vtable.is_lent { self.get::<*mut T>().read() } else { self.get() } }
    }

    /// Moves a value that [fits](Slot::fits) a small slot into a larger one.
    #[inline(always)]
    pub(in crate::machine) unsafe fn move_to<Room>(self, slot: *mut Slot<Room>) {
        // SAFETY: the value is in place in both slots, and is not dropped here.
        unsafe { slot.cast::<Small>().write((&raw const ManuallyDrop::new(self).slot).read()) }
    }
}

impl<Room> Clone for Untyped<Room> {
    fn clone(&self) -> Self {
        // SAFETY: the vtable was made for what the slot holds.
        unsafe { (self.vtable.clone)(self.slot.0.get().cast()) }
    }
}

impl<Room> Drop for Untyped<Room> {
    #[inline]
    fn drop(&mut self) {
        if let Some(drop) = self.vtable.drop {
            // SAFETY: the vtable was made for what the slot holds.
            unsafe { drop(&raw mut self.slot) }
        }
    }
}
