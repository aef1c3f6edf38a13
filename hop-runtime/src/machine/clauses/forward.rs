//! A clause that only performs another operation, and resumes with its result.
//!
//! That is a tail call. A row of such clauses shares one frame, whose mask grows to hide each of their
//! handlers, and so takes constant space and one call for each handler.

use super::in_place::call;
use super::mask::{Mask, Traits};
use super::perform::{Perform, Plain};
use super::table::Found;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::frames::unstarted::{Word, fits_words, pack, unpack};
use crate::machine::prompts::lifetimes::key;
use crate::machine::prompts::prompt::{Params, Prompt};
use crate::modes::Once;
use crate::protocol::operation::{Operation, position};
use core::marker::PhantomData;
use core::mem::{self, needs_drop};
use core::task::{Context, Poll};

/// An operation that gives a `T`, whose arguments are two words that need no destructor.
pub struct Forwarded<'site, T> {
    call: Call<T>,
    site: PhantomData<*const &'site ()>,
}

/// It is given the machine's scope.
type Performer<T> = unsafe fn(Prompt, Word, Word, &mut Context<'_>) -> Poll<T>;
type Call<T> = (Performer<T>, [Word; 2]);

impl<E: Operation<NAME>, T, A, const NAME: u64> Perform<E, T, Plain<A, NAME>> {
    /// Gives the call back if its arguments do not suit.
    #[inline(always)]
    pub(crate) fn forwarded<'site>(self) -> Result<Forwarded<'site, T>, Self>
    where
        A: 'site,
    {
        if const { !fits_words::<A>() || needs_drop::<A>() } {
            return Err(self);
        }
        // SAFETY: the arguments fit.
        let words = unsafe { pack(self.0.0) };
        Ok(Forwarded { call: (Self::perform, words), site: PhantomData })
    }

    /// Both ways end in a call, so that a clause which forwards needs no stack frame.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn perform(scope: Prompt, first: Word, second: Word, cx: &mut Context<'_>) -> Poll<T> {
        let (key, position) = (key::<E>(), const { position::<E>(NAME) });
        // SAFETY: the words hold an `A`. The types of an unerased operation are the same in every mode.
        unsafe {
            // Along a row of like handlers, each step then waits for one load and not for two.
            let found = if scope.has_effect(key, E::ADDRESS.0)
                && (E::ADDRESS.0.is_some() || !scope.nature().skips)
            {
                Found::at(scope, position)
            } else {
                Found::near(scope, key, E::ADDRESS.0, position)
            };
            match found {
                Some(found) => found.dispatch(unpack::<A>(first, second), cx),
                None => Self::perform_far(scope, first, second, cx),
            }
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn perform_far(
        scope: Prompt,
        first: Word,
        second: Word,
        cx: &mut Context<'_>,
    ) -> Poll<T> {
        // SAFETY: as for `perform`.
        unsafe { Found::from::<E, NAME>(scope).dispatch(unpack::<A>(first, second), cx) }
    }
}

impl<T> Forwarded<'_, T> {
    /// Hides `prompt`, and performs the operation.
    ///
    /// # Safety
    ///
    /// The top frame has just performed an operation of `prompt` that gives a `T`. The prompt's
    /// parameters are present, and are `Copy`.
    #[inline(always)]
    pub(super) unsafe fn perform_behind(
        self,
        prompt: Prompt,
        clause: &'static Traits,
        cx: &mut Context<'_>,
    ) -> Poll<T> {
        let (machine, (perform, [first, second])) = (Machine::of(cx), self.call);
        // SAFETY: a forwarder is the top frame only while it waits for its operation, which is this one.
        unsafe {
            let top = machine.top().unwrap_unchecked();
            if top.role() != Role::Mask || !(*Mask::of(top)).forwards || machine.is_outside(prompt)
            {
                return Forwarder::start(prompt, first, second, cx, perform, clause);
            }
            let forwarder = top.content::<Forwarder<T>>();
            (*forwarder).mask.prompt = prompt;
            let scope = (*prompt.get()).outer;
            machine.set_scope(scope);
            (*forwarder).calls_left -= 1;
            if (*forwarder).calls_left != 0 {
                return perform(scope, first, second, cx);
            }
            (*forwarder).next = Some((perform, [first, second]));
            machine.defer();
        }
        Poll::Pending
    }
}

/// How many handlers call the next directly, before one returns to the frame. Rust does not promise to
/// make a jump of a tail call.
const NESTED_CALLS: u32 = 16;

#[repr(C)]
struct Forwarder<T> {
    mask: Mask,
    /// It is taken in the poll in which it is written, so the frame fits every mode.
    next: Option<Call<T>>,
    calls_left: u32,
}

impl<T> Forwarder<T> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        // SAFETY: Ownership: this is the content, at rest.
        clone: |frame| unsafe {
            Frame::new(
                frame.vtable(),
                Self { mask: *Mask::of(frame), next: None, calls_left: NESTED_CALLS },
            )
        },
        role: Role::Mask,
        lends: false,
        place: None,
    };

    /// Only other branches could use the handler meanwhile, and they must wait their turn.
    #[inline(never)]
    unsafe fn start(
        prompt: Prompt,
        first: Word,
        second: Word,
        cx: &mut Context<'_>,
        perform: Performer<T>,
        clause: &'static Traits,
    ) -> Poll<T> {
        let (machine, next) = (Machine::of(cx), Some((perform, [first, second])));
        let frame =
            Frame::new(Self::VTABLE, Self { mask: Mask::UNSET, next, calls_left: NESTED_CALLS });
        // SAFETY: the frame is a mask that runs next.
        unsafe {
            let is_exclusive = clause.is_exclusive && machine.is_outside(prompt);
            if is_exclusive {
                (*prompt.get()).params = Params::Absent;
            }
            let is_marked = Mask::raise(frame, prompt, machine, is_exclusive, clause);
            (*Mask::of(frame)).forwards = true;
            call(Frames(frame), is_marked, cx)
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is `Self`. Result: with no call left, the register holds a `T`.
        unsafe {
            let this = frame.content::<Self>();
            while let Some((perform, [first, second])) = mem::take(&mut (*this).next) {
                machine.undefer();
                (*this).calls_left = NESTED_CALLS;
                match perform(machine.scope(), first, second, cx) {
                    Poll::Ready(value) => machine.put(value),
                    Poll::Pending if (*this).next.is_some() => {}
                    Poll::Pending => return false,
                }
            }
            let mask = (*this).mask;
            machine.pop(frame);
            frame.free::<Self, ()>();
            mask.lower(machine);
            if mask.is_exclusive {
                mask.prompt.lose_params();
                machine.push(Frames(Frame::value::<T, Once>(machine.take())));
                return machine.defer_or_cancel();
            }
        }
        true
    }
}
