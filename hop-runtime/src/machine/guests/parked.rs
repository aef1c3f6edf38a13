//! Kept continuations that hold a guest. This file enforces [the rule](super) for them.
//!
//! | The continuation is | and its hosts are held | and they are not |
//! |---|---|---|
//! | run | runs | panics |
//! | cloned | is cloned | gives a copy that panics if it is run |
//! | dropped | is dropped | is dropped but for the guest, which is leaked |
//!
//! To be run, it must also see its hosts.
//!
//! To spare most programs that leak, a host that ends *evicts* its guests: it drops their frames
//! wherever they are kept. But a guest may also borrow from its call site, and if the continuation
//! has been leaked, those borrows may have ended. So the host must know one of two things:
//!
//! - The continuation outlasts it. That holds if no frame between the two could lend anything when
//!   the continuation was captured: all that it borrows then comes from outside the host. The marker of
//!   a host further out lends too, as this host can be captured away from that one.
//! - The guest stands alone: it has no arguments from the call site, and no other handler's code is
//!   above it.

use super::{Guest, Visitors};
use crate::machine::frames::chain::drop_frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, between};
use crate::machine::frames::held::{any_held, holding};
use crate::machine::frames::stack::Marks;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::thread::Lock;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::{mem, ptr};

/// Stands for a host and its clones, which all have the same lifetimes.
#[derive(Default)]
pub(in crate::machine) struct Tenancy(Lock<Tenants>);

#[derive(Default)]
struct Tenants {
    /// How many clones the host has besides itself.
    clones: usize,
    /// Oldest first.
    parked: Vec<Weak<Lock<Parking>>>,
}

impl PartialEq for Tenancy {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Tenancy {
    pub(super) unsafe fn is_of(&self, prompt: Prompt) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { prompt.rare() }
            .and_then(|rare| rare.host.as_ref())
            .is_some_and(|host| *host.0 == *self)
    }

    unsafe fn is_in(&self, frame: Frame) -> bool {
        // SAFETY: the frame is alive.
        unsafe { Prompt::in_frame(frame).is_some_and(|prompt| self.is_of(prompt)) }
    }

    fn is_held(&self) -> bool {
        // SAFETY: a held frame is alive.
        any_held(|frame| unsafe { self.is_in(frame) })
    }
}

/// A prompt's share in a [`Tenancy`].
#[derive(Default)]
pub(in crate::machine) struct Host(Arc<Tenancy>);

impl Host {
    pub(super) fn tenancy(&self) -> Arc<Tenancy> {
        self.0.clone()
    }
}

impl Clone for Host {
    fn clone(&self) -> Self {
        self.0.0.lock().clones += 1;
        Self(self.tenancy())
    }
}

/// While a continuation is parked, only the holder of this lock touches its frames, its `next` and
/// its `value`.
pub(in crate::machine) struct Parking {
    /// Missing once its owner has taken it back.
    prompt: Option<Prompt>,
    /// The top of what is left after an eviction. Such a stack never runs again.
    cut: Option<Frame>,
    /// The frames above the cut are being dropped, and may use those below it.
    is_evicting: bool,
}

// SAFETY: a continuation leaves its thread only in the mode `sendable`, and all its frames are then
// `Send`. Those of another mode have hosts of that mode, which stay on the thread too.
unsafe impl Send for Parking {}

/// The owner's way to a parked continuation.
pub(in crate::machine) struct Ticket(Arc<Lock<Parking>>);

impl Ticket {
    fn new(prompt: Prompt, cut: Option<Frame>, visitors: &Visitors) -> Self {
        let parking =
            Arc::new(Lock::new(Parking { prompt: Some(prompt), cut, is_evicting: false }));
        for (host, _) in visitors.hosts() {
            let parked = &mut host.0.lock().parked;
            if parked.len() == parked.capacity() {
                parked.retain(|parking| parking.strong_count() > 0);
                parked.reserve(parked.len());
            }
            parked.push(Arc::downgrade(&parking));
        }
        Self(parking)
    }

    pub fn lock(&self) -> impl Sized {
        self.0.lock()
    }
}

/// Every unsafe method requires that the caller owns the prompt, which is detached unless it is ending.
impl Prompt {
    /// Parks a continuation that has just been detached from `machine`.
    pub(super) unsafe fn park(self, visitors: &Visitors, machine: Machine) {
        // SAFETY: the frames that were below the prompt are on the running stack.
        unsafe {
            let known = mem::take(&mut self.rare_mut().outlasts);
            let outlasts = |host: &&Arc<Tenancy>| {
                let mut below =
                    between(machine.top(), None).take_while(|frame| !frame.vtable().lends);
                let has_no_visitors = |host| {
                    Visitors::inside(Prompt::of(host), machine.top()).hosts().next().is_none()
                };
                known.contains(host)
                    || below.find(|frame| host.is_in(*frame)).is_some_and(has_no_visitors)
            };
            self.rare_mut().outlasts =
                visitors.hosts().map(|(host, _)| host).filter(outlasts).cloned().collect();
            self.rare_mut().ticket = Some(Ticket::new(self, None, visitors));
        }
    }

    unsafe fn own_visitors(self) -> Visitors {
        // SAFETY: a detached prompt owns its stack.
        unsafe { Visitors::inside(self, (*self.get()).top) }
    }

    unsafe fn ticket<'a>(self) -> Option<&'a Ticket> {
        // SAFETY: the prompt is alive.
        unsafe { self.rare()?.ticket.as_ref() }
    }

    /// Whether a guest has been evicted from it.
    pub unsafe fn is_cut(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { self.ticket() }.is_some_and(|ticket| ticket.0.lock().cut.is_some())
    }

    /// Whether it is parked, and a host that is not on the running stack may evict from it at any time.
    pub unsafe fn is_away(self, machine: Machine) -> bool {
        // SAFETY: the lock is held while the frames are read.
        unsafe { self.ticket().is_some_and(|ticket| !self.can_run(&ticket.0.lock(), machine)) }
    }

    unsafe fn can_run(self, parking: &Parking, machine: Machine) -> bool {
        // SAFETY: the caller holds the lock, and without a cut the stack is whole.
        unsafe {
            // A host that a mask hides will not do: the clause above it can be run apart from it, and
            // does not see the handlers that its row has promised.
            let is_visible = |(host, _): (&Arc<Tenancy>, _)| {
                machine.scope().outward().any(|prompt| host.is_of(prompt))
            };
            parking.cut.is_none() && self.own_visitors().hosts().all(is_visible)
        }
    }

    /// # Panics
    ///
    /// Unless each host is below the prompt on the running stack. To be held by an outer `run` is
    /// not enough, as this stack could be suspended and outlast that.
    pub unsafe fn unpark_to_run(self, machine: Machine) {
        // SAFETY: the lock is held while the frames are read, and until no host can find them.
        unsafe {
            let Some(Ticket(parking)) = self.ticket() else { return };
            let can_run = {
                let mut parking = parking.lock();
                let can_run = self.can_run(&parking, machine);
                parking.prompt.take_if(|_| can_run).is_some()
            };
            assert!(
                can_run,
                "hop: the handler of `{}` cannot take over a computation that an outer handler \
                 resumed with, and then run it outside that handler, whose borrows may have ended; \
                 run all of it inside that handler, or swap the two",
                (self.nature().effect)(),
            );
            self.rare_mut().ticket = None;
        }
    }

    /// Leaves in the stack only what can be dropped now. Gives `false` if it must all be leaked.
    pub unsafe fn unpark_to_drop(self) -> bool {
        // SAFETY: once the parking has no prompt, no host can find the frames. What is unlinked here
        // is never touched again.
        unsafe {
            let Some(Ticket(parking)) = self.ticket() else { return true };
            let this = self.get();
            let (cut, is_evicting) = {
                let mut parking = parking.lock();
                parking.prompt = None;
                (parking.cut, parking.is_evicting)
            };
            if is_evicting {
                return false;
            }
            (*this).top = cut.or((*this).top);
            if let Some((_, marker)) =
                self.own_visitors().hosts().rfind(|(host, _)| !host.is_held())
            {
                mem::forget(self.take_next());
                (*this).top = marker.parent();
            }
        }
        true
    }

    #[inline(always)]
    pub unsafe fn can_be_cloned(self) -> bool {
        // SAFETY: what is cloned is on one thread, so no host is at work on it.
        unsafe {
            self.ticket().is_none()
                || !self.is_cut() && self.own_visitors().hosts().all(|(host, _)| host.is_held())
        }
    }

    /// Parks the copy of this prompt, if it is parked itself.
    #[inline(always)]
    pub unsafe fn park_copy(self, copy: Self) {
        // SAFETY: the copy is ours, and detached.
        unsafe {
            if self.ticket().is_some() {
                copy.rare_mut().ticket = Some(Ticket::new(copy, None, &copy.own_visitors()));
            }
        }
    }

    /// A copy of the prompt alone, which cannot run.
    #[cold]
    pub unsafe fn stranded_copy(self) -> Frame {
        // SAFETY: the prompt itself lies below every marker.
        unsafe {
            let frame = (self.frame().vtable().clone)(self.frame());
            let copy = Self::of(frame);
            ((*copy.get()).top, (*copy.get()).inside) = (Some(frame), Marks::NONE);
            copy.rare_mut().ticket = Some(Ticket::new(copy, Some(frame), &Visitors::default()));
            frame
        }
    }

    /// If this is the last clone of a host, drops what it can of its guests, newest first.
    pub unsafe fn evict_guests(self) {
        // SAFETY: the prompt is alive until this returns, and so are the frames below it.
        unsafe {
            let Some(host) = self.rare().and_then(|rare| rare.host.as_ref()).map(Host::tenancy)
            else {
                return;
            };
            {
                let mut tenants = host.0.lock();
                if let Some(fewer) = tenants.clones.checked_sub(1) {
                    tenants.clones = fewer;
                    return;
                }
            }
            let newest = || host.0.lock().parked.pop();
            holding(self.frame(), || {
                while let Some(parking) = newest() {
                    if let Some(parking) = parking.upgrade() {
                        evict(&parking, &host);
                    }
                }
            });
        }
    }
}

/// # Safety
///
/// This thread holds `host`.
unsafe fn evict(parking: &Lock<Parking>, host: &Arc<Tenancy>) {
    struct Evicting<'a>(&'a Lock<Parking>);

    impl Drop for Evicting<'_> {
        fn drop(&mut self) {
            self.0.lock().is_evicting = false;
        }
    }

    // SAFETY: a parked prompt is alive, and the lock is held until the guest's frames are ours
    // alone. The file's head says why what they borrow is alive. A clause that still has arguments
    // from them keeps them where they are.
    let top = unsafe {
        let mut parking = parking.lock();
        let Some(prompt) = parking.prompt.filter(|_| !parking.is_evicting) else { return };
        let top = parking.cut.or((*prompt.get()).top);
        let visitors = Visitors::inside(prompt, top);
        let Some((_, marker)) = visitors.hosts().find(|(each, _)| *each == host) else { return };
        let outlasts = prompt.rare().is_some_and(|rare| rare.outlasts.contains(host));
        if prompt.is_lent()
            || !visitors.hosts().all(|(each, _)| each == host || each.is_held())
            || !(outlasts || stands_alone(prompt, top, marker, host))
        {
            return;
        }
        (parking.cut, parking.is_evicting) = (marker.parent(), true);
        marker.set_parent(None);
        prompt.take_next().map_or(top, |next| {
            next.0.set_parent(top);
            Some(next.into_root())
        })
    };
    let _evicting = Evicting(parking);
    // SAFETY: as above.
    unsafe { drop_frames(top, None) }
}

/// Whether the frames from `top` down to `marker` can borrow only from each other and from `host`.
unsafe fn stands_alone(
    prompt: Prompt,
    top: Option<Frame>,
    marker: Frame,
    host: &Arc<Tenancy>,
) -> bool {
    // SAFETY: the frames are parked, and the caller holds their lock.
    unsafe {
        let is_of_host = |guest: &mut Guest| {
            guest.claims.iter().all(|claim| claim.host.as_ref().is_none_or(|each| each == host))
        };
        let adds_nothing = |frame: Frame| match frame.role() {
            Role::Body | Role::Erased | Role::Prompt | Role::Finally => true,
            Role::Guest => Guest::in_frame(frame).is_some_and(is_of_host),
            Role::Native | Role::Mask | Role::Unwinder | Role::Anchor => false,
        };
        let is_resumed_with_code =
            (*prompt.get()).next.is_some() && (*prompt.get()).resumption.is_some();
        !is_resumed_with_code
            && Guest::in_frame(marker).is_some_and(|guest| guest.stands_alone)
            && between(top, Some(marker)).all(adds_nothing)
    }
}
