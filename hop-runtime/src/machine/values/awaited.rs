//! Both halves of an `.await` in a `multi` body, as one call: each costs time to compile.

use crate::machine::frames::enact::{Checked, Permit, Steppable, Waiting};
use crate::modes::Multi;
use core::task::Context;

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
        match operand {
            Some(operand) => match self.start(operand, cx) {
                Ok(value) => Some(Awaited(value)),
                Err(waiting) => {
                    *ticket = Some(waiting);
                    None
                }
            },
            None => match ticket.take() {
                Some(waiting) => Some(Awaited(self.finish(waiting, cx))),
                None => resumed_elsewhere(),
            },
        }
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
