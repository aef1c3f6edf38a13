//! Copying a chain, in constant native stack.

use super::chain::{Frames, drop_frames};
use super::frame::{Frame, Role};
use super::held::Holding;
use crate::machine::clauses::mask::Mask;
use crate::machine::prompts::prompt::Prompt;
use core::cell::Cell;
use core::mem::{self, ManuallyDrop};

/// # Safety
///
/// `root` is the root of a chain that is at rest.
pub(in crate::machine) unsafe fn clone_chain(root: Frame) -> Frame {
    // SAFETY: the caller's promise.
    unsafe {
        if root.role() == Role::Prompt { clone_prompts(root) } else { (root.vtable().clone)(root) }
    }
}

/// Copies a detached prompt, the one that is to run on top of it, and so on.
unsafe fn clone_prompts(root: Frame) -> Frame {
    let top = Cell::new(None);
    let holding = Holding::new(top.as_ptr());
    // SAFETY: `top` is a frame of the original, which is borrowed.
    let _held = unsafe { holding.enter() };
    let (mut from, mut last, mut whole) = (root, None::<Prompt>, None);
    // SAFETY: Ownership: a detached prompt owns its stack and what runs next. The copy is a
    // well-formed chain after each round, so a panic in a later `Clone` drops it like any other.
    unsafe {
        loop {
            let original = (from.role() == Role::Prompt).then(|| Prompt::of(from));
            let is_whole = original.is_none_or(|original| original.can_be_cloned());
            let copy = match original {
                Some(original) if is_whole => {
                    top.set((*original.get()).top);
                    clone_stack(original)
                }
                Some(original) => original.stranded_copy(),
                None => (from.vtable().clone)(from),
            };
            match last.replace(Prompt::of(copy)) {
                Some(below) => (*below.get()).next = Some(copy),
                None => whole = Some(Frames(copy)),
            }
            let Some(original) = original.filter(|_| is_whole) else { break };
            original.park_copy(Prompt::of(copy));
            let Some(next) = (*original.get()).next else {
                if let Some(value) = &(*original.get()).value {
                    (*Prompt::of(copy).get()).value = Some(value.clone());
                }
                break;
            };
            from = next;
        }
        whole.unwrap_unchecked().into_root()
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

/// Copies a detached prompt and its stack, without the computation that runs next.
#[inline]
unsafe fn clone_stack(root: Prompt) -> Frame {
    // SAFETY: Ownership: the frames from a detached prompt's top down to it are alive.
    unsafe {
        let mut from = (*root.get()).top.unwrap_unchecked();
        let partial = Partial((from.vtable().clone)(from));
        let mut to = partial.0;
        let mut scopes = None;
        while from != root.frame() {
            push_scope(to, &mut scopes);
            from = from.parent().unwrap_unchecked();
            let parent = (from.vtable().clone)(from);
            to.set_parent(Some(parent));
            to = parent;
        }
        let (original, copy) = (root.get(), Prompt::of(to).get());
        Prompt::of(to).copy_table(root);
        (*copy).scope = relink(Prompt::of(to), scopes);
        (*copy).top = Some(ManuallyDrop::new(partial).0);
        ((*copy).inside, (*copy).resumption) = ((*original).inside, (*original).resumption);
        to
    }
}

/// Lists the copied prompts and masks, outermost first, through the link that [`relink`] rewrites.
#[inline]
unsafe fn push_scope(frame: Frame, scopes: &mut Option<Frame>) {
    // SAFETY: the role tells what the content starts with.
    unsafe {
        let link = match frame.role() {
            Role::Prompt => &raw mut (*Prompt::of(frame).get()).outer,
            Role::Mask => &raw mut (*Mask::of(frame)).site,
            _ => return,
        };
        // The last one points to itself.
        *link = Prompt::of(scopes.replace(frame).unwrap_or(frame));
    }
}

/// Points the copied prompts and masks at each other, as running them did for the originals, and
/// gives the scope at the top.
#[inline]
unsafe fn relink(root: Prompt, mut scopes: Option<Frame>) -> Prompt {
    let mut scope = root;
    while let Some(frame) = scopes {
        // SAFETY: a mask inside a captured stack belongs to a prompt in it, because the capturing
        // handler was visible from under the mask. So its steps outward stay among the copies.
        let next = unsafe {
            if frame.role() == Role::Prompt {
                let outer = mem::replace(&mut scope, Prompt::of(frame));
                mem::replace(&mut (*scope.get()).outer, outer)
            } else {
                let mask = Mask::of(frame);
                let next = mem::replace(&mut (*mask).site, scope);
                (*mask).prompt = scope.steps_outward((*mask).steps);
                scope = (*(*mask).prompt.get()).outer;
                next
            }
        };
        scopes = Some(next.frame()).filter(|next| *next != frame);
    }
    scope
}
