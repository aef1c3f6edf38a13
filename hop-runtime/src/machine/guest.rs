//! Marking the handlers that must not capture a resumption. See the invariant *Guests*.

use super::chain::Frames;
use super::prompt::Prompt;
use super::then::Then;
use crate::mode::{Kind, Multi};
use std::sync::{Arc, Weak};

impl Prompt {
    /// Prepares `resumption`, which gives a `T`, to run at a call site whose scope is `site`.
    ///
    /// # Safety
    ///
    /// This prompt is `site`, or outward from it.
    #[inline(always)]
    pub(super) unsafe fn host<T>(self, site: Prompt, resumption: Frames) -> Frames {
        // SAFETY: the caller's promise.
        let marks = unsafe {
            let (this, inner) = (self.get(), site.get());
            let outlived = (*this).borrows && (*this).keeping != (*inner).keeping;
            let foreign = (*this).switches != (*inner).switches;
            if !(outlived || foreign) {
                return resumption;
            }
            self.mark_inner(site)
        };
        // The marks fit every mode, and `Multi` lets the frame be cloned where the rest can be.
        Frames(Then::<T, _, Multi>::frame(resumption, move |value: T| {
            drop(marks);
            value
        }))
    }

    #[cold]
    unsafe fn mark_inner(self, mut inner: Prompt) -> Vec<Arc<()>> {
        let mut marks = Vec::new();
        // SAFETY: as for `host`.
        unsafe {
            let (borrows, mode) = ((*self.get()).borrows, (*self.get()).mode);
            while inner != self {
                let this = inner.get();
                if borrows && (*this).keeps || (*this).mode != mode && (*this).mode != Kind::Once {
                    let mark = (*this).guests.as_ref().and_then(Weak::upgrade).unwrap_or_default();
                    (*this).guests = Some(Arc::downgrade(&mark));
                    marks.push(mark);
                }
                inner = (*this).outer;
            }
        }
        marks
    }

    /// Panics if this prompt is marked.
    #[inline(always)]
    pub(super) unsafe fn refuse_guests<E>(self) {
        #[cold]
        fn check(guests: &Weak<()>, effect: &str, mode: Kind) {
            assert!(
                guests.strong_count() == 0,
                "hop: the `{}` handler of `{effect}` cannot take over a computation that an outer \
                 handler resumed with, because that handler borrows or has another mode; give both \
                 handlers one mode and the outer one owned parameters, or swap them",
                mode.name(),
            );
        }

        // SAFETY: the prompt is alive.
        unsafe {
            if let Some(guests) = &(*self.get()).guests {
                check(guests, std::any::type_name::<E>(), (*self.get()).mode);
            }
        }
    }
}
