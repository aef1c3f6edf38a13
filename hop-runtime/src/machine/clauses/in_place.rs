//! Clauses that run on top of their call site, with no capture.

use super::exit::abort;
use crate::expansion::invoke::RunInPlace;
use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::fits::{Fits, clone_in};
use crate::modes::{Kind, Mode};
use crate::protocol::handler::Handler;
use crate::protocol::operation::{Args, Operation, Output, borrows};
use std::marker::PhantomData;
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

/// What an in-place clause decides, given parameters `P`, a result `T` and an answer `A`.
pub struct Reply<'site, 'h, P, T, A, M>(Decision<'site, 'h, P, T, A, M>);

enum Decision<'site, 'h, P, T, A, M> {
    // Two variants and not a `Lowered`: with one tag, each branch of a clause jumps straight to its end.
    Give(P, T),
    Resume(P, Chain<'site, T, M>),
    Abort(Lowered<'h, A, M>),
    /// A [`Mask`] frame, which will decide.
    Later(Frames),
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
    pub(crate) fn abort(answer: Lowered<'h, A, M>) -> Self {
        Self(Decision::Abort(answer))
    }

    #[inline(always)]
    pub(crate) fn later<F: Future<Output = Self> + Fits<M> + 'site>(clause: F) -> Self {
        let unset = Mask { prompt: Prompt::root(), site: Prompt::root() };
        let vtable = Masked::<F, P, T, A, M>::VTABLE;
        Self(Decision::Later(Frames(Frame::extended(vtable, unset, clause))))
    }
}

/// Heads the frame of a clause that performs effects. While it runs, its handler and those inside
/// are hidden, as if they had been captured.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Mask {
    pub prompt: Prompt,
    /// The scope of the call site.
    pub site: Prompt,
}

impl Mask {
    #[inline(always)]
    pub(in crate::machine) unsafe fn of(frame: Frame) -> *mut Self {
        // SAFETY: the frame has the role of a mask.
        unsafe { frame.content() }
    }

    /// Hides `prompt` for the clause in `frames`.
    #[inline(always)]
    unsafe fn raise(frames: &Frames, prompt: Prompt, machine: Machine) {
        // SAFETY: the frame is a mask that runs next, and `prompt` is visible.
        unsafe {
            Self::of(frames.0).write(Self { prompt, site: machine.scope() });
            machine.set_scope((*prompt.get()).outer);
        }
    }
}

/// # Safety
///
/// As for `dispatch`.
pub(in crate::machine) unsafe fn in_place_entry<'x, H, M, const NAME: u64>(
    prompt: Prompt,
    args: Args<'x, 'x, H::Effect, NAME, M>,
    cx: &mut Context<'_>,
) -> Option<Output<'x, 'x, H::Effect, NAME, M>>
where
    H: Handler<M, Effect: Operation<NAME>> + 'x,
    M: RunInPlace<H, NAME>,
{
    let machine = Machine::of(cx);
    // SAFETY: Await. The clause cannot reach this machine, so nothing sees the missing parameters;
    // if it panics, the whole stack is dropped.
    unsafe {
        if M::KIND == Kind::Sendable && const { borrows::<H::Effect, NAME>() } {
            prompt.refuse_guests(Some(std::any::type_name::<H::Effect>()));
        }
        let taken = Taken(prompt);
        match M::run((prompt.params::<H::Params>().read(), args)).0 {
            Decision::Give(params, value) => {
                taken.give_back(params);
                Some(value)
            }
            Decision::Resume(params, chain) => {
                taken.give_back(params);
                call(host(prompt, machine, chain), cx)
            }
            Decision::Abort(answer) => {
                abort(machine, prompt, answer);
                None
            }
            Decision::Later(clause) => {
                drop(taken);
                Mask::raise(&clause, prompt, machine);
                call(clause, cx)
            }
        }
    }
}

/// Records that a clause has kept the parameters. One that gives them back at once writes no flag.
struct Taken(Prompt);

impl Taken {
    #[inline(always)]
    unsafe fn give_back<P>(self, params: P) {
        // SAFETY: the caller knows `P`, and has read the old parameters out.
        unsafe { self.0.params::<P>().write(params) };
        mem::forget(self);
    }
}

impl Drop for Taken {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the prompt stays on the stack until the entry has returned or unwound.
        unsafe { (*self.0.get()).has_params = false }
    }
}

/// Out of line, so that the paths of an entry that give a value need no stack frame.
#[inline(never)]
unsafe fn call<T>(next: Frames, cx: &mut Context<'_>) -> Option<T> {
    let machine = Machine::of(cx);
    // SAFETY: Await, and Result.
    unsafe { machine.call(next, cx).then(|| machine.take()) }
}

#[inline(always)]
unsafe fn host<T, M>(prompt: Prompt, machine: Machine, resumption: Chain<'_, T, M>) -> Frames {
    // SAFETY: the machine's scope is the call site's, from which `prompt` was found.
    unsafe { prompt.host::<T>(machine.scope(), resumption.frames) }
}

struct Masked<F, P, T, A, M>(PhantomData<(F, P, T, A, M)>);

impl<'site, 'h, F, P, T, A, M: Mode> Masked<F, P, T, A, M>
where
    F: Future<Output = Reply<'site, 'h, P, T, A, M>> + Fits<M>,
{
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Mask, F>,
        clone: Self::clone,
        role: Role::Mask,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is a raised mask and an `F`. Lookup: the hidden prompts
        // are refreshed, since an outer handler may have moved this stack meanwhile.
        unsafe {
            let clause = frame.extra::<Mask, F>();
            let Poll::Ready(reply) = Pin::new_unchecked(&mut *clause).poll(cx) else {
                return false;
            };
            let Mask { prompt, site } = *Mask::of(frame);
            machine.pop(frame);
            frame.destroy::<Mask, F>();
            prompt.refresh(site);
            machine.set_scope(site);
            let next = match reply.0 {
                Decision::Give(params, value) => {
                    prompt.put_params(params);
                    machine.put(value);
                    return true;
                }
                Decision::Resume(params, chain) => {
                    prompt.put_params(params);
                    host(prompt, machine, chain)
                }
                Decision::Abort(answer) => {
                    abort(machine, prompt, answer);
                    return false;
                }
                Decision::Later(clause) => {
                    Mask::raise(&clause, prompt, machine);
                    clause
                }
            };
            machine.push(next);
            machine.defer()
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest.
        let (mask, clause) = unsafe { (*Mask::of(frame), &*frame.extra::<Mask, F>()) };
        Frame::extended(Self::VTABLE, mask, clone_in(clause))
    }
}
