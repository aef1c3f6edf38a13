//! Taking a prompt and its frames off the running stack, and putting them back.

use super::lookup::home;
use super::prompt::{Nature, Prompt};
use crate::machine::branches::anchor::Anchor;
use crate::machine::clauses::proxy::Proxy;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, between};
use crate::machine::frames::stack::Marks;
use crate::machine::guests::Ticket;
use crate::machine::values::slot::Untyped;
use core::any::TypeId;
use core::mem;
use core::task::Context;

impl Prompt {
    /// Makes a new prompt the root of a chain that runs `body`.
    #[inline(always)]
    pub unsafe fn enclose(self, body: Frames) -> Frames {
        // SAFETY: the prompt is ours.
        unsafe {
            (*self.get()).top = Some(self.frame());
            (*self.get()).next = Some(body.into_root());
        }
        Frames(self.frame())
    }

    /// Changes what a detached prompt holds, while no other thread looks at it. `change` must not
    /// run code of the user's.
    #[inline(always)]
    pub unsafe fn refill<T>(self, change: impl FnOnce() -> T) -> T {
        // SAFETY: the caller owns the prompt, so its ticket and its proxy stay.
        let Some(rare) = (unsafe { self.rare() }) else { return change() };
        core::hint::cold_path();
        let _parking = rare.ticket.as_ref().map(Ticket::lock);
        let _proxy = rare.proxy.as_ref().map(Proxy::lock);
        change()
    }

    /// Takes what is to run on top of this detached prompt's stack.
    pub unsafe fn take_next(self) -> Option<Frames> {
        // SAFETY: the prompt is ours. The value was saved from a small slot, and has not moved.
        unsafe {
            let value = || (*self.get()).value.take().map(Untyped::into_frame);
            (*self.get()).next.take().or_else(value).map(Frames)
        }
    }

    /// Gives up a detached prompt that is being dropped. Unless something else takes it over, it
    /// becomes a plain stack, whose top is given.
    #[inline]
    pub unsafe fn give_up(self) -> Option<Frame> {
        // SAFETY: Ownership: a detached prompt owns its stack, and what goes on top of that. The
        // prompt is not touched again once it has been handed over.
        unsafe {
            if self.abandon_if_lent()
                || (*self.get()).rare.is_some() && (self.hand_in_unused() || !self.unpark_to_drop())
            {
                return None;
            }
            let top = (*self.get()).top.take();
            // Order: the value may borrow from the stack.
            let Some(next) = self.take_next().map(Frames::into_root) else { return top };
            next.set_parent(top);
            Some(next)
        }
    }

    /// Unlinks this prompt and the frames above it from the running stack, in constant time.
    #[inline(always)]
    pub unsafe fn detach(self, machine: Machine) -> Frames {
        // SAFETY: the caller keeps to Native stack, and this prompt is on the machine's own stack.
        unsafe {
            let (frames, this) = (self.detach_plain(machine), self.get());
            (*this).inside =
                mem::replace(&mut machine.stack().marks, (*this).below) - (*this).below;
            frames
        }
    }

    /// The same, with no marks above it.
    #[inline(always)]
    pub unsafe fn detach_plain(self, machine: Machine) -> Frames {
        // SAFETY: as for `detach`.
        unsafe {
            let (this, stack) = (self.get(), machine.stack());
            (*this).top = mem::replace(&mut stack.top, self.frame().parent());
            (*this).scope = mem::replace(&mut stack.scope, (*this).outer);
            self.frame().set_parent(None);
        }
        Frames(self.frame())
    }

    /// The first part of a prompt's step. Gives `None` once its body has finished and it has been
    /// popped, and otherwise what the step must return, without touching the prompt again.
    #[inline(always)]
    pub unsafe fn enter(self, machine: Machine, cx: &mut Context<'_>) -> Option<bool> {
        // SAFETY: the caller's promise.
        unsafe { self.enter_as(self.nature(), (*self.get()).key, true, machine, cx) }
    }

    /// As [`enter`](Self::enter), given this prompt's own fields, which may be constants. Unless it
    /// `may_resume`, a detached prompt is a new one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn enter_as(
        self,
        nature: &Nature,
        key: TypeId,
        may_resume: bool,
        machine: Machine,
        cx: &mut Context<'_>,
    ) -> Option<bool> {
        // SAFETY: Result: an attached prompt is stepped only when its body has finished.
        unsafe {
            if self.is_detached() {
                if !may_resume {
                    self.start(nature, key, machine);
                } else if !self.attach_plain(machine) {
                    core::hint::cold_path();
                    if !self.attach(machine, cx) {
                        return Some(false);
                    }
                }
                if let Some(finished) = machine.run_above(self, cx) {
                    return Some(finished);
                }
            }
            machine.set_scope((*self.get()).outer);
            machine.pop(self.frame());
        }
        None
    }

    /// Attaches a prompt that holds nothing but its body.
    #[inline(always)]
    unsafe fn start(self, nature: &Nature, key: TypeId, machine: Machine) {
        // SAFETY: the prompt is the top frame. Lookup: its table is made before it becomes the scope.
        unsafe {
            let this = self.get();
            ((*this).top, (*this).below, (*this).outer) = (None, machine.marks(), machine.scope());
            machine.push(Frames((*this).next.take().unwrap_unchecked()));
            self.rebuild_as(nature, key, home(key));
            machine.set_scope(self);
        }
    }

    /// As [`attach`](Self::attach) in the common case: a value resumes it, under the handlers and marks
    /// that it had. Otherwise it does nothing, and gives `false`.
    #[inline(always)]
    unsafe fn attach_plain(self, machine: Machine) -> bool {
        // SAFETY: as for `attach`. Other threads touch only a prompt that is lent or has rare parts.
        // A table that is fresh under `scope` was made while that was its `outer`.
        unsafe {
            let (this, scope) = (self.get(), machine.scope());
            if self.is_lent()
                || (*this).rare.is_some()
                || (*this).inside.counts() != 0
                || (*this).below != machine.marks()
                || !self.is_fresh_under(scope)
            {
                return false;
            }
            let Some(value) = (*this).value.take() else { return false };
            (machine.stack().top, machine.stack().scope) = ((*this).top.take(), (*this).scope);
            machine.put_small(value);
        }
        true
    }

    /// Puts the frames of a detached prompt, which is the top frame, back on the stack. If it gives
    /// `false`, the prompt's step must return that without touching the prompt.
    #[inline(never)]
    unsafe fn attach(self, machine: Machine, cx: &Context<'_>) -> bool {
        // SAFETY: a detached prompt in a chain has a next chain or a value. Lookup: the tables are
        // refreshed before they are used. Guests: a resumption gets its marker before it runs.
        unsafe {
            let this = self.get();
            if (self.is_lent() || (*this).rare.is_some()) && !self.prepare(machine, cx) {
                return false;
            }
            let (top, below) = ((*this).top.take(), machine.marks());
            if below != (*this).below {
                if top != Some(self.frame()) {
                    self.rebase(top, below);
                }
                (*this).below = below;
            }
            (*this).outer = machine.scope();
            self.refresh((*this).scope);
            (machine.stack().top, machine.stack().scope) = (top, (*this).scope);
            if (*this).inside.counts() != 0 && self.attach_marks(machine) {
                return true;
            }
            match (*this).next.take() {
                Some(next) => {
                    if let Some(origin) = (*this).resumption.take() {
                        self.receive(machine, origin);
                    }
                    machine.push(Frames(next));
                }
                None => machine.put_small((*this).value.take().unwrap_unchecked()),
            }
        }
        true
    }

    #[cold]
    unsafe fn prepare(self, machine: Machine, cx: &Context<'_>) -> bool {
        // SAFETY: the prompt is the detached top frame, and nothing else has it once it is released.
        unsafe {
            if !self.await_release(machine, cx) {
                return false;
            }
            if self.is_proxy() {
                self.make_way(machine);
                return machine.defer();
            }
            self.unpark_to_run(machine);
            if let Some(boundary) = self.note_use(|boundary| machine.sees(boundary)) {
                self.resume_by_leaving(boundary);
            }
            if let Some(rare) = &mut (*self.get()).rare {
                rare.marker = None;
            }
            if self.rare().is_some_and(|rare| rare.is_vouched_for) {
                self.void_marker();
            }
        }
        true
    }

    /// Marks: corrects the prompts in this one's stack, which now has other marks `below` it.
    #[cold]
    unsafe fn rebase(self, top: Option<Frame>, below: Marks) {
        // SAFETY: the frames from `top` down to this prompt are ours.
        unsafe {
            let old = (*self.get()).below;
            for inner in between(top, Some(self.frame())).filter_map(|frame| Self::in_frame(frame))
            {
                (*inner.get()).below = (*inner.get()).below - old + below;
            }
        }
    }

    /// Tells whether the resumption went to a branch, because the operation came from there.
    #[cold]
    unsafe fn attach_marks(self, machine: Machine) -> bool {
        // SAFETY: the prompt has just been attached, and the stack is not empty.
        unsafe {
            machine.mark(mem::replace(&mut (*self.get()).inside, Marks::NONE));
            let Some(anchor) = Anchor::waiting_in(machine.top()) else { return false };
            let marker = (*self.get()).resumption.take().map(|origin| self.marker(origin));
            let next = self.take_next();
            anchor.hand_over(marker.filter(|_| next.is_some()), next, self.nature().mode)
        }
    }
}
