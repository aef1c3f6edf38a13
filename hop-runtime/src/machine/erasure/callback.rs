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
            /// The `view` given to `new`.
            view: fn(),
            get: for<'a> unsafe fn(&'a $($mutable)? Stored, fn()) -> &'a $($mutable)? D,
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
            pub(in crate::machine) fn new<F: Fits<M> + 'site>(
                closure: F,
                view: fn(&$($mutable)? F) -> &$($mutable)? D,
            ) -> Self {
                Self {
                    closure: Stored::new::<F, M>(closure),
                    // SAFETY: it is cast back before it is called.
                    view: unsafe { mem::transmute::<fn(&$($mutable)? F) -> &$($mutable)? D, fn()>(view) },
                    // SAFETY: `get` passes the two fields above, and the borrow lasts as long.
                    get: |closure, view| unsafe {
                        let view = mem::transmute::<fn(), fn(&$($mutable)? F) -> &$($mutable)? D>(view);
                        let viewed: *$pointer D = view(&$($mutable)? *closure.get::<F>());
                        &$($mutable)? *viewed
                    },
                    types: PhantomData,
                }
            }

            /// The closure.
            #[inline(always)]
            pub fn get(&$($mutable)? self) -> &$($mutable)? D {
                // SAFETY: `new` made these three fields together.
                unsafe { (self.get)(&$($mutable)? self.closure, self.view) }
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
