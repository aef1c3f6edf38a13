//! The frame of a handler.
//!
//! A prompt is *attached* while it is on a stack below its body. It is *detached* before it starts
//! and once it is captured: then it holds its stack and what is to run on top of that.

use super::captured::{Keep, OutlivedBy};
use super::chain::{Chain, Frames};
use super::clause::{Clauses, Entry};
use super::driver::Machine;
use super::fits::clone_in;
use super::frame::{Frame, Framed, Role, VTable};
use super::lease::Lent;
use super::lookup::{self, Visible};
use crate::clause::Ending;
use crate::handler::Handler;
use crate::mode::{Kind, Mode};
use std::any::TypeId;
use std::marker::PhantomData;
use std::mem;
use std::ptr::{self, NonNull};
use std::sync::Weak;
use std::task::Context;

/// The part of a prompt that does not depend on the handler's types.
#[repr(C)]
pub(super) struct Handling {
    pub key: TypeId,
    pub clauses: *const Entry,
    pub visible: Visible,
    /// The scope in which this prompt runs, or last ran.
    pub outer: Prompt,
    /// While detached: the top of its stack, which may be the prompt itself.
    pub top: Option<Frame>,
    /// While detached: the scope at `top`.
    pub scope: Prompt,
    /// While detached: the root of the chain to run on `top`. Missing in a continuation.
    pub next: Option<Frame>,
    /// What `escape` looks for, shared with clones. Zero until it is needed.
    pub identity: u64,
    /// Alive while this prompt is marked; see the invariant *Guests*.
    pub guests: Option<Weak<()>>,
    /// How many prompts, from this one outwards, have `keeps`.
    pub keeping: u32,
    /// How many prompts, from this one outwards, have another mode than `once`.
    pub strict: u32,
    pub lent: Lent,
    pub home: u8,
    pub mode: Kind,
    /// The handler can keep a continuation beyond its own end.
    pub keeps: bool,
    /// The clauses can reach data that is not `'static`, besides that of the call site.
    pub borrows: bool,
}

/// A pointer to a prompt. Every unsafe method requires that the prompt is alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Prompt(NonNull<Framed<Handling>>);

/// The scope outside every handler. Only its table and counts are read, and nothing is written.
struct Root(mem::MaybeUninit<Framed<Handling>>);

// SAFETY: it never changes.
unsafe impl Sync for Root {}

static ROOT: Root = Root(mem::MaybeUninit::new(Framed {
    header: Frame::VACANT,
    content: Handling { visible: Visible::ROOT, ..Handling::BLANK },
}));

impl Handling {
    #[expect(clippy::declare_interior_mutable_const, reason = "each use is a fresh value")]
    const BLANK: Self = Self {
        key: TypeId::of::<Root>(),
        clauses: ptr::null(),
        visible: Visible::STALE,
        outer: Prompt(NonNull::dangling()),
        top: None,
        scope: Prompt(NonNull::dangling()),
        next: None,
        identity: 0,
        guests: None,
        keeping: 0,
        strict: 0,
        lent: Lent::new(),
        home: 0,
        mode: Kind::Once,
        keeps: false,
        borrows: false,
    };
}

impl Prompt {
    #[inline(always)]
    pub(super) fn root() -> Self {
        Self(NonNull::from_ref(&ROOT.0).cast())
    }

    #[inline(always)]
    pub(super) fn of(frame: Frame) -> Self {
        Self(frame.0.cast())
    }

    #[inline(always)]
    pub(super) fn frame(self) -> Frame {
        Frame(self.0.cast())
    }

    #[inline(always)]
    pub(super) unsafe fn get(self) -> *mut Handling {
        // SAFETY: the prompt is alive.
        unsafe { self.frame().content() }
    }

    /// The handler's parameters, which are missing while a clause has them.
    #[inline(always)]
    pub(super) unsafe fn params<P>(self) -> *mut Option<P> {
        // SAFETY: the prompt is alive, and the caller knows `P`.
        unsafe { self.frame().extra::<Handling, Option<P>>() }
    }

    #[inline(always)]
    pub(super) unsafe fn take_params<P>(self) -> P {
        // SAFETY: a prompt that can be found has its parameters: a clause that takes them hides the
        // prompt until it has put them back.
        unsafe { (*self.params::<P>()).take().unwrap_unchecked() }
    }

    #[inline(always)]
    pub(super) unsafe fn put_params<P>(self, params: P) {
        // SAFETY: the caller knows `P`, and that the parameters are missing.
        unsafe { self.params::<P>().write(Some(params)) }
    }

    #[inline(always)]
    pub(super) unsafe fn is_detached(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).top.is_some() }
    }

    /// Turns a detached prompt and what it holds into a plain stack, and gives the top of that.
    pub(super) unsafe fn unfold(self) -> Frame {
        // SAFETY: Ownership: a detached prompt owns its stack and its next chain.
        unsafe {
            let top = (*self.get()).top.take().unwrap_unchecked();
            let Some(next) = (*self.get()).next.take() else { return top };
            next.set_parent(Some(top));
            next
        }
    }

    /// Unlinks this prompt and the frames above it from the running stack, in constant time.
    #[inline(always)]
    pub(super) unsafe fn detach(self, machine: Machine) -> Frames {
        // SAFETY: the caller keeps to Native stack, and this prompt is on the stack.
        unsafe {
            let this = self.get();
            (*this).top = mem::replace(&mut (*machine.0).top, self.frame().parent());
            (*this).scope = machine.scope();
            machine.set_scope((*this).outer);
            self.frame().set_parent(None);
        }
        Frames(self.frame())
    }

    /// Runs a detached prompt that is the top frame. Tells whether its body has finished.
    #[inline(always)]
    unsafe fn attach(self, machine: Machine, cx: &mut Context<'_>) -> bool {
        // SAFETY: a detached prompt in a chain has a top and a next chain. Lookup: the tables are
        // refreshed before they are used.
        unsafe {
            self.await_release();
            let this = self.get();
            (*this).outer = machine.scope();
            self.refresh((*this).scope);
            machine.set_scope((*this).scope);
            let top = (*this).top.take();
            let next = Frames((*this).next.take().unwrap_unchecked());
            if top == Some(self.frame()) {
                return machine.call(next, cx);
            }
            (*machine.0).top = top;
            machine.defer(next)
        }
    }
}

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Puts this chain under `handler`.
    #[inline(always)]
    pub(crate) fn handle<H>(self, handler: H) -> Chain<'a, H::Answer, M>
    where
        H: Handler<M, Input = T, Params: 'a, Keep: OutlivedBy<'a>> + 'a,
    {
        let params = Some(handler.into_params());
        let key = TypeId::of::<H::Effect>();
        let keeps = <H::Keep as Keep>::KEEPS;
        let handling = Handling {
            key,
            clauses: Clauses::<H, M>::ENTRIES.as_ptr(),
            next: Some(self.frames.into_root()),
            home: lookup::home(key),
            mode: M::KIND,
            keeps,
            // A kept continuation can be resumed with anything that outlives the body.
            borrows: keeps || H::STATIC.is_none(),
            ..Handling::BLANK
        };
        let frame = Frame::extended::<_, _, H::Answer>(Typed::<H, M>::VTABLE, handling, params);
        let prompt = Prompt::of(frame);
        // SAFETY: the frame is a fresh prompt. Its parameters fit `M`, and all in it outlives `'a`.
        unsafe {
            (*prompt.get()).top = Some(frame);
            (*prompt.get()).scope = prompt;
            Chain::from_root(frame)
        }
    }
}

struct Typed<H, M>(PhantomData<(H, M)>);

impl<H: Handler<M>, M: Mode> Typed<H, M> {
    const VTABLE: &'static VTable =
        &VTable { step: Self::step, drop: Self::drop, clone: Self::clone, role: Role::Prompt };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let (machine, prompt) = (Machine::of(cx), Prompt::of(frame));
        // SAFETY: an attached prompt is stepped only when its body has finished (Result).
        unsafe {
            if prompt.is_detached() && !prompt.attach(machine, cx) {
                return false;
            }
            machine.set_scope((*prompt.get()).outer);
            let value = machine.take::<H::Input>();
            let params = prompt.take_params::<H::Params>();
            frame.vacate();
            prompt.get().drop_in_place();
            machine.conclude(frame, H::finish(params, value, Ending::new()))
        }
    }

    unsafe fn drop(frame: Frame) {
        let prompt = Prompt::of(frame);
        // SAFETY: Ownership: this is the content. Only the second drop can panic.
        unsafe {
            prompt.get().drop_in_place();
            prompt.params::<H::Params>().drop_in_place();
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        let prompt = Prompt::of(frame);
        // SAFETY: Ownership: this is the content, at rest. The copy is attached and stale; whoever
        // clones the chain links it.
        let (this, params) = unsafe { (prompt.get(), &*prompt.params::<H::Params>()) };
        let params = params.as_ref().map(clone_in::<H::Params, M>);
        // SAFETY: as above.
        let this = unsafe { &mut *this };
        // A resumption can now hold a copy of the body, which may borrow.
        this.borrows = true;
        let handling = Handling {
            visible: Visible::STALE,
            top: None,
            next: None,
            guests: this.guests.clone(),
            lent: Lent::new(),
            ..*this
        };
        Frame::extended::<_, _, H::Answer>(Self::VTABLE, handling, params)
    }
}
