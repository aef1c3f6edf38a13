//! The frame of a handler.
//!
//! A prompt is *attached* while it is on a stack below its body. It is *detached* before it starts
//! and once it is captured: then it holds its stack and what is to run on top of that.

use super::lookup::Visible;
use crate::machine::clauses::lease::Lent;
use crate::machine::clauses::table::Entry;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Framed, Header, Role, VTable, refuse_clone};
use crate::machine::values::slot::Untyped;
use crate::modes::{Kind, Once};
use std::any::TypeId;
use std::ptr::{self, NonNull};
use std::sync::Weak;

/// The part of a prompt that does not depend on the handler's types.
#[repr(C)]
pub(in crate::machine) struct Handling {
    pub key: TypeId,
    pub clauses: *const Entry,
    pub visible: Visible,
    /// The scope in which this prompt runs, or last ran.
    pub outer: Prompt,
    /// While detached: the top of its stack, which may be the prompt itself.
    pub top: Option<Frame>,
    /// While detached: the scope at `top`.
    pub scope: Prompt,
    /// While detached: the root of a chain to run on `top`, or else a small value for `top`. A
    /// continuation has neither.
    pub next: Option<Frame>,
    pub value: Option<Untyped>,
    /// What `escape` looks for, shared with clones. Zero until it is needed.
    pub identity: u64,
    /// Alive while this prompt is marked; see the invariant *Guests*.
    pub guests: Option<Weak<()>>,
    pub lent: Lent,
    /// How many prompts, from this one outwards, have `keeps`.
    pub keeping: u32,
    /// How many prompts, from this one outwards, have a mode that is neither `once` nor that of the
    /// prompt outside them.
    pub switches: u32,
    /// The parameters are missing while a clause has them.
    pub has_params: bool,
    /// While marked: it may not capture even an operation that borrows nothing.
    pub never_captures: bool,
    pub home: u8,
    pub mode: Kind,
    /// The handler can keep a continuation beyond its own end.
    pub keeps: bool,
    /// The clauses can reach data that is not `'static`, besides that of the call site.
    pub borrows: bool,
}

/// A pointer to a prompt. Every unsafe method requires that the prompt is alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) struct Prompt(NonNull<Framed<Handling>>);

/// The scope outside every handler.
#[repr(transparent)]
struct Root(Framed<Handling>);

// SAFETY: nothing writes to it.
unsafe impl Sync for Root {}

static ROOT: Root = Root(Framed {
    header: Header {
        vtable: &VTable {
            step: |_, _| false,
            destroy: |_| (),
            clone: refuse_clone,
            role: Role::Prompt,
        },
        parent: None,
    },
    content: Handling {
        key: TypeId::of::<Root>(),
        clauses: ptr::null(),
        visible: Visible::ROOT,
        outer: Prompt(NonNull::dangling()),
        top: None,
        scope: Prompt(NonNull::dangling()),
        next: None,
        value: None,
        identity: 0,
        guests: None,
        never_captures: false,
        lent: Lent::new(),
        keeping: 0,
        switches: 0,
        has_params: false,
        home: 0,
        mode: Kind::Once,
        keeps: false,
        borrows: false,
    },
});

impl Prompt {
    #[inline(always)]
    pub(in crate::machine) const fn root() -> Self {
        // SAFETY: the address of a static.
        Self(unsafe { NonNull::new_unchecked((&raw const ROOT).cast_mut().cast()) })
    }

    #[inline(always)]
    pub(in crate::machine) fn of(frame: Frame) -> Self {
        Self(frame.0.cast())
    }

    #[inline(always)]
    pub(in crate::machine) fn frame(self) -> Frame {
        Frame(self.0.cast())
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn get(self) -> *mut Handling {
        // SAFETY: the prompt is alive.
        unsafe { self.frame().content() }
    }

    /// Where the handler's parameters are, if the prompt has them.
    #[inline(always)]
    pub(in crate::machine) unsafe fn params<P>(self) -> *mut P {
        // SAFETY: the prompt is alive, and the caller knows `P`.
        unsafe { self.frame().extra::<Handling, P>() }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn take_params<P>(self) -> P {
        // SAFETY: a prompt that can be found has its parameters: a clause that takes them hides the
        // prompt until it has put them back.
        unsafe {
            (*self.get()).has_params = false;
            self.params::<P>().read()
        }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn put_params<P>(self, params: P) {
        // SAFETY: the caller knows `P`, and that the parameters are missing.
        unsafe {
            self.params::<P>().write(params);
            (*self.get()).has_params = true;
        }
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn is_detached(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).top.is_some() }
    }

    /// Turns a detached prompt and what it holds into a plain stack, and gives the top of that.
    pub(in crate::machine) unsafe fn unfold(self) -> Frame {
        // SAFETY: Ownership: a detached prompt owns its stack, and what goes on top of that.
        unsafe {
            let top = (*self.get()).top.take().unwrap_unchecked();
            // Order: the value may borrow from the stack.
            let value = || (*self.get()).value.take().map(Frame::value::<Untyped, Once>);
            let Some(next) = (*self.get()).next.take().or_else(value) else { return top };
            next.set_parent(Some(top));
            next
        }
    }

    /// Unlinks this prompt and the frames above it from the running stack, in constant time.
    #[inline(always)]
    pub(in crate::machine) unsafe fn detach(self, machine: Machine) -> Frames {
        // SAFETY: the caller keeps to Native stack, and this prompt is on the stack.
        unsafe {
            let this = self.get();
            (*this).top = machine.top();
            machine.pop(self.frame());
            (*this).scope = machine.scope();
            machine.set_scope((*this).outer);
            self.frame().set_parent(None);
        }
        Frames(self.frame())
    }

    /// Puts the frames of a detached prompt, which is the top frame, back on the stack.
    #[inline(always)]
    pub(in crate::machine) unsafe fn attach(self, machine: Machine) {
        // SAFETY: a detached prompt in a chain has a next chain or a value. Lookup: the tables are
        // refreshed before they are used.
        unsafe {
            self.await_release();
            let this = self.get();
            (*this).outer = machine.scope();
            self.refresh((*this).scope);
            machine.set_scope((*this).scope);
            machine.set_top((*this).top.take());
            match (*this).next.take() {
                Some(next) => _ = machine.push(Frames(next)),
                None => machine.put_small((*this).value.take().unwrap_unchecked()),
            }
        }
    }
}
