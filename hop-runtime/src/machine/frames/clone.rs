//! Copying a chain, in constant native stack.

use super::chain::{Frames, drop_frames};
use super::frame::{Frame, Role, between};
use super::held::Holding;
use crate::machine::clauses::mask::Mask;
use crate::machine::prompts::prompt::Prompt;
use crate::machine::unwinding::finally::Finally;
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

/// The same for a captured prompt that has not been resumed.
#[inline(never)]
pub(in crate::machine) unsafe fn clone_captured(root: Prompt) -> Frame {
    // SAFETY: the caller's promise. Only a prompt with rare parts is parked.
    unsafe {
        if root.rare().is_some() {
            return clone_prompts(root.frame());
        }
        let holding = Holding::new(&raw const (*root.get()).top);
        let _held = holding.enter();
        clone_stack(root)
    }
}

/// Copies a detached prompt, the one that is to run on top of it, and so on.
#[inline(never)]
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
                    let _forks = ((*original.get()).inside.clean_ups > 0)
                        .then(|| Finally::fork_reapers(between(top.get(), Some(from))));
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
#[inline(always)]
unsafe fn clone_stack(root: Prompt) -> Frame {
    // SAFETY: Ownership: the frames from a detached prompt's top down to it are alive.
    unsafe {
        let mut from = (*root.get()).top.unwrap_unchecked();
        let partial = Partial((from.vtable().clone)(from));
        let mut to = partial.0;
        let mut scopes = None;
        while from != root.frame() {
            if let Role::Prompt | Role::Mask = from.role() {
                push_scope(from, to, &mut scopes);
            }
            from = from.parent().unwrap_unchecked();
            let parent = (from.vtable().clone)(from);
            to.set_parent(Some(parent));
            to = parent;
        }
        let copy = Prompt::of(to);
        (*copy.get()).top = Some(ManuallyDrop::new(partial).0);
        let has_table = copy.copy_table(root, None);
        if scopes.is_some() {
            relink(copy, has_table, scopes);
        }
        to
    }
}

/// Lists the copied prompts and masks, outermost first, through the link that [`relink`] rewrites. A
/// copied prompt also notes its original, and a mask how far it reaches.
#[inline(always)]
unsafe fn push_scope(original: Frame, copy: Frame, scopes: &mut Option<Frame>) {
    // SAFETY: the role tells what the content starts with. A mask at rest leads to its prompt.
    unsafe {
        let link = if copy.role() == Role::Prompt {
            (*Prompt::of(copy).get()).scope = Prompt::of(original);
            &raw mut (*Prompt::of(copy).get()).outer
        } else {
            Mask::measure(copy);
            &raw mut (*Mask::of(copy)).site
        };
        // The last one points to itself.
        *link = Prompt::of(scopes.replace(copy).unwrap_or(copy));
    }
}

/// Points the copied prompts and masks at each other, as running them did for the originals. They get
/// tables if the root `has_table`, and all can have one.
#[inline(always)]
unsafe fn relink(root: Prompt, mut has_table: bool, mut scopes: Option<Frame>) {
    let mut scope = root;
    // SAFETY: a mask inside a captured stack belongs to a prompt in it, because the capturing handler was
    // visible from under the mask. So its steps outward stay among the copies. Lookup: with no mask
    // before it, a prompt's table was made from the present one of its outer prompt.
    unsafe {
        while let Some(frame) = scopes {
            let next = if frame.role() == Role::Prompt {
                let outer = mem::replace(&mut scope, Prompt::of(frame));
                has_table = has_table && scope.copy_table((*scope.get()).scope, Some(outer));
                mem::replace(&mut (*scope.get()).outer, outer)
            } else {
                let mask = Mask::of(frame);
                let next = mem::replace(&mut (*mask).site, scope);
                (*mask).prompt = scope.steps_outward((*mask).steps);
                scope = (*(*mask).prompt.get()).outer;
                has_table = false;
                next
            };
            scopes = Some(next.frame()).filter(|next| *next != frame);
        }
        (*root.get()).scope = scope;
        if !has_table {
            root.forget_tables();
        }
    }
}
