//! Leaving a handler's body for good: an aborting clause, or `escape`.

use super::departure::Departure;
use crate::machine::frames::chain::Lowered;
use crate::machine::frames::driver::{Machine, Request, pack};
use crate::machine::frames::enact::{Start, Ticket};
use crate::machine::prompts::prompt::Prompt;
use crate::modes::{Kind, Mode};
use crate::protocol::operation::Never;
use core::marker::PhantomData;
use core::task::{Context, Poll};

/// Requests that `prompt` and all above it be dropped, and that `answer` take its place.
///
/// # Safety
///
/// `prompt` is visible, and answers with an `A`. The current step returns `false`.
#[inline(always)]
pub(in crate::machine) unsafe fn abort<A, M: Mode>(
    machine: Machine,
    prompt: Prompt,
    answer: Lowered<'_, A, M>,
) {
    unsafe fn serve<A, M: Mode>(machine: Machine, prompt: Prompt) -> bool {
        // SAFETY: Native stack, and the prompt is on this stack. The answer borrows nothing from the
        // frames that are dropped.
        unsafe {
            if machine.marks().counts() != (*prompt.get()).below.counts() {
                return with_marks::<A, M>(machine, prompt);
            }
            match machine.take::<Lowered<'_, A, M>>() {
                Lowered::Value(answer) => {
                    machine.drop_through(prompt);
                    machine.put(answer);
                    true
                }
                Lowered::Chain(answer) => {
                    let answer = answer.into_frames();
                    machine.drop_through(prompt);
                    machine.push(answer);
                    false
                }
            }
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn with_marks<A, M: Mode>(machine: Machine, prompt: Prompt) -> bool {
        // SAFETY: as for `serve`.
        unsafe {
            machine.unwind(Departure::to(prompt, machine.take::<Lowered<'_, A, M>>(), machine))
        }
    }

    // SAFETY: the caller's promise. Call site: only a `multi` answer can hold the operation's
    // arguments, so only that must not come from code of another mode, which can lend them. It is
    // refused here, as native calls are gone by the time that the request is served.
    unsafe {
        if M::KIND == Kind::Multi
            && matches!(answer, Lowered::Chain(_))
            && machine.marks() != (*prompt.get()).below
        {
            prompt.refuse_lenders(machine);
        }
        machine.put(answer);
        let request =
            const { &Request { serve: serve::<A, M>, pack: Some(pack::<Lowered<'_, A, M>>) } };
        machine.request(request, prompt);
    }
}

/// Names one handler, and its clones, which answer with an `A` that lasts for `'a`.
pub struct Exit<'a, A, M>(u64, PhantomData<fn(&'a (), A, M) -> (&'a (), A)>);

impl<A, M> Clone for Exit<'_, A, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, M> Copy for Exit<'_, A, M> {}

impl<'a, A, M: Mode> Exit<'a, A, M> {
    /// # Safety
    ///
    /// The prompts with this identity have these types.
    pub(in crate::machine) unsafe fn new(identity: u64) -> Self {
        Self(identity, PhantomData)
    }

    pub(crate) fn with(self, answer: Lowered<'a, A, M>) -> Leave<'a, A, M> {
        Leave(self, answer)
    }
}

/// An `escape` that is about to happen.
pub struct Leave<'a, A, M>(Exit<'a, A, M>, Lowered<'a, A, M>);

impl<A, M: Mode> Start for Leave<'_, A, M> {
    type Output = Never;

    unsafe fn start(self, _: &mut Ticket, cx: &mut Context<'_>) -> Poll<Never> {
        let machine = Machine::of(cx);
        // SAFETY: Await. The prompts outward from the scope are on the stack, and the exit has the
        // types of the one that is found.
        unsafe {
            let prompt = machine.scope().find_identity(self.0.0);
            let prompt = prompt.expect("hop: `escape` ran outside its resumption");
            abort(machine, prompt, self.1);
        }
        Poll::Pending
    }

    unsafe fn finish(_: Ticket, _: &mut Context<'_>) -> Never {
        unreachable!("a frame that escaped is not resumed")
    }
}
