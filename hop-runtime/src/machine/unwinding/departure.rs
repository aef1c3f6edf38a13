//! Dropping frames one by one, and stopping at each that has clean-up.
//!
//! Such a frame is told to run its clean-up, and an *unwinder* is slid under it, which holds the rest
//! of the departure and goes on with it afterwards. So clean-up is ordinary code on an ordinary stack:
//! it can perform effects, wait, be captured and abort.
//!
//! ```text
//! | call site |
//! | finally   |   =>   | clean-up  |
//! | caller    |        | finally   |   =>   | answer |
//! | prompt    |        | unwinder  |
//!                      | caller    |
//!                      | prompt    |
//! ```

use super::boundary::is_boundary;
use super::finally::Finally;
use crate::machine::branches::anchor::Anchor;
use crate::machine::clauses::mask::Mask;
use crate::machine::frames::chain::{Frames, Lowered, drop_frames};
use crate::machine::frames::driver::{Machine, Request, pack};
use crate::machine::frames::frame::{Frame, Role, VTable, between};
use crate::machine::frames::stack::{Cancellation, Marks};
use crate::machine::guests::{Claim, Guest, Origin};
use crate::machine::prompts::prompt::Prompt;
use crate::modes::{Kind, Mode};
use alloc::vec::Vec;
use core::task::Context;

/// Where frames are dropped to.
pub(in crate::machine) enum Departure {
    /// The stack is cancelled.
    All,
    To {
        /// The prompt, which is dropped too.
        identity: u64,
        /// What takes its place.
        answer: Frames,
        /// The guests whose borrows the answer may hold.
        claims: Vec<Claim>,
    },
}

impl Departure {
    /// # Safety
    ///
    /// `prompt` is visible, and answers with an `A`. If that is a `multi` chain, `prompt` is on the
    /// machine's own stack.
    pub unsafe fn to<A, M: Mode>(
        prompt: Prompt,
        answer: Lowered<'_, A, M>,
        machine: Machine,
    ) -> Self {
        // SAFETY: the caller's promise. Guests: a `multi` answer may hold the operation's arguments.
        unsafe {
            let mut claims = Vec::new();
            if M::KIND == Kind::Multi && matches!(answer, Lowered::Chain(_)) {
                claims.extend(prompt.visitors(machine).claims().cloned());
            }
            Self::To {
                identity: prompt.identity(),
                answer: prompt.answer_frames(answer, machine),
                claims,
            }
        }
    }

    /// The prompt that it goes to, if that is visible from `scope`.
    unsafe fn target(&self, scope: Prompt) -> Option<Prompt> {
        match self {
            Self::All => None,
            // SAFETY: Lookup: the prompts outward from a scope are alive.
            Self::To { identity, .. } => unsafe { scope.find_identity(*identity) },
        }
    }

    /// Whether it reaches further out than `target`, which is visible.
    unsafe fn passes(&self, target: Option<Prompt>, machine: Machine) -> bool {
        // SAFETY: Lookup: visible prompts have fresh tables.
        unsafe {
            let depth = |prompt: Prompt| (*prompt.get()).visible.counts.all;
            target.is_some_and(|target| match self {
                Self::All => machine.is_in_cancellation(),
                Self::To { .. } => {
                    self.target(machine.scope()).is_some_and(|own| depth(own) < depth(target))
                }
            })
        }
    }
}

impl Prompt {
    /// A chain that gives `answer`, which is of this prompt's type.
    pub unsafe fn answer_frames<A, M>(self, answer: Lowered<'_, A, M>, machine: Machine) -> Frames {
        match answer {
            Lowered::Chain(chain) => chain.into_frames(),
            // SAFETY: the prompt answers with an `A`, and the register is free.
            Lowered::Value(value) => unsafe {
                machine.put(value);
                (self.nature().save_answer)(machine)
            },
        }
    }
}

/// The frame under a clean-up, or under a clause that a cancellation waits for. It is a marker too, as its answer may have to travel with that clean-up.
pub(super) struct Unwinder;

impl Unwinder {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Guest, Departure>,
        clone: Self::clone,
        role: Role::Unwinder,
        lends: false,
        place: None,
    };

    const GO_ON: &'static Request = &Request {
        // SAFETY: the register holds the payload. Marks: with none above the target, its frames need
        // only destructors. Native calls have then dropped some, and the scope may have been among them.
        serve: |machine, target| unsafe {
            let departure = machine.take();
            if machine.marks() == (*target.get()).below {
                let top = machine.stack().top.replace(target.frame());
                machine.set_scope(target);
                drop_frames(top, Some(target.frame()));
            }
            machine.unwind(departure)
        },
        pack: Some(pack::<Departure>),
    };

    /// Slides an unwinder under `frame`, which is on the stack and will give no value.
    pub unsafe fn insert(
        machine: Machine,
        frame: Frame,
        departure: Departure,
        target: Option<Prompt>,
    ) {
        // SAFETY: `frame` is not executing, or its step is about to give `false`. `target` is visible. Marks:
        // the prompts above count it.
        unsafe {
            let has_code = |target: &Prompt| !(*target.get()).clauses.is_null();
            let host = target.filter(has_code).map(|target| target.marker(Origin::ANYTHING));
            let mut marker = host.unwrap_or_default();
            if let Departure::To { claims, .. } = &departure {
                marker.claims.extend_from_slice(claims);
            }
            machine.mark(Marks::GUEST);
            for above in
                between(machine.top(), Some(frame)).filter_map(|each| Prompt::in_frame(each))
            {
                (*above.get()).below = (*above.get()).below + Marks::GUEST;
            }
            let unwinder = Frame::extended(Self::VTABLE, marker, departure);
            unwinder.set_parent(frame.parent());
            frame.set_parent(Some(unwinder));
        }
    }

    /// The identity of the prompt that the unwinder `frame` goes to, unless it leaves the whole stack.
    pub unsafe fn target(frame: Frame) -> Option<u64> {
        // SAFETY: the caller's promise.
        match unsafe { &*frame.extra::<Guest, Departure>() } {
            Departure::All => None,
            Departure::To { identity, .. } => Some(*identity),
        }
    }

    /// Whether `frame` is an unwinder on its way to `target`. Both are alive.
    pub unsafe fn goes_to(frame: Frame, target: Prompt) -> bool {
        // SAFETY: a role tells what a frame's content is.
        unsafe { frame.role() == Role::Unwinder && Self::target(frame) == Some(target.identity()) }
    }

    /// The same, or on its way further out. `target` is visible.
    unsafe fn reaches(frame: Frame, target: Prompt, machine: Machine) -> bool {
        // SAFETY: a role tells what a frame's content is. Lookup: the scope is alive.
        unsafe {
            Self::goes_to(frame, target)
                || frame.role() == Role::Unwinder
                    && (*frame.extra::<Guest, Departure>()).passes(Some(target), machine)
        }
    }

    /// Whether `departure` is a cancellation that has gone on while this part of it was paused, and whose clean-up
    /// is now cancelling that part. That clean-up must not be cut short.
    unsafe fn is_overtaken(departure: &Departure, machine: Machine) -> bool {
        // SAFETY: the frames of the running stack are alive, and a role tells what their content is. Lookup:
        // so is the scope.
        unsafe {
            let is_unwinder = |frame: &Frame| frame.role() == Role::Unwinder;
            let Some(next) = machine.top().filter(is_unwinder) else { return false };
            match departure {
                Departure::All => between(next.parent(), None)
                    .filter(is_unwinder)
                    .any(|frame| Self::target(frame).is_none()),
                Departure::To { .. } => departure.target(machine.scope()).is_some_and(|target| {
                    is_boundary(target)
                        && between(next.parent(), Some(target.frame()))
                            .any(|frame| Self::reaches(frame, target, machine))
                }),
            }
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: both parts are moved out before the frame is freed. Clean-up may have
        // been captured and moved, so the prompt is looked for again. Result: it gives `true` only to
        // another unwinder, which takes nothing.
        unsafe {
            let departure = frame.extra::<Guest, Departure>().read();
            machine.pop(frame);
            machine.unmark(Marks::GUEST);
            frame.content::<Guest>().drop_in_place();
            frame.free::<Guest, Departure>();
            if Self::is_overtaken(&departure, machine) {
                return true;
            }
            match departure.target(machine.scope()) {
                Some(target) => {
                    machine.put(departure);
                    machine.request(Self::GO_ON, target)
                }
                // A clause may have resumed it in a branch.
                None if matches!(departure, Departure::All) && machine.is_in_cancellation() => {
                    machine.request_unwinding()
                }
                // It was paused, and has been cancelled somewhere else.
                None if machine.top().is_some_and(|top| top.role() == Role::Unwinder) => true,
                None => panic!(
                    "hop: clean-up was paused in a continuation, and ended outside the handler or \
                     the task whose end it was preparing; run the rest of it in the same place"
                ),
            }
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest.
        unsafe {
            let departure = match &*frame.extra::<Guest, Departure>() {
                Departure::All => Departure::All,
                Departure::To { identity, answer, claims } => Departure::To {
                    identity: *identity,
                    answer: answer.duplicate(),
                    claims: claims.clone(),
                },
            };
            Frame::extended(Self::VTABLE, (*frame.content::<Guest>()).clone(), departure)
        }
    }
}

impl Machine {
    /// Carries a departure as far as it can go without running anything. Gives `false`, as a
    /// [`Request`] does that leaves a frame to step.
    ///
    /// # Safety
    ///
    /// Native stack: no frame above the departure's prompt is executing. That prompt is visible, and
    /// on this machine's own stack.
    pub unsafe fn unwind(self, departure: Departure) -> bool {
        // SAFETY: each frame is unlinked, and the scope and marks are corrected, before its
        // destructor runs.
        unsafe {
            let target = departure.target(self.scope());
            while let Some(top) = self.top() {
                if let Some(target) = target.filter(|_| self.is_at_floor()) {
                    self.put(departure);
                    return self.request(Unwinder::GO_ON, target);
                }
                let mut mask = None;
                match top.role() {
                    Role::Body | Role::Erased | Role::Native => {}
                    Role::Prompt if Prompt::of(top).is_detached() => {}
                    Role::Prompt => self.set_scope((*Prompt::of(top).get()).outer),
                    Role::Mask => mask = Some(*Mask::of(top)),
                    Role::Guest => self.unmark(Marks::GUEST),
                    // The departure that reaches further out wins, and of two alike the later.
                    Role::Unwinder if (*top.extra::<Guest, Departure>()).passes(target, self) => {
                        return false;
                    }
                    Role::Unwinder => self.unmark(Marks::GUEST),
                    Role::Finally if !Finally::interrupt(top, self) => {}
                    Role::Anchor if !Anchor::of(top).interrupt(self, target) => {}
                    Role::Finally | Role::Anchor => {
                        Unwinder::insert(self, top, departure, target);
                        return false;
                    }
                }
                self.pop(top);
                drop_frames(Some(top), top.parent());
                if let Some(mask) = mask {
                    mask.lower(self);
                    mask.prompt.lose_params();
                }
                if target == Some(Prompt::of(top)) {
                    break;
                }
            }
            match departure {
                Departure::All => self.stack().cancellation = Cancellation::Done,
                Departure::To { answer, claims, .. } => {
                    if !claims.is_empty() {
                        self.push_marker(Guest::with(claims));
                    }
                    self.push(answer);
                    self.push_cancellation_point();
                }
            }
        }
        false
    }
}
