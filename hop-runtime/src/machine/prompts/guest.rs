//! Marking the handlers that must not capture a resumption. See the invariant *Guests*.

use super::prompt::Prompt;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::then::Then;
use crate::modes::{Kind, Multi};
use std::sync::{Arc, Weak};

impl Prompt {
    /// Prepares `resumption`, which gives a `T`, to run at a call site whose scope is `site`.
    ///
    /// # Safety
    ///
    /// This prompt is `site`, or outward from it.
    #[inline(always)]
    pub(in crate::machine) unsafe fn host<T>(self, site: Prompt, resumption: Frames) -> Frames {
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
                let is_foreign = (*this).mode != mode && (*this).mode != Kind::Once;
                // A `multi` answer can hold the guest's arguments, and be kept by an outer handler.
                let is_kept =
                    (*this).mode == Kind::Multi && (*this).keeping != (*self.get()).keeping;
                if is_foreign || borrows && ((*this).keeps || is_kept) {
                    let earlier = (*this).guests.as_ref().and_then(Weak::upgrade);
                    let never_captures = earlier.is_some() && (*this).never_captures;
                    (*this).never_captures = never_captures || is_foreign || (*this).keeps;
                    let mark = earlier.unwrap_or_default();
                    (*this).guests = Some(Arc::downgrade(&mark));
                    marks.push(mark);
                }
                inner = (*this).outer;
            }
        }
        marks
    }

    /// Panics if this prompt is marked. The message names its `effect`, if that is known.
    #[inline(always)]
    pub(in crate::machine) unsafe fn refuse_guests(self, effect: Option<&str>) {
        #[cold]
        fn check(guests: &Weak<()>, effect: Option<&str>, mode: Kind) {
            assert!(
                guests.strong_count() == 0,
                "hop: the `{}` handler{} cannot take over a computation that an outer \
                 handler resumed with, because that handler borrows or has another mode; give both \
                 handlers one mode and the outer one owned parameters, or swap them",
                mode.name(),
                effect.map(|name| format!(" of `{name}`")).unwrap_or_default(),
            );
        }

        // SAFETY: the prompt is alive.
        unsafe {
            if let Some(guests) = &(*self.get()).guests {
                check(guests, effect, (*self.get()).mode);
            }
        }
    }
}
