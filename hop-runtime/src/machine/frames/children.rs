//! Running and dropping the frames above one that is executing, within its step.

use super::chain::{Frames, Lowered};
use super::driver::{Machine, Pause, Unwinding};
use crate::machine::prompts::prompt::Prompt;
use core::mem;
use core::task::Context;

/// Every unsafe method requires that it is called within a step of this machine.
impl Machine {
    /// Runs `child` on top of the stack, and tells whether it has finished.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn call(self, child: Frames, cx: &mut Context<'_>) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            let (floor, child) = (self.top(), self.push(child));
            if !self.can_poll_child() {
                core::hint::cold_path();
                return self.call_above(floor, cx);
            }
            // Order: the caller's own variables are dropped after the guard.
            let unwinding = Unwinding(self, floor);
            let has_finished = child.step(cx);
            mem::forget(unwinding);
            has_finished || self.finish_for_native(floor, cx)
        }
    }

    /// Ends a step whose frame is gone. A chain takes that frame's place, so loops need no space.
    #[inline(always)]
    pub unsafe fn conclude<T, M>(self, result: Lowered<'_, T, M>) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.deliver(result) || self.defer() }
    }

    /// Hands `result` to the top frame. Tells whether it was a value, and not a new top frame.
    #[inline(always)]
    pub unsafe fn deliver<T, M>(self, result: Lowered<'_, T, M>) -> bool {
        // SAFETY: Result: the top frame waits for a `T`.
        unsafe {
            match result {
                Lowered::Value(value) => self.put(value),
                Lowered::Chain(chain) => {
                    self.push(chain.into_frames());
                    return false;
                }
            }
        }
        true
    }

    /// Steps the frames above `prompt`, within the step of that prompt. Gives `None` once
    /// they have finished, and otherwise what that step must return, without touching the prompt again.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn run_above(self, prompt: Prompt, cx: &mut Context<'_>) -> Option<bool> {
        // SAFETY: the prompt is on the stack.
        unsafe {
            if !self.can_poll_child() {
                core::hint::cold_path();
                return Some(self.defer());
            }
            while self.top() != Some(prompt.frame()) {
                if !self.top().unwrap_unchecked().step(cx) {
                    return Some(self.serve_own(prompt, cx));
                }
            }
        }
        None
    }

    /// Goes on after a step above `prompt` that has not finished, within a call that `prompt` began.
    /// Tells whether the frame that was below it has its value. There must be room to poll a child.
    #[inline(always)]
    pub unsafe fn serve_own(self, prompt: Prompt, cx: &mut Context<'_>) -> bool {
        // SAFETY: Native stack: the frames above the prompt have returned. Result: a frame that has taken
        // its place gives what it would have given.
        unsafe {
            if (*self.0).pause != Pause::at(prompt) {
                return false;
            }
            let floor = prompt.frame().parent();
            self.undefer();
            if ((*self.0).request.assume_init().serve)(self, prompt) {
                return true;
            }
            match self.top() {
                Some(answer) if answer.parent() == floor => answer.step(cx),
                _ => self.defer(),
            }
        }
    }

    /// Drops the frames down to `prompt`, and that too. They stay on the stack until their turn, so a
    /// panic drops the rest.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn drop_through(self, prompt: Prompt) {
        // SAFETY: the caller keeps to Native stack. These frames have started, so no prompt among them is
        // detached, and with no marks above `prompt` they need only their destructors.
        unsafe {
            self.set_scope((*prompt.get()).outer);
            let mut frame = self.top().unwrap_unchecked();
            loop {
                let parent = frame.parent();
                self.stack().top = parent;
                (frame.vtable().destroy)(frame);
                if frame == prompt.frame() {
                    return;
                }
                frame = parent.unwrap_unchecked();
            }
        }
    }
}
