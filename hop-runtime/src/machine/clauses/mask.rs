//! Hiding a handler from its own clause, which runs on top of the call site.

use super::code::Travels;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role};
use crate::machine::frames::stack::Marks;
use crate::machine::guests::Origin;
use crate::machine::prompts::prompt::Prompt;

/// Heads the frame of a clause that performs effects. While it runs, its handler and those inside
/// are hidden, as if they had been captured.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Mask {
    pub prompt: Prompt,
    /// The scope of the call site.
    pub site: Prompt,
    /// The prompt's identity, if it is outside the branch that the clause runs in. Otherwise zero.
    pub outside: u64,
    /// In a clone that is being linked: how far outward from `site` the prompt is.
    pub steps: u32,
    /// The clause has the handler to itself.
    pub is_exclusive: bool,
    /// It has parameters that are not `Copy`, and a clean-up may need them. Unless its prompt is `outside`,
    /// it then counts as a guest, so that a capture further out looks for it.
    pub is_needed: bool,
    pub has_marker: bool,
    /// The frame is a forwarder that has not waited, so its mask may grow.
    pub forwards: bool,
}

/// What is known of a clause that runs under a mask.
pub(in crate::machine) struct Traits {
    pub origin: Origin,
    /// It must have the handler to itself.
    pub is_exclusive: bool,
    pub sends: fn() -> Travels,
}

impl Mask {
    pub const UNSET: Self = Self {
        prompt: Prompt::root(),
        site: Prompt::root(),
        outside: 0,
        steps: 0,
        is_exclusive: false,
        is_needed: false,
        has_marker: false,
        forwards: false,
    };

    #[inline(always)]
    pub unsafe fn of(frame: Frame) -> *mut Self {
        // SAFETY: the frame has the role of a mask.
        unsafe { frame.content() }
    }

    /// Sets the steps of a clone, which still has the prompts of its original.
    #[cold]
    pub unsafe fn measure(frame: Frame) {
        // SAFETY: the frame is a mask, whose prompt lies outward from its site.
        unsafe {
            let mask = &mut *Self::of(frame);
            mask.steps = mask.site.outward().take_while(|each| *each != mask.prompt).count() as u32;
        }
    }

    /// The top frame's operation is going to wait. Lookup: the tables that its mask hides may be stale by
    /// then, and [`lower`](Self::lower) sees that only by the outermost.
    pub unsafe fn stop_growing(machine: Machine) {
        // SAFETY: the role tells what the content starts with.
        unsafe {
            if let Some(top) = machine.top().filter(|top| top.role() == Role::Mask) {
                (*Self::of(top)).forwards = false;
            }
        }
    }

    /// Hides `prompt`, which is visible, for the frame that is pushed next. Tells whether it has
    /// pushed a marker first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn raise(
        frame: Frame,
        prompt: Prompt,
        machine: Machine,
        is_exclusive: bool,
        clause: &'static Traits,
    ) -> bool {
        // SAFETY: the frame is a mask.
        unsafe {
            let site = machine.scope();
            let mut mask = Self { prompt, site, is_exclusive, ..Self::UNSET };
            if machine.is_outside(prompt) {
                // Guests: another branch still sees the hidden prompts, and they can capture this one.
                core::hint::cold_path();
                mask.outside = prompt.identity();
                mask.has_marker = prompt.receive(machine, Origin::ANYTHING);
                if is_exclusive {
                    machine.hold(prompt, frame, clause);
                    mask.is_needed = !prompt.nature().copies;
                }
            } else if machine.marks().clean_ups != (*prompt.get()).below.clean_ups {
                core::hint::cold_path();
                mask.is_needed = is_exclusive && !prompt.nature().copies;
                if mask.is_needed {
                    machine.mark(Marks::GUEST);
                }
            }
            Self::of(frame).write(mask);
            machine.set_scope((*prompt.get()).outer);
            mask.has_marker
        }
    }

    /// Shows the hidden prompts again, once the mask's frame has been popped. The caller then puts
    /// the parameters back or loses them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn lower(self, machine: Machine) {
        // SAFETY: Lookup: the hidden prompts are refreshed, since an outer handler may have moved
        // this stack meanwhile.
        unsafe {
            self.prompt.refresh(self.site);
            machine.set_scope(self.site);
            if self.outside != 0 {
                core::hint::cold_path();
                if self.has_marker {
                    machine.pop_marker();
                }
                if self.is_exclusive {
                    machine.let_go(self.prompt);
                }
            } else if self.is_needed {
                core::hint::cold_path();
                machine.unmark(Marks::GUEST);
            }
        }
    }
}
