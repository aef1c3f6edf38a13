//! A clause that only performs another operation, and resumes with its result.
//!
//! That is a tail call. A row of such clauses shares one frame, whose mask grows to hide each of their
//! handlers, and so takes constant space and one call for each handler.

use super::mask::Mask;
use super::perform::{Perform, Plain};
use super::table::Found;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::frames::unstarted::Word;
use crate::machine::prompts::prompt::{Params, Prompt};
use crate::modes::Once;
use crate::protocol::operation::Operation;
use core::marker::PhantomData;
use core::mem::{self, needs_drop};
use core::task::Context;

/// An operation that gives a `T`, whose arguments are two words that need no destructor.
pub struct Forwarded<'site, T> {
    call: Call<T>,
    site: PhantomData<*const &'site ()>,
}

type Call<T> = (unsafe fn(Word, Word, &mut Context<'_>) -> Option<T>, [Word; 2]);

impl<E: Operation<NAME>, T, A, const NAME: u64> Perform<E, T, Plain<A, NAME>> {
    /// Gives the call back if its arguments do not suit.
    #[inline(always)]
    pub(crate) fn forwarded<'site>(self) -> Result<Forwarded<'site, T>, Self>
    where
        A: 'site,
    {
        if const {
            size_of::<A>() > size_of::<[Word; 2]>()
                || align_of::<A>() > align_of::<Word>()
                || needs_drop::<A>()
        } {
            return Err(self);
        }
        let mut words = [Word::uninit(); 2];
        // SAFETY: the arguments fit.
        unsafe { words.as_mut_ptr().cast::<A>().write(self.0.0) };
        Ok(Forwarded { call: (Self::perform, words), site: PhantomData })
    }

    unsafe fn perform(first: Word, second: Word, cx: &mut Context<'_>) -> Option<T> {
        // SAFETY: the words hold an `A`. The types of an unerased operation are the same in every mode.
        unsafe {
            let args = [first, second].as_ptr().cast::<A>().read();
            Found::from::<E, NAME>(Machine::of(cx).scope()).dispatch(args, cx)
        }
    }
}

impl<T> Forwarded<'_, T> {
    /// Hides `prompt`, and gives the frame that performs the operation and whether a marker lies below
    /// that. Gives nothing if the top frame has taken it on.
    ///
    /// # Safety
    ///
    /// The top frame has just performed an operation of `prompt` that gives a `T`. The prompt's
    /// parameters are present, and are `Copy`.
    #[inline(always)]
    pub(super) unsafe fn behind(
        self,
        prompt: Prompt,
        machine: Machine,
        is_exclusive: bool,
        has_arguments: bool,
    ) -> Option<(Frames, bool)> {
        // SAFETY: a forwarder is the top frame only while it waits for its operation, which is this one.
        unsafe {
            let (top, is_outside) = (machine.top().unwrap_unchecked(), machine.is_outside(prompt));
            if is_outside || top.role() != Role::Mask || !(*Mask::of(top)).forwards {
                return Some(Forwarder::start(
                    self.call,
                    prompt,
                    machine,
                    is_exclusive && is_outside,
                    has_arguments,
                ));
            }
            let forwarder = &mut *top.content::<Forwarder<T>>();
            let depth = |prompt: Prompt| (*prompt.get()).visible.counts.all;
            forwarder.mask.steps += depth(machine.scope()) - depth(prompt) + 1;
            (forwarder.mask.prompt, forwarder.next) = (prompt, Some(self.call));
            machine.set_scope((*prompt.get()).outer);
            machine.defer();
        }
        None
    }
}

#[repr(C)]
struct Forwarder<T> {
    mask: Mask,
    /// It is taken in the poll in which it is written, so the frame fits every mode.
    next: Option<Call<T>>,
}

impl<T> Forwarder<T> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        // SAFETY: Ownership: this is the content, at rest.
        clone: |frame| unsafe {
            Frame::new(frame.vtable(), Self { mask: *Mask::of(frame), next: None })
        },
        role: Role::Mask,
        lends: false,
        place: None,
    };

    /// Only other branches could use the handler meanwhile, and they must wait their turn.
    #[inline(never)]
    unsafe fn start(
        call: Call<T>,
        prompt: Prompt,
        machine: Machine,
        is_exclusive: bool,
        has_arguments: bool,
    ) -> (Frames, bool) {
        let frame = Frame::new(Self::VTABLE, Self { mask: Mask::UNSET, next: Some(call) });
        // SAFETY: the frame is a mask that runs next.
        unsafe {
            if is_exclusive {
                (*prompt.get()).params = Params::Absent;
            }
            let is_marked = Mask::raise(frame, prompt, machine, is_exclusive, has_arguments);
            (*Mask::of(frame)).forwards = true;
            (Frames(frame), is_marked)
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is `Self`. Result: with no call left, the register holds a `T`.
        unsafe {
            let this = frame.content::<Self>();
            while let Some((perform, [first, second])) = mem::take(&mut (*this).next) {
                machine.undefer();
                match perform(first, second, cx) {
                    Some(value) => machine.put(value),
                    None if (*this).next.is_some() => {}
                    None => return false,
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
