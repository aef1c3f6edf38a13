//! Copying a chain, in constant native stack.

use super::chain::{Frames, drop_frames};
use super::frame::{Frame, Role};
use crate::machine::clauses::in_place::Mask;
use crate::machine::prompts::prompt::Prompt;
use std::mem::{self, ManuallyDrop};

/// # Safety
///
/// `root` is the root of a chain that is at rest.
pub(in crate::machine) unsafe fn clone_chain(root: Frame) -> Frame {
    // SAFETY: the caller's promise. The copy is a well-formed chain after each round, so a panic in
    // a later `Clone` drops it like any other.
    unsafe {
        let copy = Frames(clone_segment(root));
        let (mut from, mut to) = (root, copy.0);
        while from.vtable().role == Role::Prompt {
            let (original, copy) = (Prompt::of(from).get(), Prompt::of(to).get());
            let Some(next) = (*original).next else {
                if let Some(value) = &(*original).value {
                    (*copy).value = Some(value.clone());
                }
                break;
            };
            (from, to) = (next, clone_segment(next));
            (*copy).next = Some(to);
        }
        copy.into_root()
    }
}

/// The top of a stack that is being copied. If a `Clone` panics, the copies so far are dropped.
struct Partial(Frame);

impl Drop for Partial {
    fn drop(&mut self) {
        // SAFETY: the copies are a plain stack of attached frames, which nothing else knows of.
        unsafe { drop_frames(Some(self.0), None) }
    }
}

/// Copies one frame or, for a detached prompt, its stack without the computation that runs next.
unsafe fn clone_segment(root: Frame) -> Frame {
    // SAFETY: Ownership: the frames from a detached prompt's top down to it are alive.
    unsafe {
        if root.vtable().role != Role::Prompt {
            return (root.vtable().clone)(root);
        }
        let mut from = (*Prompt::of(root).get()).top.unwrap_unchecked();
        let partial = Partial((from.vtable().clone)(from));
        let mut to = partial.0;
        let mut marks = None;
        while from != root {
            push_mark(to, &mut marks);
            from = from.parent().unwrap_unchecked();
            let parent = (from.vtable().clone)(from);
            to.set_parent(Some(parent));
            to = parent;
        }
        let prompt = Prompt::of(to);
        (*prompt.get()).scope = relink(prompt, marks);
        (*prompt.get()).top = Some(ManuallyDrop::new(partial).0);
        to
    }
}

/// Lists the copied prompts and masks, outermost first, through the link that [`relink`] rewrites.
#[inline]
unsafe fn push_mark(frame: Frame, marks: &mut Option<Frame>) {
    // SAFETY: the role tells what the content starts with.
    unsafe {
        let link = match frame.vtable().role {
            Role::Prompt => &raw mut (*Prompt::of(frame).get()).outer,
            Role::Mask => &raw mut (*Mask::of(frame)).site,
            Role::Body => return,
        };
        // The last mark points to itself.
        *link = Prompt::of(marks.replace(frame).unwrap_or(frame));
    }
}

/// Points the copied marks at each other, as running them did for the originals, and gives the
/// scope at the top.
#[inline]
unsafe fn relink(root: Prompt, mut marks: Option<Frame>) -> Prompt {
    let mut scope = root;
    while let Some(frame) = marks {
        // SAFETY: a mask inside a captured stack belongs to a prompt in it, because the capturing
        // handler was visible from under the mask. That prompt is the nearest for the same effect.
        let next = unsafe {
            if frame.vtable().role == Role::Prompt {
                let outer = mem::replace(&mut scope, Prompt::of(frame));
                mem::replace(&mut (*scope.get()).outer, outer)
            } else {
                let mask = Mask::of(frame);
                let key = (*(*mask).prompt.get()).key;
                let next = mem::replace(&mut (*mask).site, scope);
                while (*scope.get()).key != key {
                    scope = (*scope.get()).outer;
                }
                (*mask).prompt = scope;
                scope = (*scope.get()).outer;
                next
            }
        };
        marks = Some(next.frame()).filter(|next| *next != frame);
    }
    scope
}
