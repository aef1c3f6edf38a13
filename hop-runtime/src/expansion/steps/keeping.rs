//! How a machine keeps a variable that it does not use again, to drop it where its scope ends.

use super::gates::gates;
use super::polling::unreachable_step;
use super::probes::Witness;
use super::verdicts::{Answer, No, Verdict, Yes};
use alloc::boxed::Box;
use alloc::rc::Rc;
use core::marker::PhantomData;
use core::mem::needs_drop;

/// A way to keep a variable.
pub trait Keeper {
    type Keeps: Answer;
    /// Whether it is dropped before the variables that it may borrow are moved to their slots.
    type Drops: Answer;
    type Kept<T>: Sized;

    fn keep<T>(value: T) -> Self::Kept<T>;
}

/// Each copy of a continuation has its own.
pub enum Cloned {}

/// The copies of a continuation share it, and the last to leave its scope drops it.
pub enum Shared {}

/// It is not kept. `A` says whether it has to be dropped.
pub struct Lost<A>(A);

impl Keeper for Cloned {
    type Keeps = Yes;
    type Drops = No;
    type Kept<T> = T;

    #[inline]
    fn keep<T>(value: T) -> T {
        value
    }
}

impl Keeper for Shared {
    type Keeps = Yes;
    type Drops = No;
    type Kept<T> = Option<Rc<T>>;

    #[inline]
    fn keep<T>(value: T) -> Option<Rc<T>> {
        needs_drop::<T>().then(|| Rc::new(value))
    }
}

/// What takes no room in a slot.
#[derive(Clone)]
pub enum Nothing {}

impl<A: Answer> Keeper for Lost<A> {
    type Keeps = No;
    type Drops = A;
    type Kept<T> = Nothing;

    fn keep<T>(_: T) -> Nothing {
        unreachable_step()
    }
}

/// The keeper of one variable. It is chosen at the end of the machine, where types are best known.
pub struct Policy<K>(PhantomData<K>);

impl<K: Keeper> Policy<K> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);

    /// Whether the variable is kept.
    #[inline]
    pub fn keeps(&self) -> &'static Verdict<K::Keeps> {
        Verdict::NEW
    }

    /// Whether the variable has to be dropped.
    #[inline]
    pub fn drops(&self) -> &'static Verdict<K::Drops> {
        Verdict::NEW
    }

    /// What goes into the slot.
    #[inline]
    pub fn keep<T>(&self, value: T) -> K::Kept<T> {
        K::keep(value)
    }
}

impl<T> Witness<T> {
    /// Chooses for a variable that borrows no local.
    pub fn owning(self) -> CopyGate<T> {
        CopyGate::default()
    }

    /// The same, for one whose type may hold a closure. Whether that is `Clone` is not known yet.
    pub fn unnameable(self) -> PointerGate<T> {
        PointerGate::default()
    }

    /// Chooses for a variable that may borrow a local. Keeping it would then not compile, so it is
    /// kept only if it is a guard: a `Clone` type with a `Drop` of its own, and no container.
    pub fn borrowing(self) -> BorrowGate<T> {
        BorrowGate::default()
    }
}

gates! {
    /// The first step of [`Witness::owning`].
    CopyGate => UniqueGate<T>;
    /// The step for `&mut`, which has no destructor either.
    UniqueGate => CloneGate<T>;
    /// The step for what can be cloned.
    CloneGate => Otherwise<Shared>;

    /// The first step of [`Witness::unnameable`].
    PointerGate => Otherwise<Shared>;

    /// The first step of [`Witness::borrowing`].
    BorrowGate => ContainerGate<T>;
    /// The step for collections.
    ContainerGate => BoxGate<T>;
    /// The step for `Box`.
    BoxGate => GuardGate<T>;
    /// The step for guards.
    GuardGate => Otherwise<Lost<Yes>>;
}

/// The end of a chain.
pub struct Otherwise<K>(PhantomData<K>);

impl<K> Default for Otherwise<K> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

macro_rules! choices {
    ($([$($generics:tt)*] $gate:ty => $keeper:ty;)*) => {$(
        #[allow(drop_bounds, reason = "the question is whether the type itself implements `Drop`")]
        impl<$($generics)*> $gate {
            /// Tells inference the keeper.
            pub fn choose(&self, _: &Policy<$keeper>) {}
        }
    )*};
}

choices! {
    [T: Copy] CopyGate<T> => Lost<No>;
    [T: ?Sized] UniqueGate<&mut T> => Lost<No>;
    [T: Clone] CloneGate<T> => Cloned;
    [T: ?Sized] PointerGate<Rc<T>> => Cloned;
    [T: ?Sized] BorrowGate<&mut T> => Lost<No>;
    [T: Drop + IntoIterator] ContainerGate<T> => Lost<Yes>;
    [T: ?Sized] BoxGate<Box<T>> => Lost<Yes>;
    [T: Drop + Clone] GuardGate<T> => Cloned;
    [K] Otherwise<K> => K;
}
