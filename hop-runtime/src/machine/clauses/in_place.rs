//! Clauses that run on top of their call site, with no capture.

use super::code::RunInPlace;
use super::forward::Forwarded;
use super::mask::{Mask, Traits};
use super::table::Found;
use super::turns::{Retry, contend};
use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable, can_lend};
use crate::machine::guests::Origin;
use crate::machine::prompts::code::{Code, is_exclusive};
use crate::machine::prompts::handle::Typed;
use crate::machine::prompts::lifetimes::may_have_lifetimes;
use crate::machine::prompts::prompt::{Params, Prompt};
use crate::machine::unwinding::abort::abort;
use crate::machine::values::abilities::Copies;
use crate::machine::values::fits::{Fits, clone_in};
use crate::modes::{Mode, Once};
use crate::protocol::operation::{Args, Operation, Output, borrows};
use crate::protocol::place::Placed;
use crate::row::search::RowEnd;
use core::marker::PhantomData;
use core::mem;
use core::pin::Pin;
use core::task::{Context, Poll};

/// What an in-place clause decides, given parameters `P`, a result `T` and an answer `A`.
pub struct Reply<'site, 'h, P, T, A, M>(Decision<'site, 'h, P, T, A, M>);

enum Decision<'site, 'h, P, T, A, M> {
    // Two variants and not a `Lowered`: with one tag, each branch of a clause jumps straight to its end.
    Give(P, T),
    Resume(P, Chain<'site, T, M>),
    Abort(Lowered<'h, A, M>),
    /// A [`Masked`] frame, which will decide.
    Later(Frames),
    /// The result is that of another operation. The parameters are `Copy`.
    Forward(P, Forwarded<'site, T>),
}

impl<'site, 'h, P, T, A, M: Mode> Reply<'site, 'h, P, T, A, M> {
    #[inline(always)]
    pub(crate) fn resume(params: P, with: Lowered<'site, T, M>) -> Self {
        Self(match with {
            Lowered::Value(value) => Decision::Give(params, value),
            Lowered::Chain(chain) => Decision::Resume(params, chain),
        })
    }

    #[inline(always)]
    pub(crate) fn forward(params: P, operation: Forwarded<'site, T>, _: Copies<P>) -> Self {
        Self(Decision::Forward(params, operation))
    }

    #[inline(always)]
    pub(crate) fn abort(answer: Lowered<'h, A, M>) -> Self {
        Self(Decision::Abort(answer))
    }

    #[inline(always)]
    pub(crate) fn later<F: Future<Output = Self> + Fits<M> + 'site, At: Placed>(clause: F) -> Self {
        let head = Head(Mask::UNSET, None);
        let vtable = const { &Masked::<F, P, T, A, M>::VTABLE.at::<At>() };
        Self(Decision::Later(Frames(Frame::extended(vtable, head, clause))))
    }
}

const fn traits<H, M, const NAME: u64>(may_borrow: bool) -> Traits
where
    H: Code<M, Effect: Operation<NAME>>,
    M: RunInPlace<H, NAME>,
{
    let origin = Origin { borrows: may_borrow, has_arguments: borrows::<H::Effect, NAME>() };
    Traits { origin, is_exclusive: is_exclusive::<H, M>(), sends: M::sends }
}

/// # Safety
///
/// As for [`Found::dispatch`].
pub(super) unsafe fn in_place_entry<'x, H, M, const NAME: u64>(
    found: Prompt,
    args: Args<'x, 'x, H::Effect, NAME, M>,
    cx: &mut Context<'_>,
) -> Poll<Output<'x, 'x, H::Effect, NAME, M>>
where
    H: Code<M, Effect: Operation<NAME>> + 'x,
    M: RunInPlace<H, NAME>,
{
    let machine = Machine::of(cx);
    let clause = const { &traits::<H, M, NAME>(H::STATIC.is_none()) };
    // SAFETY: Call site: the clause's lifetimes are as `capture` explains. Parameters: they are read
    // out only if they are present. The clause cannot reach this machine or poll a branch, so
    // nothing sees that they are missing until `Taken` says so.
    unsafe {
        let prompt = Typed::<H, M>::behind(found);
        if clause.is_exclusive && (*prompt.get()).params != Params::Present {
            let retry = const {
                &Retry { find: Found::from::<H::Effect, NAME>, mode: M::KIND, sends: M::sends }
            };
            return contend(prompt, args, cx, retry);
        }
        let shared = Typed::<H, M>::shared(prompt);
        let taken = Taken::<H, M>(prompt, PhantomData);
        match M::run(((Typed::<H, M>::owned(prompt).read(), shared), args)).0 {
            Decision::Give(params, value) => {
                taken.give_back(params);
                Poll::Ready(value)
            }
            Decision::Resume(params, chain) => {
                taken.give_back(params);
                if const { !H::IS_FACET && Typed::<H, M>::NATURE.guard.is_none() }
                    && !prompt.needs_marker(machine, clause.origin)
                {
                    return chain.call(cx);
                }
                call_as_guest(prompt, chain.into_frames(), clause.origin, cx)
            }
            Decision::Forward(params, operation) => {
                taken.give_back(params);
                operation.perform_behind(prompt, clause, cx)
            }
            Decision::Abort(answer) => {
                drop(taken);
                abort(machine, prompt, answer);
                Poll::Pending
            }
            Decision::Later(code) => {
                mem::forget(taken);
                // Guests: an effect of `..R` may lend to it, and gets no guard.
                let lent_to = const { &traits::<H, M, NAME>(true) };
                let is_lent_to = H::Tail::IS_OPEN && may_have_lifetimes::<H::Tail>();
                let clause = if is_lent_to { lent_to } else { clause };
                call_masked(prompt, cx, code, clause)
            }
        }
    }
}

/// Records that a clause has dropped the parameters. One that gives them back at once writes no flag.
struct Taken<H: Code<M>, M: Mode>(Prompt, PhantomData<(H, M)>);

impl<H: Code<M>, M: Mode> Taken<H, M> {
    #[inline(always)]
    unsafe fn give_back(self, params: H::Params) {
        // SAFETY: the old parameters have been read out.
        unsafe { Typed::<H, M>::owned(self.0).write(params) };
        mem::forget(self);
    }
}

impl<H: Code<M>, M: Mode> Drop for Taken<H, M> {
    #[inline(always)]
    fn drop(&mut self) {
        if const { H::COPIES.is_none() } {
            // SAFETY: the prompt stays on the stack until the entry has returned or unwound.
            unsafe { (*self.0.get()).params = Params::Absent }
        }
    }
}

/// Out of line, so that the paths of an entry that give a value need no stack frame.
#[inline(never)]
pub(super) unsafe fn call<T>(next: Frames, is_marked: bool, cx: &mut Context<'_>) -> Poll<T> {
    let machine = Machine::of(cx);
    // SAFETY: Await, and Result. The value passes a marker first, so a loop must deliver it.
    unsafe {
        let has_finished = if is_marked {
            core::hint::cold_path();
            let floor = machine.top().and_then(|marker| marker.parent());
            machine.push(next);
            machine.call_above(floor, cx)
        } else {
            machine.call(next, cx)
        };
        machine.result(has_finished)
    }
}

/// As [`call`], for a resumption that may need guards or a marker.
#[inline(never)]
unsafe fn call_as_guest<T>(
    host: Prompt,
    code: Frames,
    origin: Origin,
    cx: &mut Context<'_>,
) -> Poll<T> {
    // SAFETY: the caller's promise.
    unsafe {
        let (code, origin) = host.guarded(code, origin);
        call(code, host.receive(Machine::of(cx), origin), cx)
    }
}

/// As [`call`], for the frame of a clause that awaits.
#[inline(never)]
unsafe fn call_masked<T>(
    prompt: Prompt,
    cx: &mut Context<'_>,
    code: Frames,
    clause: &'static Traits,
) -> Poll<T> {
    // SAFETY: the frame is a `Masked`, which has the parameters of `prompt`.
    unsafe {
        let is_marked = Head::raise(&code, prompt, Machine::of(cx), clause);
        call(code, is_marked, cx)
    }
}

/// Starts the frame of a clause that awaits. Both parts are written as it is raised.
#[derive(Clone, Copy)]
#[repr(C)]
struct Head(Mask, Option<&'static Traits>);

impl Head {
    /// Tells whether it has pushed a marker.
    #[inline(always)]
    unsafe fn raise(
        code: &Frames,
        prompt: Prompt,
        machine: Machine,
        clause: &'static Traits,
    ) -> bool {
        // SAFETY: the frame is a `Masked`, which has the parameters of `prompt` and runs next.
        unsafe {
            (*prompt.get()).params = Params::Absent;
            (*code.0.content::<Self>()).1 = Some(clause);
            Mask::raise(code.0, prompt, machine, clause.is_exclusive, clause)
        }
    }
}

struct Masked<F, P, T, A, M>(PhantomData<(F, P, T, A, M)>);

impl<'site, 'h, F, P, T, A, M: Mode> Masked<F, P, T, A, M>
where
    F: Future<Output = Reply<'site, 'h, P, T, A, M>> + Fits<M>,
{
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Head, F>,
        clone: Self::clone,
        role: Role::Mask,
        lends: can_lend::<F, M>(),
        place: None,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is a raised mask and an `F`. Parameters: the prompt has none
        // until they are put back here, unless they are empty.
        unsafe {
            let clause = frame.extra::<Head, F>();
            let Poll::Ready(reply) = Pin::new_unchecked(&mut *clause).poll(cx) else {
                return false;
            };
            let Head(mask @ Mask { prompt, .. }, traits) = *frame.content::<Head>();
            let traits = traits.unwrap_unchecked();
            machine.pop(frame);
            frame.destroy::<Head, F>();
            mask.lower(machine);
            // A cancellation has waited for the parameters. Deferral: the call site is not executing.
            if mask.is_needed && machine.top().is_some_and(|top| top.role() == Role::Unwinder) {
                match reply.0 {
                    Decision::Give(params, _) | Decision::Resume(params, _) => {
                        prompt.put_params(params)
                    }
                    _ => prompt.lose_params(),
                }
                return true;
            }
            let next = match reply.0 {
                Decision::Give(params, value) => {
                    prompt.put_params(params);
                    if !machine.is_cancelling() {
                        machine.put(value);
                        return true;
                    }
                    // It needs no bound: it is dropped or taken in this poll, or else a relief sees to it.
                    Frames(Frame::value::<T, Once>(value))
                }
                Decision::Resume(params, chain) => {
                    prompt.put_params(params);
                    let (code, origin) = prompt.guarded(chain.into_frames(), traits.origin);
                    prompt.receive(machine, origin);
                    code
                }
                Decision::Forward(..) | Decision::Later(_) => {
                    unreachable!("a clause forwards or takes a frame only before it has awaited")
                }
                Decision::Abort(answer) => {
                    prompt.lose_params();
                    abort(machine, prompt, answer);
                    return false;
                }
            };
            machine.push(next);
            machine.defer_or_cancel()
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest.
        unsafe {
            let (head, clause) = (*frame.content::<Head>(), &*frame.extra::<Head, F>());
            Frame::extended(frame.vtable(), head, clone_in(clause))
        }
    }
}
