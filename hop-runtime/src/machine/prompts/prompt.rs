//! The frame of a handler.
//!
//! A prompt is *attached* while it is on a stack below its body. It is *detached* before it starts
//! and once it is captured: then it holds its stack and what is to run on top of that.

use super::lifetimes::Kin;
use super::lookup::{self, Visible};
use crate::machine::branches::holds::Holder;
use crate::machine::clauses::lease::Lent;
use crate::machine::clauses::proxy::Proxy;
use crate::machine::clauses::table::Entry;
use crate::machine::clauses::turns::Queue;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::frame::{Extended, Frame, Framed, Header, Role, VTable, refuse_clone};
use crate::machine::frames::saved::Save;
use crate::machine::frames::stack::Marks;
use crate::machine::guests::{Host, Origin, Tenancy, Ticket};
use crate::machine::unwinding::heir::Estate;
use crate::machine::unwinding::unused::Unused;
use crate::machine::values::fields::write_fields;
use crate::machine::values::slot::Untyped;
use crate::machine::values::thread::unique;
use crate::modes::Kind;
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::TypeId;
use core::ptr::{self, NonNull};
use core::{iter, mem};

/// The part of a prompt that does not depend on the handler's types.
///
/// A clone starts with the same bytes, as far as `visible`.
#[repr(C)]
pub(in crate::machine) struct Handling {
    pub key: TypeId,
    /// That of its nature, or null.
    pub address: *const TypeId,
    pub clauses: *const Entry,
    /// The scope in which this prompt runs, or last ran.
    pub outer: Prompt,
    /// The marks of the stack below it, when it last ran.
    pub below: Marks,
    pub params: Params,
    /// While detached: where `next` came from, unless it is the body or a value.
    pub resumption: Option<Origin>,
    pub kin: Kin,
    /// The marks of its stack while it is detached, and otherwise none.
    pub inside: Marks,
    pub home: u8,
    /// Its memory is a variable of the call that installed it.
    pub is_native: bool,
    /// What `escape` looks for, shared with clones. Zero until it is needed.
    pub identity: u64,
    pub nature: &'static Nature,
    pub visible: Visible,
    pub rare: Option<Box<Rare>>,
    /// While detached: the top of its stack, which may be the prompt itself.
    pub top: Option<Frame>,
    /// While detached: the root of a chain to run on `top`, or else a small value for `top`. A
    /// continuation has neither.
    pub next: Option<Frame>,
    pub value: Option<Untyped>,
    pub lent: Lent,
    /// While detached: the scope at `top`.
    pub scope: Prompt,
}

/// Puts guards around code, given what the handler was promised. Tells whether there is one.
type Guarding = fn(Frames, &[(TypeId, u64)]) -> (Frames, bool);

/// What is the same for all prompts of one handler.
pub(in crate::machine) struct Nature {
    /// The address of its effect, if that has one.
    pub address: Option<&'static TypeId>,
    pub clauses: *const Entry,
    pub mode: Kind,
    /// Some clause gets its continuation.
    pub captures: bool,
    /// It can run a continuation apart from its answer: it has `within`, or `uses ..R`.
    pub keeps: bool,
    /// Its clauses may perform effects, so it leaves no latent row.
    pub uses_effects: bool,
    /// Its parameters are `Copy`, so those that a clause took are still in the prompt.
    pub copies: bool,
    /// It handles nothing, and lookup passes the nearest handler of its effect.
    pub skips: bool,
    /// It offers a further effect of the handler whose prompt is outward from it.
    pub is_facet: bool,
    pub save_answer: Save,
    /// Its resumptions may perform an effect that may borrow, besides the one that they serve.
    pub guard: Option<Guarding>,
    /// Moves the parameters of the first prompt, if it has them, to the second.
    pub move_params: unsafe fn(Prompt, Prompt),
    pub effect: fn() -> &'static str,
}

/// Where the parameters are that `resume` passes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) enum Params {
    Present,
    /// Present, and operations wait in the prompt's queue.
    Wanted,
    /// A clause has them, or has dropped them.
    Absent,
}

/// The parts of a prompt that few have.
#[derive(Default)]
pub(in crate::machine) struct Rare {
    pub host: Option<Host>,
    /// While detached, if it keeps a guest.
    pub ticket: Option<Ticket>,
    /// While detached, if it holds clean-up.
    pub unused: Option<Arc<Unused>>,
    /// Once it has been resumed in order to cancel it.
    pub estate: Option<Arc<Estate>>,
    pub queue: Option<Arc<Queue>>,
    pub holder: Option<Holder>,
    /// While detached: a marker below its clause's answer stands for it.
    pub is_vouched_for: bool,
    /// While detached, in the mode `multi`: the marker that its capture made. It is only compared.
    pub marker: Option<Frame>,
    /// It stands in for another prompt.
    pub proxy: Option<Proxy>,
    /// Of a handler with latent effects, or a guard of one: the keys and identities of the prompts that
    /// must be visible.
    pub promised: Vec<(TypeId, u64)>,
    /// The hosts that its whole stack is known to outlast.
    pub outlasts: Vec<Arc<Tenancy>>,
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
            lends: false,
            place: None,
        },
        parent: None,
    },
    content: Handling {
        key: TypeId::of::<Root>(),
        address: ptr::null(),
        clauses: ptr::null(),
        nature: &Nature::INERT,
        visible: Visible::ROOT,
        outer: Prompt(NonNull::dangling()),
        below: Marks::NONE,
        inside: Marks::NONE,
        top: None,
        scope: Prompt(NonNull::dangling()),
        next: None,
        value: None,
        identity: 0,
        lent: Lent::new(),
        rare: None,
        params: Params::Present,
        resumption: None,
        home: 0,
        is_native: false,
        kin: Kin::Apart,
    },
});

impl Nature {
    /// Of a prompt that has no clauses.
    pub const INERT: Self = Self {
        address: None,
        clauses: ptr::null(),
        mode: Kind::Once,
        captures: false,
        keeps: false,
        uses_effects: false,
        copies: true,
        skips: false,
        is_facet: false,
        save_answer: |_| unreachable!("only a handler has an answer"),
        guard: None,
        move_params: |_, _| (),
        effect: || "",
    };
}

impl Prompt {
    #[inline(always)]
    pub const fn root() -> Self {
        // SAFETY: the address of a static.
        Self(unsafe { NonNull::new_unchecked((&raw const ROOT).cast_mut().cast()) })
    }

    /// Makes `frame` an attached prompt with a stale table, which is linked to nothing. The caller
    /// writes its parameters.
    ///
    /// # Safety
    ///
    /// `frame` has only a header so far, and has room for a [`Whole`].
    #[inline(always)]
    pub unsafe fn init(frame: Frame, nature: &'static Nature, key: TypeId, kin: Kin) -> Self {
        let prompt = Self::of(frame);
        // SAFETY: each field is written once. Built elsewhere, the prompt would have to be copied.
        unsafe {
            let this = prompt.get();
            write_fields!(this: Handling {
                key: key,
                address: nature.address.map_or(ptr::null(), ptr::from_ref),
                clauses: nature.clauses,
                nature: nature,
                outer: prompt,
                identity: 0,
                inside: Marks::NONE,
                params: Params::Absent,
                resumption: None,
                kin: kin,
                below: Marks::NONE,
                home: lookup::home(key),
                is_native: false,
            } but visible, rare, top, next, value, lent, scope);
            prompt.init_links();
        }
        prompt
    }

    /// Writes the fields from `visible` on.
    #[inline(always)]
    unsafe fn init_links(self) {
        // SAFETY: the caller's memory.
        unsafe {
            let this = self.get();
            Visible::init(&raw mut (*this).visible);
            Lent::init(&raw mut (*this).lent);
            write_fields!(this: Handling {
                rare: None,
                top: None,
                next: None,
                value: None,
                scope: self,
            });
        }
    }

    /// A copy of this prompt, as from [`init`](Self::init). The caller writes its parameters.
    #[inline(always)]
    pub unsafe fn twin<P, Shared>(self) -> Self {
        #[cold]
        #[inline(never)]
        unsafe fn share(from: Prompt, to: Prompt) -> Prompt {
            // SAFETY: both are alive, and differ.
            unsafe {
                let rare = from.rare().unwrap_unchecked();
                *to.rare_mut() = Rare {
                    host: rare.host.clone(),
                    unused: rare.unused.as_ref().map(Unused::for_clone),
                    estate: rare.estate.clone(),
                    outlasts: rare.outlasts.clone(),
                    promised: rare.promised.clone(),
                    ..Rare::default()
                };
            }
            to
        }

        // SAFETY: the fields that are copied are `Copy`, and the rest are written. What can be cloned
        // is not native.
        unsafe {
            let twin = Self::of(Frame::uninit::<Whole<P, Shared>>(self.frame().vtable()));
            let (from, to) = (self.get().cast::<u8>(), twin.get().cast::<u8>());
            to.copy_from_nonoverlapping(from, mem::offset_of!(Handling, visible));
            twin.init_links();
            if self.rare().is_some() { share(self, twin) } else { twin }
        }
    }

    /// Frees an attached prompt, without dropping its parameters.
    #[inline(always)]
    pub unsafe fn free<P, Shared>(self, may_be_native: bool) {
        #[cold]
        unsafe fn end(prompt: Prompt, free: unsafe fn(Frame)) {
            struct Rest(Prompt, unsafe fn(Frame));

            impl Drop for Rest {
                fn drop(&mut self) {
                    // SAFETY: the prompt is ours, and is not used again.
                    unsafe {
                        let handling = self.0.get().read();
                        if !handling.is_native {
                            self.1(self.0.frame());
                        }
                    }
                }
            }

            let _rest = Rest(prompt, free);
            // SAFETY: the prompt is ending, and the frames below it are alive.
            unsafe { prompt.evict_guests() }
        }

        // SAFETY: the caller owns the prompt. An attached one holds no value.
        unsafe {
            let this = self.get();
            if (*this).visible.owns_memory() | (*this).rare.is_some() {
                end(self, Frame::free_whole::<Whole<P, Shared>>);
            } else if !(may_be_native && (*this).is_native) {
                self.frame().free_whole::<Whole<P, Shared>>();
            }
        }
    }

    #[inline(always)]
    pub fn of(frame: Frame) -> Self {
        Self(frame.0.cast())
    }

    /// `frame`, if it is a prompt.
    #[inline]
    pub unsafe fn in_frame(frame: Frame) -> Option<Self> {
        // SAFETY: the frame is alive.
        (unsafe { frame.role() } == Role::Prompt).then(|| Self::of(frame))
    }

    #[inline(always)]
    pub fn frame(self) -> Frame {
        Frame(self.0.cast())
    }

    #[inline(always)]
    pub unsafe fn get(self) -> *mut Handling {
        // SAFETY: the prompt is alive.
        unsafe { self.frame().content() }
    }

    #[inline(always)]
    pub unsafe fn nature(self) -> &'static Nature {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).nature }
    }

    /// The reference must be given up before any other code runs.
    #[inline(always)]
    pub unsafe fn rare<'a>(self) -> Option<&'a Rare> {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).rare.as_deref() }
    }

    /// The caller owns the prompt, and gives the reference up before any other code runs.
    pub unsafe fn rare_mut<'a>(self) -> &'a mut Rare {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).rare.get_or_insert_default() }
    }

    #[inline(always)]
    pub unsafe fn is_detached(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).top.is_some() }
    }

    /// Whether this detached prompt has a stack above it, or stands in for one that has.
    pub unsafe fn has_frames(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).top != Some(self.frame()) || self.is_proxy() }
    }

    pub unsafe fn is_proxy(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { self.rare() }.is_some_and(|rare| rare.proxy.is_some())
    }

    /// A number for this prompt and its later clones, which stays theirs when they are gone.
    #[inline]
    pub unsafe fn identity(self) -> u64 {
        // SAFETY: the prompt is alive, and is not the root.
        let identity = unsafe { &mut (*self.get()).identity };
        if *identity == 0 {
            *identity = unique();
        }
        *identity
    }

    /// This scope and those outward from it, without the root.
    pub unsafe fn outward(self) -> impl Iterator<Item = Self> {
        let inside_root = |prompt: Self| (prompt != Self::root()).then_some(prompt);
        // SAFETY: Lookup: the prompts outward from a scope are alive.
        let next = move |prompt: &Self| inside_root(unsafe { (*prompt.get()).outer });
        iter::successors(inside_root(self), next)
    }

    #[inline(always)]
    pub unsafe fn steps_outward(self, steps: u32) -> Self {
        // SAFETY: the caller knows that so many prompts lie outward from this one.
        (0..steps).fold(self, |prompt, _| unsafe { (*prompt.get()).outer })
    }

    /// The nearest prompt with this identity that is visible from this scope.
    pub unsafe fn find_identity(self, identity: u64) -> Option<Self> {
        // SAFETY: Lookup: the prompts outward from a scope are alive.
        unsafe { self.outward().find(|prompt| (*prompt.get()).identity == identity) }
    }

    /// Where the parameters are that `resume` passes on.
    #[inline(always)]
    pub unsafe fn owned<P>(self) -> *mut P {
        // SAFETY: the prompt is alive, and the caller knows `P`.
        unsafe { self.frame().extra::<Handling, P>() }
    }
}

/// The frame of a prompt with the parameters `P`, which are found without knowing `Shared`.
#[repr(C)]
pub(in crate::machine) struct Whole<P, Shared> {
    first: Extended<Handling, P>,
    pub shared: Shared,
}
