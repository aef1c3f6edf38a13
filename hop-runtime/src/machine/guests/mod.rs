//! Guests: code that runs inside handlers whose types know nothing of it.
//!
//! A handler, the *host*, resumes an operation with code. That code runs at the call site, and so
//! inside every handler between the host and the call site. One of those can capture it:
//!
//! ```text
//! | guest      |  may borrow whatever the host can, and has the host's mode
//! | marker     |
//! | call site  |
//! | captor     |  its continuation has the lifetime and mode of its own body
//! | …          |
//! | host       |
//! ```
//!
//! # The rule
//!
//! **The frames above a marker are run, cloned or dropped only while this thread holds a prompt of
//! each host that the marker names, and are never captured by a handler of another mode. Whatever
//! can hold such frames, or their borrows, is above such a marker too, or is parked.**
//!
//! # Why it suffices
//!
//! A prompt that is [held](super::frames::held) is being run, cloned or dropped by its owner, so the
//! lifetime of its chain has not ended. All that a clause can give to a resumption outlives that
//! lifetime or belongs to the call site, however late and by whatever route it arrives: the
//! handler's parameters, its answers and its body all have types that say so. So it is enough to
//! show that guests never get away from their hosts unseen.
//!
//! 1. *A guest with no marker.* It leaves its host only by a capture at a prompt between the two. If
//!    none there can capture, none can be put there either, as only a capture can slide a handler
//!    under running code. A prompt that a mask hides is out of reach until the guest has ended, unless
//!    the body around a branch sees it. A clause that runs in place, of a handler whose parameters are
//!    `'static`, has no borrow to give: it never sees an answer or a continuation, and ends as it resumes.
//!    Only an effect that it awaits could lend it one, so it must use none that has lifetimes, not even in `..R`.
//!    [`Prompt::receive`] leaves the marker out in just these cases.
//! 2. *A capture that takes a marker from its host.* The clause gets the guest's frames in `k`, and
//!    their borrows as arguments. Its lifetimes confine both to the clause, its answer and what it
//!    resumes with. The resumption goes above the marker, and [`Prompt::detach_guests`] puts a new
//!    marker under the clause and its answer, to which this argument applies in turn.
//! 3. *An abort.* A `multi` answer can hold the arguments, so it gets such a marker as well. An answer
//!    that waits for clean-up is a guest of its own handler.
//! 4. *A kept continuation.* Only a handler with `within` can let `k` outlast its answer, and only one with
//!    `uses ..R` can run it elsewhere. Their `k` is [parked](parked), and each use of it checks the rule.
//! 5. *A branch.* It is a variable of its anchor's frame, and the anchor counts as a marker for all
//!    the guests in its branches. So does a clause that waits in a branch.

mod parked;

pub(super) use parked::{Host, Tenancy, Ticket};

use crate::machine::branches::anchor::Anchor;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable, between};
use crate::machine::frames::stack::Marks;
use crate::machine::prompts::prompt::{Nature, Prompt};
use crate::modes::Kind;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::task::Context;

/// What some code of a handler's may hold.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// What the handler borrows.
    pub borrows: bool,
    /// Arguments that point into the call site.
    pub has_arguments: bool,
}

impl Origin {
    pub const ANYTHING: Self = Self { borrows: true, has_arguments: true };

    pub fn closed(self) -> Self {
        Self { borrows: false, ..self }
    }
}

/// What a guest needs: the host, if it may borrow, and its mode.
#[derive(Clone, PartialEq)]
pub(super) struct Claim {
    host: Option<Arc<Tenancy>>,
    mode: Kind,
}

/// The content of a marker, which passes its child's value on as it is.
#[derive(Clone, Default)]
pub(super) struct Guest {
    pub claims: Vec<Claim>,
    /// It borrows nothing from the frames below it.
    stands_alone: bool,
    /// The identity of the continuation that the code above it may hold, or zero.
    vouches_for: u64,
}

impl Guest {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        // SAFETY: Ownership: this is the content.
        clone: |frame| unsafe { (*frame.content::<Self>()).clone() }.into_frames().into_root(),
        role: Role::Guest,
        lends: false,
        place: None,
    };

    pub fn with(claims: Vec<Claim>) -> Self {
        Self { claims, ..Self::default() }
    }

    /// Whoever pushes it adds [`Marks::GUEST`].
    pub fn into_frames(self) -> Frames {
        Frames(Frame::new(Self::VTABLE, self))
    }

    /// The reference must be given up before any other code runs.
    unsafe fn in_frame<'a>(frame: Frame) -> Option<&'a mut Self> {
        // SAFETY: the frame is alive, and its role tells what its content starts with.
        unsafe { (frame.role() == Role::Guest).then(|| &mut *frame.content::<Self>()) }
    }

    /// Whether `frame` is a marker that no longer marks anything.
    pub unsafe fn is_void(frame: Frame) -> bool {
        // SAFETY: the frame is alive.
        unsafe { Self::in_frame(frame) }.is_some_and(|marker| marker.claims.is_empty())
    }

    unsafe fn step(_: Frame, cx: &mut Context<'_>) -> bool {
        // SAFETY: Result: this is the top frame, and its child's value stays in the register.
        unsafe { Machine::of(cx).pop_marker() };
        true
    }
}

/// Every unsafe method requires that it is called within a step of this machine.
impl Machine {
    pub unsafe fn push_marker(self, marker: Guest) {
        // SAFETY: a marker gives what its child gives.
        unsafe {
            self.mark(Marks::GUEST);
            self.push(marker.into_frames());
        }
    }

    /// The top frame must be a marker.
    pub unsafe fn pop_marker(self) {
        // SAFETY: the caller's promise.
        unsafe {
            let marker = self.top().unwrap_unchecked();
            self.pop(marker);
            self.unmark(Marks::GUEST);
            marker.destroy::<Guest, ()>();
        }
    }
}

/// The guests in some frames whose hosts are not among those frames.
#[derive(Default)]
pub(super) struct Visitors {
    /// Each claim, with the lowest frame that makes it.
    lowest: Vec<(Claim, Frame)>,
    /// Prompts whose parameters a branch holds.
    held: Vec<Prompt>,
}

impl Visitors {
    /// Of `top` and the frames below it, as far as those above `floor`.
    ///
    /// # Safety
    ///
    /// Those frames are alive, and nothing else is changing them.
    pub unsafe fn among(top: Option<Frame>, floor: Option<Frame>) -> Self {
        let mut found = Self::default();
        // SAFETY: the caller's promise. A role tells what a frame's content starts with.
        unsafe {
            for frame in between(top, floor) {
                match frame.role() {
                    Role::Guest | Role::Unwinder => {
                        let claims = &(*frame.content::<Guest>()).claims;
                        claims.iter().for_each(|claim| found.add(claim.clone(), frame));
                    }
                    Role::Anchor => {
                        Anchor::of(frame).claims().for_each(|claim| found.add(claim, frame));
                        found.held.extend(Anchor::of(frame).held_prompts());
                    }
                    Role::Prompt => found.meet(Prompt::of(frame)),
                    Role::Body | Role::Erased | Role::Native | Role::Mask | Role::Finally => {}
                }
            }
        }
        found
    }

    /// Of a prompt's stack, whose top is `top`, with the prompt itself.
    unsafe fn inside(prompt: Prompt, top: Option<Frame>) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let mut found = Self::among(top, Some(prompt.frame()));
            found.meet(prompt);
            found
        }
    }

    fn add(&mut self, claim: Claim, frame: Frame) {
        self.lowest.retain(|(known, _)| *known != claim);
        self.lowest.push((claim, frame));
    }

    unsafe fn meet(&mut self, prompt: Prompt) {
        self.held.retain(|held| *held != prompt);
        // SAFETY: the prompt is alive.
        let is_this = |host: &Arc<Tenancy>| unsafe { host.is_of(prompt) };
        self.lowest.retain(|(claim, _)| !claim.host.as_ref().is_some_and(is_this));
    }

    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.lowest.iter().map(|(claim, _)| claim)
    }

    /// The hosts, each with its lowest marker, from the top down.
    fn hosts(&self) -> impl DoubleEndedIterator<Item = (&Arc<Tenancy>, Frame)> {
        self.lowest.iter().filter_map(|(claim, frame)| Some((claim.host.as_ref()?, *frame)))
    }
}

impl Nature {
    #[cold]
    pub fn refuse_other_mode(&self) -> ! {
        panic!(
            "hop: the `{}` handler of `{}` cannot take over a computation that an outer handler \
             resumed with, because that handler has another mode; give both handlers one mode, or \
             swap them",
            self.mode.name(),
            (self.effect)(),
        )
    }
}

/// Every unsafe method requires that the prompt is alive, and visible on the machine if one is given.
impl Prompt {
    /// Whether code of this handler's needs a marker to run at the top of the stack.
    #[inline(always)]
    pub unsafe fn needs_marker(self, machine: Machine, origin: Origin) -> bool {
        #[cold]
        unsafe fn around_branch(host: Prompt, machine: Machine, origin: Origin) -> bool {
            // SAFETY: the scopes of the anchors around a running branch are fresh.
            unsafe { machine.scopes_around(host).any(|scope| host.is_parted_from(scope, origin)) }
        }

        // SAFETY: Lookup: both tables are fresh.
        unsafe {
            // Above another marker it must be seen, or that one's host might drop it.
            let is_above_marker = machine.marks().guests != (*self.get()).below.guests;
            self.is_parted_from(machine.scope(), origin)
                || origin.borrows && is_above_marker
                || machine.is_outside(self) && around_branch(self, machine, origin)
        }
    }

    /// Whether a prompt between this one and `scope`, which sees it, must know of its code.
    #[inline(always)]
    unsafe fn is_parted_from(self, scope: Prompt, origin: Origin) -> bool {
        // SAFETY: both are alive, and their tables are fresh.
        let (host, site) = unsafe { ((*self.get()).visible.counts, (*scope.get()).visible.counts) };
        host.switches != site.switches || origin.borrows && host.captors != site.captors
    }

    /// Prepares the top of the stack for code of this handler's. Tells whether it pushed a marker.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn receive(self, machine: Machine, origin: Origin) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            let needs_marker = self.needs_marker(machine, origin);
            if needs_marker {
                machine.push_marker(self.marker(origin));
            }
            needs_marker
        }
    }

    /// The marker for code of this handler's.
    #[cold]
    pub unsafe fn marker(self, origin: Origin) -> Guest {
        // SAFETY: the prompt is on the running stack, so this thread owns it.
        let claim = unsafe {
            let host =
                origin.borrows.then(|| self.rare_mut().host.get_or_insert_default().tenancy());
            Claim { host, mode: self.nature().mode }
        };
        Guest { claims: alloc::vec![claim], stands_alone: !origin.has_arguments, vouches_for: 0 }
    }

    /// The guests above this prompt whose hosts are below it.
    ///
    /// # Panics
    ///
    /// If one has a mode that this prompt cannot take over.
    pub unsafe fn visitors(self, machine: Machine) -> Visitors {
        // SAFETY: the frames above a prompt on the running stack are alive.
        let (visitors, nature) = unsafe { (Visitors::inside(self, machine.top()), self.nature()) };
        if nature.mode != Kind::Once && visitors.claims().any(|claim| claim.mode != nature.mode) {
            nature.refuse_other_mode();
        }
        visitors
    }

    /// # Panics
    ///
    /// If a branch or a guest of another mode lies above this prompt, which is `multi`.
    #[cold]
    pub unsafe fn refuse_lenders(self, machine: Machine) {
        // SAFETY: the prompt is visible, and on the machine's own stack unless it is outside.
        unsafe {
            if machine.is_outside(self) {
                self.nature().refuse_other_mode();
            }
            self.visitors(machine);
        }
    }

    /// Detaches a prompt that has marks above it, and leaves a marker for its clause if that is needed.
    /// Gives the continuation, and that marker.
    pub unsafe fn detach_guests(self, machine: Machine) -> (Frames, Option<Frame>) {
        // SAFETY: the caller keeps to Native stack. The continuation is ours until it is returned.
        unsafe {
            let has_guests = machine.marks().guests != (*self.get()).below.guests;
            let visitors = if has_guests { self.visitors(machine) } else { Visitors::default() };
            if let Some(held) = visitors.held.first() {
                held.nature().parameters_lost();
            }
            let frames = self.detach(machine);
            machine.shed_spent_frames();
            let claims: Vec<_> =
                visitors.claims().filter(|claim| claim.host.is_some()).cloned().collect();
            if claims.is_empty() {
                return (frames, None);
            }
            // A `multi` marker stays until its answer ends, so a loop uses one again.
            let is_multi = self.nature().mode == Kind::Multi;
            let covers = |marker: &mut Guest| {
                !marker.stands_alone
                    && marker.vouches_for == 0
                    && claims.iter().all(|claim| marker.claims.contains(claim))
            };
            let is_covered =
                is_multi && machine.top().and_then(|top| Guest::in_frame(top)).is_some_and(covers);
            self.rare_mut().is_vouched_for = !is_multi;
            let vouches_for = if is_multi { 0 } else { self.identity() };
            if self.nature().keeps {
                self.park(&visitors, machine);
            }
            if is_covered {
                return (frames, None);
            }
            machine.push_marker(Guest { claims, stands_alone: false, vouches_for });
            self.rare_mut().marker = machine.top().filter(|_| is_multi);
            (frames, machine.top())
        }
    }

    /// A continuation that cannot be cloned is about to run, and its lease has ended. So the clause's
    /// answer has nothing of a guest's any more.
    pub unsafe fn void_marker(self) {
        // SAFETY: the prompt is the top frame, so the frames below it are alive.
        unsafe {
            self.rare_mut().is_vouched_for = false;
            let identity = self.identity();
            let markers = between(self.frame().parent(), None);
            let vouches = |frame: &Frame| {
                Guest::in_frame(*frame).is_some_and(|marker| marker.vouches_for == identity)
            };
            if let Some(marker) = { markers }.find(vouches) {
                void(marker);
            }
        }
    }
}

/// # Safety
///
/// `marker` is a marker, and the code above it holds nothing of the guests that it names.
pub(super) unsafe fn void(marker: Frame) {
    // SAFETY: the caller's promise.
    unsafe { *marker.content::<Guest>() = Guest::default() }
}
