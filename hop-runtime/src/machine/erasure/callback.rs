//! Closure arguments of operations: like `Box<dyn FnMut>`, but pooled, and `Send` or `Clone` by mode.

use crate::machine::values::fits::Fits;
use crate::machine::values::slot::Untyped;
use crate::modes::{Multi, Sendable};
use core::marker::PhantomData;
use core::mem;

/// Most closures capture no more than this, and so need no memory of their own.
type Stored = Untyped<[*mut (); 3]>;

macro_rules! callback {
    ($(#[$doc:meta])* $name:ident *$pointer:tt $($mutable:ident)?) => {
        $(#[$doc])*
        pub struct $name<'site, D: ?Sized, M> {
            closure: Stored,
            get: for<'a> unsafe fn(&'a $($mutable)? Stored) -> &'a $($mutable)? D,
            types: PhantomData<(&'site (), *mut D, M)>,
        }

        // SAFETY: the closure fits `Sendable`.
        unsafe impl<D: ?Sized> Send for $name<'_, D, Sendable> {}

        impl<D: ?Sized> Clone for $name<'_, D, Multi> {
            fn clone(&self) -> Self {
                Self { closure: self.closure.clone(), ..*self }
            }
        }

        impl<'site, D: ?Sized, M> $name<'site, D, M> {
            #[inline(always)]
            pub(in crate::machine) fn new<F: Fits<M> + 'site, View>(closure: F, _: View) -> Self
            where
                View: Fn(&$($mutable)? F) -> &$($mutable)? D + Copy,
            {
                const { assert!(size_of::<View>() == 0) };
                Self {
                    closure: Stored::new::<F, M>(closure),
                    // SAFETY: `get` passes the field above, and the borrow lasts as long. A view has no
                    // bytes, so this is a copy of the one that was given.
                    get: |closure| unsafe {
                        let view = mem::zeroed::<View>();
                        let viewed: *$pointer D = view(&$($mutable)? *closure.get::<F>());
                        &$($mutable)? *viewed
                    },
                    types: PhantomData,
                }
            }

            /// The closure.
            #[inline(always)]
            pub fn get(&$($mutable)? self) -> &$($mutable)? D {
                // SAFETY: `new` made both fields together.
                unsafe { (self.get)(&$($mutable)? self.closure) }
            }
        }
    };
}

callback!(
    /// An `FnOnce` or `FnMut` argument, seen as the trait object `D`.
    Callback *mut mut
);
callback!(
    /// An `Fn` argument, seen as the trait object `D`.
    SharedCallback *const
);
