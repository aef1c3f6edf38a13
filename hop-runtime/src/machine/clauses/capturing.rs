//! Clauses that capture their continuation, and the frames that compute a handler's answer.

use super::lease::Lease;
use crate::expansion::invoke::RunCapturing;
use crate::expansion::turn::ContinuationOf;
use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::prompts::captured::Keep;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::values::fits::{Fits, clone_in};
use crate::modes::{Kind, Mode};
use crate::protocol::handler::Handler;
use crate::protocol::operation::{Args, Operation, Output, borrows};
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll};

/// What a capturing clause gives: an answer `A`, or a computation that still borrows from the call
/// site and will give one.
pub struct Outcome<'site, 'h, A, M>(Result<Lowered<'h, A, M>, Frames>, PhantomData<&'site ()>);

impl<'site, 'h, A, M: Mode> Outcome<'site, 'h, A, M> {
    #[inline(always)]
    pub(crate) fn now(answer: Lowered<'h, A, M>) -> Self {
        Self(Ok(answer), PhantomData)
    }

    #[inline(always)]
    pub(crate) fn later<F: Future<Output = Lowered<'h, A, M>> + Fits<M> + 'site>(
        clause: F,
    ) -> Self {
        Self(Err(Frames(Tail::<F, A, M>::frame(clause))), PhantomData)
    }
}

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Runs `future`, and then in its place the suspension that it gives.
    #[inline(always)]
    pub(crate) fn flatten<F: Future<Output = Lowered<'a, T, M>> + Fits<M> + 'a>(future: F) -> Self {
        // SAFETY: the bounds on `F`.
        unsafe { Self::from_root(Tail::<F, T, M>::frame(future)) }
    }
}

/// The frame holds an `Option<Lease>` and then an `F`, so the lease ends after the clause.
struct Tail<F, A, M>(PhantomData<(F, A, M)>);

impl<'h, F: Future<Output = Lowered<'h, A, M>> + Fits<M>, A, M: Mode> Tail<F, A, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Option<Lease>, F>,
        clone: Self::clone,
        role: Role::Body,
    };

    #[inline(always)]
    fn frame(future: F) -> Frame {
        Frame::extended::<Option<Lease>, F>(Self::VTABLE, None, future)
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        // SAFETY: Ownership: this is the content. Await: when it is ready, it is the top frame.
        unsafe {
            let future = Pin::new_unchecked(&mut *frame.extra::<Option<Lease>, F>());
            let Poll::Ready(answer) = future.poll(cx) else { return false };
            let machine = Machine::of(cx);
            machine.pop(frame);
            frame.destroy::<Option<Lease>, F>();
            machine.conclude(answer)
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: this is the content, at rest. What can be cloned has no lease.
        Self::frame(clone_in(unsafe { &*frame.extra::<Option<Lease>, F>() }))
    }
}

/// Requests the capture, which cannot happen while the call site is executing.
///
/// # Safety
///
/// As for `dispatch`.
pub(in crate::machine) unsafe fn capturing_entry<'x, H, M, const NAME: u64>(
    prompt: Prompt,
    args: Args<'x, 'x, H::Effect, NAME, M>,
    cx: &mut Context<'_>,
) -> Option<Output<'x, 'x, H::Effect, NAME, M>>
where
    H: Handler<M, Effect: Operation<NAME>> + 'x,
    M: RunCapturing<H, NAME>,
{
    // SAFETY: Await.
    unsafe {
        if const { borrows::<H::Effect, NAME>() } || (*prompt.get()).never_captures {
            prompt.refuse_guests(Some(std::any::type_name::<H::Effect>()));
        }
        Machine::of(cx).request(capture::<H, M, NAME>, prompt, args);
    }
    None
}

unsafe fn capture<'x, H, M, const NAME: u64>(machine: Machine, prompt: Prompt)
where
    H: Handler<M, Effect: Operation<NAME>> + 'x,
    M: RunCapturing<H, NAME>,
{
    // SAFETY: this serves the request of `capturing_entry`. Call site: the lease
    // is dropped after the arguments, also when the clause panics. The clause's answer takes the
    // prompt's place, and has the same type.
    unsafe {
        let args = machine.take::<Args<'x, 'x, H::Effect, NAME, M>>();
        let params = prompt.take_params::<H::Params>();
        let frames = prompt.detach(machine);
        let lends = M::KIND != Kind::Multi && const { borrows::<H::Effect, NAME>() };
        let lease = lends.then(|| Lease::new(prompt));
        let k: ContinuationOf<'x, 'x, 'x, H, M, NAME> = H::Keep::continuation(frames);
        match M::run((params, args, k)).0 {
            Ok(answer) => {
                drop(lease);
                machine.deliver(answer);
            }
            Err(tail) => {
                tail.0.content::<Option<Lease>>().write(lease.map(Lease::on_any_thread));
                machine.push(tail);
            }
        }
    }
}
