//! Finds a cell in a variable that is cloned, since a change to the clone would be lost.

use super::gates::gates;
use super::polling::unreachable_step;
use super::probes::Witness;
use super::verdicts::{Answer, Verdict};
use core::cell::{Cell, OnceCell, RefCell};
use core::marker::PhantomData;
use core::panic::{RefUnwindSafe, UnwindSafe};

gates! {
    /// Refuses to clone a cell, whose changes through a shared reference would be lost.
    CellGate => NoCell<T>;
    /// The step of [`CellGate`] for any other type.
    NoCell => ();
}

impl<T> CellGate<T> {
    /// The gate for the type of `_variable`.
    pub fn of(_variable: &T) -> Self {
        Self::default()
    }
}

/// No type has this trait.
#[diagnostic::on_unimplemented(
    message = "this would change only a clone of the `{Self}`",
    label = "a `multi` body works on a clone of this variable here",
    note = "a block clones the variables that may be needed after it, and a guard that awaits clones its bindings",
    note = "share the cell in an `Rc`, or borrow it from outside the body; to hand it over to a block, write `susp!(move => …)`"
)]
pub trait SharesChanges {}

macro_rules! cells {
    ($($cell:ident)*) => {$(
        impl<T> CellGate<$cell<T>> {
            /// Does not compile.
            pub fn may_be_cloned(&self)
            where
                $cell<T>: SharesChanges,
            {
            }

            /// Warns.
            #[deprecated = "this reads a clone of the cell, which later changes to it do not reach; \
                            share it in an `Rc`, or write `susp!(move => …)`"]
            pub fn may_be_read_from_a_clone(&self) {}

            /// A type without a cell, as this one has been reported.
            pub fn unless_a_cell(&self) -> Witness<()> {
                Witness::NEW
            }
        }
    )*};
}

cells!(Cell RefCell OnceCell);

impl<T> NoCell<T> {
    /// Compiles.
    pub fn may_be_cloned(&self) {}

    /// Does not warn.
    pub fn may_be_read_from_a_clone(&self) {}

    /// The type, to look for a cell inside it.
    pub fn unless_a_cell(&self) -> Witness<T> {
        Witness::NEW
    }
}

impl<T> Witness<T> {
    /// A type that is `Copy` exactly if `T` is `UnwindSafe`.
    pub fn copy_if_unwind_safe(self) -> Witness<IfUnwindSafe<T>> {
        Witness::NEW
    }

    /// A type that is `Copy` exactly if `T` is `RefUnwindSafe`.
    pub fn copy_if_ref_unwind_safe(self) -> Witness<IfRefUnwindSafe<T>> {
        Witness::NEW
    }

    /// A `T`, and beside it a cell if the answer is yes.
    pub fn with_cell_if<A: Answer>(self, _: &Verdict<A>) -> (T, A::Then<Cell<()>>) {
        unreachable_step()
    }
}

macro_rules! flags {
    ($($name:ident: $bound:ident;)*) => {$(
        pub struct $name<T>(PhantomData<fn(T)>);

        impl<T: $bound> Copy for $name<T> {}

        impl<T: $bound> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }
    )*};
}

flags! {
    IfUnwindSafe: UnwindSafe;
    IfRefUnwindSafe: RefUnwindSafe;
}
