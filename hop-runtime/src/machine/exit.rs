//! Leaving a handler's body for good: an aborting clause, or `escape`.

use super::chain::{Frames, Lowered};
use super::driver::Machine;
use super::enact::{Start, Ticket};
use super::frame::{Frame, Role, VTable, drop_content, refuse_clone};
use super::prompt::Prompt;
use crate::mode::Mode;
use crate::operation::Never;
use std::marker::PhantomData;
use std::task::Context;

/// A frame for the driver that drops `prompt` and all above it, and runs `answer` in its place.
///
/// # Safety
///
/// The frame is deferred at once on the stack of `prompt`, and `answer` has that prompt's type.
#[inline]
pub(super) unsafe fn unwind(prompt: Prompt, answer: Frames) -> Frames {
    static VTABLE: VTable = VTable {
        step,
        drop: drop_content::<(Prompt, Frames)>,
        clone: refuse_clone,
        role: Role::Body,
    };

    unsafe fn step(_: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Native stack: the frame was deferred. The machine is whole again before any
        // destructor runs.
        unsafe {
            let (prompt, answer) = machine.pop().take::<(Prompt, Frames)>();
            let _body = prompt.detach(machine);
            machine.defer(answer)
        }
    }

    Frames(Frame::new::<_, ()>(&VTABLE, (prompt, answer)))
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
    pub(super) unsafe fn new(identity: u64) -> Self {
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

    unsafe fn start(self, cx: &mut Context<'_>) -> Result<Never, Ticket> {
        let machine = Machine::of(cx);
        // SAFETY: Await. The prompts outward from the scope are on the stack, and the exit has the
        // types of the one that is found.
        unsafe {
            let mut prompt = machine.scope();
            while (*prompt.get()).identity != self.0.0 {
                assert!(prompt != Prompt::root(), "hop: `escape` ran outside its resumption");
                prompt = (*prompt.get()).outer;
            }
            machine.defer(unwind(prompt, self.1.into_frames()));
        }
        Err(Ticket::Plain)
    }

    unsafe fn finish(_: Ticket, _: &mut Context<'_>) -> Never {
        unreachable!("a frame that escaped is not resumed")
    }
}
