//! Capturing from a branch, when the arguments point into that branch.
//!
//! The capture must wait until the body around the branch has returned, and before that the body may
//! leak the branch and free what it borrows. So such arguments are used only while the branch is being
//! polled. The clause runs at once, in the branch, and its `k` is a *proxy*: an empty prompt under a
//! lease. What it resumes with goes back on the branch's stack. Only its answer, which borrows nothing
//! from the call site, is sent outward, and the real prompt is then captured into the proxy.

use super::capturing::Below;
use super::code::Travels;
use super::lease::Lease;
use super::mask::{Mask, Traits};
use super::turns::Place;
use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::{Machine, Request, pack};
use crate::machine::frames::frame::{Frame, Role, VTable, refuse_clone};
use crate::machine::guests::Origin;
use crate::machine::prompts::code::{Code, is_exclusive};
use crate::machine::prompts::handle::Typed;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::unwinding::cancel::cancellation_point;
use crate::machine::values::thread::Lock;
use crate::modes::{Kind, Mode};
use core::marker::PhantomData;
use core::task::Context;

/// The real continuation, once it has been captured. The lock also guards the proxy's resumption,
/// which another thread may write while the clause ends.
#[derive(Default)]
pub(in crate::machine) struct Proxy(Lock<Option<Frames>>);

impl Proxy {
    pub fn lock(&self) -> impl Sized {
        self.0.lock()
    }
}

/// The frame under a clause that runs by proxy. It waits for that clause's answer, a `Lowered`.
#[repr(C)]
pub(super) struct Proxying<A, M> {
    mask: Mask,
    /// The answer, while another branch has the parameters of a handler further out.
    waiting: Option<(Frames, Place)>,
    /// Missing once the clause has ended.
    lease: Option<Lease>,
    answer: PhantomData<fn(A, M)>,
}

impl<A, M> Drop for Proxying<A, M> {
    fn drop(&mut self) {
        if let Some(lease) = &self.lease {
            // SAFETY: a lent prompt is alive. Order: the resumption goes before the call site.
            drop(unsafe { lease.prompt().take_resumption() });
        }
    }
}

impl<A, M: Mode> Proxying<A, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        clone: refuse_clone,
        role: Role::Mask,
        lends: false,
        place: None,
    };

    /// Hides `prompt`, and gives a proxy for it.
    ///
    /// # Safety
    ///
    /// `prompt` is a visible prompt of `H`, outside the running branch.
    #[cold]
    pub unsafe fn push<H: Code<M, Answer = A>>(machine: Machine, prompt: Prompt) -> Frames {
        // SAFETY: the proxy is fresh, and a detached prompt with no stack is its own top.
        unsafe {
            if M::KIND == Kind::Multi {
                prompt.nature().refuse_other_mode();
            }
            let proxy =
                Typed::<H, M>::prompt(None, Typed::<H, M>::shared(prompt), (*prompt.get()).kin);
            ((*proxy.get()).top, (*proxy.get()).identity) =
                (Some(proxy.frame()), prompt.identity());
            proxy.rare_mut().proxy = Some(Proxy::default());
            proxy.rare_mut().promised = prompt.promised().to_vec();
            let frame = Frame::new(
                Self::VTABLE,
                Self { mask: Mask::UNSET, waiting: None, lease: None, answer: PhantomData },
            );
            (*frame.content::<Self>()).lease = Some(Lease::new(proxy).for_frame(frame));
            let clause = const {
                let sends = || Travels { arguments: false, result: false };
                &Traits { origin: Origin::ANYTHING, is_exclusive: is_exclusive::<H, M>(), sends }
            };
            Mask::raise(frame, prompt, machine, clause.is_exclusive, clause);
            machine.push(Frames(frame));
            Frames(proxy.frame())
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Result: the clause has left its answer, unless that is waiting here. Lookup: a prompt
        // outside the branch is fresh even under a mask. Call site: what the clause resumed with goes on
        // top of the call site, and runs only when the continuation is.
        unsafe {
            let this = frame.content::<Self>();
            let (answer, place) = match (*this).waiting.take() {
                Some((answer, place)) => {
                    (Lowered::Chain(Chain::from_root(answer.into_root())), Some(place))
                }
                None => (machine.take::<Lowered<'_, A, M>>(), None),
            };
            // They may have been taken while the clause was waiting.
            if let Some(busy) = machine.busy_outside((*this).mask.prompt) {
                (*machine.0).place = place;
                let place = Place::at(busy, machine, cx.waker());
                (*this).waiting = Some(((*this).mask.prompt.answer_frames(answer, machine), place));
                return false;
            }
            drop(place);
            let (mask, lease) = ((*this).mask, (*this).lease.take().unwrap_unchecked());
            machine.pop(frame);
            frame.destroy::<Self, ()>();
            mask.lower(machine);
            if let Some((resumption, origin)) = lease.prompt().take_resumption() {
                origin.inspect(|origin| _ = mask.prompt.receive(machine, *origin));
                machine.push(if origin.is_some() {
                    resumption
                } else {
                    resumption.homebound_unless_sendable(M::KIND)
                });
                // It stands for the resumption, so that a cancellation knows that the branch can go on.
                let (proxy, token) = (lease.prompt(), cancellation_point().into_root());
                proxy.refill(|| (*proxy.get()).next = Some(token));
            }
            machine.put((answer, lease));
            machine.request(Self::CAPTURE, mask.prompt)
        }
    }

    const CAPTURE: &'static Request =
        &Request { serve: Self::capture, pack: Some(pack::<(Lowered<'_, A, M>, Lease)>) };

    unsafe fn capture(machine: Machine, prompt: Prompt) -> bool {
        // SAFETY: this serves the request of `step`. The proxy is alive until its lease ends.
        unsafe {
            let (answer, lease) = machine.take::<(Lowered<'_, A, M>, Lease)>();
            let (frames, below) = prompt.capture(machine);
            *lease.prompt().proxy().0.lock() = Some(frames);
            drop(lease);
            machine.deliver(answer) && matches!(below, Below::Parent)
        }
    }
}

impl Prompt {
    /// The continuation that this prompt stands in for, or else itself. It must be ours, and not lent.
    pub unsafe fn real(self) -> Self {
        // SAFETY: the prompt is alive.
        let proxy = unsafe { self.rare() }.and_then(|rare| rare.proxy.as_ref());
        proxy.and_then(|proxy| proxy.0.lock().as_ref().map(|real| Self::of(real.0))).unwrap_or(self)
    }
}

/// Every unsafe method requires that the prompt is a proxy that is alive.
impl Prompt {
    unsafe fn proxy<'a>(self) -> &'a Proxy {
        // SAFETY: the caller's promise.
        unsafe { self.rare().and_then(|rare| rare.proxy.as_ref()).unwrap_unchecked() }
    }

    unsafe fn take_resumption(self) -> Option<(Frames, Option<Origin>)> {
        // SAFETY: these fields are written under the lock.
        unsafe { self.refill(|| Some((self.take_next()?, (*self.get()).resumption.take()))) }
    }

    /// Gives the real continuation, if it has been captured, what this proxy was resumed with. That
    /// matters even if both are dropped, as clean-up may need it. The proxy must not be lent.
    pub unsafe fn bequeath(self) {
        // SAFETY: the proxy has the types of the real prompt, and both are ours.
        unsafe {
            let real = self.real();
            if real == self {
                return;
            }
            let resumption = self.take_resumption();
            (self.nature().move_params)(self, real);
            real.refill(|| {
                (*real.get()).resumption = resumption.as_ref().and_then(|(_, origin)| *origin);
                (*real.get()).next = resumption.map(|(next, _)| next.into_root());
            });
        }
    }

    /// Puts the real continuation in the place of this proxy, which is the top frame and not lent.
    pub unsafe fn make_way(self, machine: Machine) {
        // SAFETY: the proxy has the types of the real prompt, and both are ours.
        unsafe {
            self.bequeath();
            let real = self.proxy().0.lock().take();
            let frames = real.expect(
                "hop: a continuation was run, but the `future!` that it came from was dropped before \
                 its clause had ended",
            );
            machine.pop(self.frame());
            machine.push(frames);
            (*self.get()).top = None;
            (self.frame().vtable().destroy)(self.frame());
        }
    }
}
