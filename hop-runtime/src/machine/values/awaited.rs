//! Both halves of an `.await` in a `multi` body, as one call: each costs time to compile.

use crate::machine::frames::enact::{Checked, Permit, Steppable, Ticket, Waiting};
use crate::modes::Multi;
use core::marker::PhantomData;
use core::task::{Context, Poll};

impl Permit<Multi> {
    /// Starts `operand` if there is one, and otherwise finishes the computation that left the
    /// `ticket`. Gives nothing if the body has to suspend.
    ///
    /// # Panics
    ///
    /// If there is neither.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance<F: Steppable>(
        self,
        operand: Option<Checked<F, Multi>>,
        ticket: &mut Option<Waiting<F>>,
        cx: &mut Context<'_>,
    ) -> Option<Awaited<F::Output>> {
        // SAFETY: the promise made for this permit.
        let value = unsafe {
            match (operand, &*ticket) {
                (Some(operand), _) => {
                    let mut new = Ticket::Plain;
                    let Poll::Ready(value) = operand.0.start(&mut new, cx) else {
                        *ticket = Some(Waiting(new, PhantomData));
                        return None;
                    };
                    value
                }
                (None, &Some(Waiting(old, _))) => {
                    *ticket = None;
                    F::finish(old, cx)
                }
                (None, None) => resumed_elsewhere(),
            }
        };
        Some(Awaited(value))
    }
}

#[cold]
fn resumed_elsewhere() -> ! {
    unreachable!("a `multi` body goes on at the `.await` at which it suspended")
}

/// The value of an `.await`, wrapped so that a `!` is not coerced before it reaches its expression.
pub struct Awaited<T>(T);

impl<T> Awaited<T> {
    /// Stands where the `.await` stood.
    #[inline]
    pub fn value(self) -> T {
        self.0
    }
}
