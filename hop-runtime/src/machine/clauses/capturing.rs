//! Clauses that capture their continuation, and the frames that compute a handler's answer.

use super::code::RunCapturing;
use super::lease::Lease;
use super::proxy::Proxying;
use super::table::Found;
use super::turns::{Retry, contend, wait_for};
use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::{Machine, Request, pack};
use crate::machine::frames::frame::{Frame, Role, VTable, can_lend};
use crate::machine::guests::{Origin, void};
use crate::machine::prompts::captured::Keep;
use crate::machine::prompts::code::{Code, is_exclusive};
use crate::machine::prompts::handle::Typed;
use crate::machine::prompts::prompt::{Params, Prompt};
use crate::machine::values::fits::{Fits, clone_in};
use crate::modes::{Kind, Mode};
use crate::protocol::operation::{Args, Operation, Output, borrows};
use crate::protocol::place::Placed;
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

/// What a capturing clause gives: an answer `A`, or a computation that still borrows from the call
/// site and will give one.
pub struct Outcome<'site, 'h, A, M>(Result<Lowered<'h, A, M>, Frames>, PhantomData<&'site ()>);

impl<'site, 'h, A, M: Mode> Outcome<'site, 'h, A, M> {
    #[inline(always)]
    pub(crate) fn now(answer: Lowered<'h, A, M>) -> Self {
        Self(Ok(answer), PhantomData)
    }

    #[inline(always)]
    pub(crate) fn later<F: Future<Output = Lowered<'h, A, M>> + Fits<M> + 'site, At: Placed>(
        clause: F,
    ) -> Self {
        Self(Err(Frames(Tail::<F, A, M>::frame::<At>(clause))), PhantomData)
    }
}

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Runs `future`, and then in its place the suspension that it gives.
    #[inline(always)]
    pub(crate) fn flatten<F: Future<Output = Lowered<'a, T, M>> + Fits<M> + 'a, At: Placed>(
        future: F,
    ) -> Self {
        // SAFETY: the bounds on `F`.
        unsafe { Self::from_root(Tail::<F, T, M>::frame::<At>(future)) }
    }
}

/// What keeps the call site for a clause that awaits.
enum Keeper {
    Nothing,
    Lease(#[expect(dead_code, reason = "it is kept for its destructor")] Lease),
    /// The frame below, which takes the answer without running it.
    Proxy,
}

/// The frame holds a [`Keeper`] and then an `F`, so the lease ends after the clause.
struct Tail<F, A, M>(PhantomData<(F, A, M)>);

impl<'h, F: Future<Output = Lowered<'h, A, M>> + Fits<M>, A, M: Mode> Tail<F, A, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Keeper, F>,
        clone: Self::clone,
        role: Role::Body,
        lends: can_lend::<F, M>(),
        place: None,
    };

    #[inline(always)]
    fn frame<At: Placed>(future: F) -> Frame {
        Frame::extended(const { &Self::VTABLE.at::<At>() }, Keeper::Nothing, future)
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        // SAFETY: Ownership: this is the content. Await: when it is ready, it is the top frame.
        unsafe {
            let future = Pin::new_unchecked(&mut *frame.extra::<Keeper, F>());
            let Poll::Ready(answer) = future.poll(cx) else { return false };
            let machine = Machine::of(cx);
            let is_by_proxy = matches!(*frame.content::<Keeper>(), Keeper::Proxy);
            machine.pop(frame);
            frame.destroy::<Keeper, F>();
            if is_by_proxy {
                machine.put(answer);
                return true;
            }
            machine.conclude(answer)
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest. What can be cloned has no keeper.
        unsafe {
            Frame::extended(frame.vtable(), Keeper::Nothing, clone_in(&*frame.extra::<Keeper, F>()))
        }
    }
}

/// Requests the capture, which cannot happen while the call site is executing.
///
/// # Safety
///
/// As for [`Found::dispatch`].
pub(super) unsafe fn capturing_entry<'x, H, M, const NAME: u64>(
    found: Prompt,
    args: Args<'x, 'x, H::Effect, NAME, M>,
    cx: &mut Context<'_>,
) -> Poll<Output<'x, 'x, H::Effect, NAME, M>>
where
    H: Code<M, Effect: Operation<NAME>> + 'x,
    M: RunCapturing<H, NAME>,
{
    let machine = Machine::of(cx);
    let retry =
        const { &Retry { find: Found::from::<H::Effect, NAME>, mode: M::KIND, sends: M::sends } };
    // Arguments that point into a branch must not leave it.
    let request = const {
        let pack = pack::<Args<'x, 'x, H::Effect, NAME, M>>;
        let stays = borrows::<H::Effect, NAME>();
        &Request { serve: serve::<H, M, NAME>, pack: if stays { None } else { Some(pack) } }
    };
    // SAFETY: Await. Parameters: no other operation runs until the request is served, so those that
    // are present now are present then.
    unsafe {
        let prompt = Typed::<H, M>::behind(found);
        if const { is_exclusive::<H, M>() } && (*prompt.get()).params != Params::Present {
            return contend(prompt, args, cx, retry);
        }
        if machine.is_outside(prompt)
            && let Some(busy) = machine.busy_outside(prompt)
        {
            return wait_for(busy, args, cx, retry);
        }
        machine.put(args);
        machine.request(request, prompt);
    }
    Poll::Pending
}

/// Serves the request of [`capturing_entry`]. The common case gets code of its own, which saves few
/// registers.
unsafe fn serve<'x, H, M, const NAME: u64>(machine: Machine, prompt: Prompt) -> bool
where
    H: Code<M, Effect: Operation<NAME>> + 'x,
    M: RunCapturing<H, NAME>,
{
    #[cold]
    #[inline(never)]
    unsafe fn with_marks<'x, H, M, const NAME: u64>(machine: Machine, prompt: Prompt) -> bool
    where
        H: Code<M, Effect: Operation<NAME>> + 'x,
        M: RunCapturing<H, NAME>,
    {
        // SAFETY: the caller's promise.
        unsafe { capture::<H, M, NAME>(machine, prompt, false) }
    }

    // SAFETY: the caller's promise. Only a request with borrowed arguments is served inside a branch.
    unsafe {
        if machine.marks().counts() != (*prompt.get()).below.counts()
            || const { borrows::<H::Effect, NAME>() } && machine.is_outside(prompt)
        {
            return with_marks::<H, M, NAME>(machine, prompt);
        }
        capture::<H, M, NAME>(machine, prompt, true)
    }
}

/// Captures, and runs the clause. It `is_plain` if the prompt is on this stack, with no marks above it.
///
/// # The three lifetimes
///
/// A clause is generic in `'arg`, `'site` and `'h`, and is called here with one lifetime for all.
/// Lifetimes do not change its code, so this is sound if there are true lifetimes that meet its
/// bounds, and for which each argument is valid:
///
/// - `'h` is the time for which the handler's chain may run. The answer takes the prompt's place,
///   so it runs no longer, and the frames in `k` borrow from outside for at least that long. A kept
///   `k` has the handler's own lifetime instead, which `OutlivedBy` has checked.
/// - `'site` ends with the clause or its [`Tail`], which the lease outlasts. Until then the frames
///   that the arguments point into neither run nor are dropped. What the clause resumes with does
///   last longer, but lies on top of those frames, and they do not move on before it is gone.
/// - `'arg` is the caller's own choice, which covers its `.await` and so `'site`.
///
/// A `multi` clause may also assume `'site: 'h`. Its caller's frames lend nothing, so the arguments
/// borrow from outside the handler's body, or else from a guest; see the invariant *Guests*.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn capture<'x, H, M, const NAME: u64>(
    machine: Machine,
    prompt: Prompt,
    is_plain: bool,
) -> bool
where
    H: Code<M, Effect: Operation<NAME>> + 'x,
    M: RunCapturing<H, NAME>,
{
    let has_arguments = const { borrows::<H::Effect, NAME>() };
    // Declared first, so that on a panic the call site outlasts the arguments.
    let mut lease = None;
    // SAFETY: the register holds the arguments, and the prompt has this handler's types.
    let (args, shared) = unsafe {
        (machine.take::<Args<'x, 'x, H::Effect, NAME, M>>(), Typed::<H, M>::shared(prompt))
    };
    // SAFETY: Native stack. The parameters are present, and are marked absent as they are read out.
    // Nothing between the capture and the lease can panic.
    let (params, frames, below) = unsafe {
        let (frames, below) = if is_plain {
            (prompt.detach_plain(machine), Below::Parent)
        } else if has_arguments && machine.is_outside(prompt) {
            (Proxying::<H::Answer, M>::push::<H>(machine, prompt), Below::Proxy)
        } else {
            prompt.capture(machine)
        };
        let k = Prompt::of(frames.0);
        (*k.get()).resumption = Some(Origin { borrows: true, has_arguments });
        if has_arguments && M::KIND != Kind::Multi && !matches!(below, Below::Proxy) {
            lease = Some(Lease::new(k));
        }
        (*prompt.get()).params = Params::Absent;
        (Typed::<H, M>::owned(prompt).read(), frames, below)
    };
    // SAFETY: the frames are a captured prompt of this handler, without its parameters.
    let k = unsafe { H::Keep::captured(frames) };
    let outcome = M::run(((params, shared), args, k)).0;
    // SAFETY: Result: the answer has the type that the prompt would have given. The frame of a
    // later one is a `Tail`, and starts with its keeper.
    unsafe {
        match (outcome, below) {
            (Ok(answer), Below::Proxy) => machine.put(answer),
            (Ok(answer), Below::Parent) => {
                drop(lease);
                return machine.deliver(answer);
            }
            (Ok(answer), Below::Marks(marker)) => {
                // The continuation itself holds nothing of a guest's below that guest's marker. The
                // clause may have freed it and made another at its address, but not with this marker.
                if let (Some(marker), Lowered::Chain(chain)) = (marker, &answer)
                    && M::KIND == Kind::Multi
                    && chain.root() == Some(prompt.frame())
                    && Prompt::in_frame(prompt.frame()).and_then(|k| k.rare()?.marker)
                        == Some(marker)
                {
                    void(marker);
                }
                drop(lease);
                machine.deliver(answer);
            }
            (Err(tail), below) => {
                tail.0.content::<Keeper>().write(match (lease, below) {
                    (_, Below::Proxy) => Keeper::Proxy,
                    (Some(lease), _) => Keeper::Lease(lease.for_frame(tail.0)),
                    (None, _) => Keeper::Nothing,
                });
                machine.push(tail);
            }
        }
    }
    false
}

/// What a capturing clause's answer runs on.
#[derive(Clone, Copy)]
pub(super) enum Below {
    /// The frame that was below the prompt.
    Parent,
    /// Frames that the capture has added. A new marker is given if nothing but the answer lies on it.
    Marks(Option<Frame>),
    Proxy,
}

impl Prompt {
    /// Detaches this prompt, and prepares the stack for its clause's answer.
    #[inline(always)]
    pub(super) unsafe fn capture(self, machine: Machine) -> (Frames, Below) {
        #[cold]
        unsafe fn with_marks(prompt: Prompt, machine: Machine) -> (Frames, Below) {
            // SAFETY: the caller's promise. Guests: the marker goes below the frame that may get `k`.
            unsafe {
                let has_clean_up = machine.marks().clean_ups != (*prompt.get()).below.clean_ups;
                let unused = has_clean_up.then(|| prompt.watch_for_use());
                let pauses_clean_up = has_clean_up && machine.is_in_clean_up_above(prompt);
                if let Some(reaper) = unused.as_ref().filter(|_| pauses_clean_up) {
                    for boundary in machine.boundaries_past(prompt).into_iter().rev() {
                        reaper.keep_waiting(boundary);
                    }
                }
                let (frames, marker) = prompt.detach_guests(machine);
                let Some(reaper) = unused else { return (frames, Below::Marks(marker)) };
                // It may keep a clone of `k`, with the guests in that, whatever the answer is.
                machine.push_reaper(reaper, prompt.nature().save_answer, pauses_clean_up);
                (frames, Below::Marks(None))
            }
        }

        // SAFETY: the caller keeps to Native stack, and this prompt is on the machine's own stack.
        unsafe {
            if machine.marks().counts() == (*self.get()).below.counts() {
                (self.detach_plain(machine), Below::Parent)
            } else {
                with_marks(self, machine)
            }
        }
    }
}
