//! A handler's table of clauses. See the invariants *Clauses* and *Call site*.

use super::capturing::capturing_entry;
use super::code::{RunCapturing, RunInPlace};
use super::in_place::in_place_entry;
use crate::machine::prompts::code::Code;
use crate::machine::prompts::lifetimes::{key, refuse_namesakes};
use crate::machine::prompts::prompt::Prompt;
use crate::modes::Mode;
use crate::protocol::operation::{Operation, position};
use crate::protocol::turn::Name;
use crate::row::label::Effect;
use core::any::{TypeId, type_name};
use core::marker::PhantomData;
use core::mem;
use core::task::{Context, Poll};

/// Runs a clause for a call site. It gives the operation's result, or suspends the call site.
pub(in crate::machine) type EntryFn<A, T> = unsafe fn(Prompt, A, &mut Context<'_>) -> Poll<T>;

/// An [`EntryFn`] with its types forgotten. Without one, the operation passes on outward.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Entry(pub Option<fn()>);

type Invariant<T> = PhantomData<fn(T) -> T>;

/// One clause of the handler `H`.
pub struct Clause<H, M> {
    position: usize,
    entry: Entry,
    captures: bool,
    handler: Invariant<(H, M)>,
}

impl<H: Code<M>, M: Mode> Clause<H, M> {
    const fn new<const NAME: u64, A, T>(entry: EntryFn<A, T>, captures: bool) -> Self {
        // SAFETY: it is cast back before it is called.
        let entry = Entry(Some(unsafe { mem::transmute::<EntryFn<A, T>, fn()>(entry) }));
        Self { position: position::<H::Effect>(NAME), entry, captures, handler: PhantomData }
    }
}

impl<const NAME: u64> Name<NAME> {
    /// The entry for a clause that runs on top of its call site.
    #[must_use]
    pub const fn in_place<H: Code<M, Effect: Operation<NAME>>, M: RunInPlace<H, NAME>>(
        self,
    ) -> Clause<H, M> {
        Clause::new::<NAME, _, _>(in_place_entry::<H, M, NAME>, false)
    }

    /// The entry for a clause that gets its continuation.
    #[must_use]
    pub const fn capturing<H: Code<M, Effect: Operation<NAME>>, M: RunCapturing<H, NAME>>(
        self,
    ) -> Clause<H, M> {
        Clause::new::<NAME, _, _>(capturing_entry::<H, M, NAME>, true)
    }
}

/// A clause for each operation of the handler `H`, in the order of the effect.
pub struct Clauses<H, M> {
    entries: [Entry; MOST_OPERATIONS],
    /// Some clause gets its continuation.
    pub(in crate::machine) captures: bool,
    handler: Invariant<(H, M)>,
}

/// The limit that `effect!` states.
const MOST_OPERATIONS: usize = 128;

pub(in crate::machine) const PASSING_ON: &[Entry; MOST_OPERATIONS] =
    &[Entry(None); MOST_OPERATIONS];

/// The table of a prompt that no operation may use. It is told by its address, and its last entry keeps
/// it from being merged with a table that passes everything on.
pub(in crate::machine) static DOUBTED: [Entry; MOST_OPERATIONS + 1] = {
    let mut entries = [Entry(None); MOST_OPERATIONS + 1];
    entries[MOST_OPERATIONS] = Entry(Some(|| ()));
    entries
};

impl<H: Code<M>, M: Mode> Clauses<H, M> {
    /// # Panics
    ///
    /// Unless there is exactly one clause for each operation.
    #[must_use]
    pub const fn new(clauses: &[Clause<H, M>]) -> Self {
        assert!(clauses.len() == H::Effect::OPERATIONS.len(), "each operation needs one clause");
        Self::passing_on(clauses)
    }

    /// Operations without a clause go to the next handler outward.
    ///
    /// # Panics
    ///
    /// If an operation has two clauses.
    #[must_use]
    pub const fn passing_on(clauses: &[Clause<H, M>]) -> Self {
        let mut table =
            Self { entries: [Entry(None); MOST_OPERATIONS], captures: false, handler: PhantomData };
        let mut index = 0;
        while index < clauses.len() {
            let Clause { position, entry, captures, .. } = clauses[index];
            assert!(table.entries[position].0.is_none(), "each operation needs one clause");
            table.entries[position] = entry;
            table.captures |= captures;
            index += 1;
        }
        table
    }

    /// Borrowed apart from the type `H`, which need not be `'static`.
    pub(in crate::machine) const ENTRIES: &'static [Entry; MOST_OPERATIONS] =
        &{ H::CLAUSES.entries };
}

/// The handler that takes one operation, and the entry that it has for it.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Found {
    pub prompt: Prompt,
    entry: fn(),
}

impl Found {
    /// # Safety
    ///
    /// Lookup: `scope` is the scope of a running machine.
    #[inline(always)]
    pub unsafe fn from<E: Operation<NAME>, const NAME: u64>(scope: Prompt) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(found) =
                Self::near(scope, key::<E>(), E::ADDRESS.0, const { position::<E>(NAME) })
            {
                return found;
            }
            Self::search(
                scope,
                const { &(key::<E> as _, type_name::<E> as _, position::<E>(NAME)) },
            )
        }
    }

    /// The same, if it takes no search.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn near(
        scope: Prompt,
        key: TypeId,
        address: Option<&TypeId>,
        position: usize,
    ) -> Option<Self> {
        // SAFETY: Lookup, and Clauses.
        unsafe { Self::at(scope.find_near_home(key, address)?, position) }
    }

    /// Unless `prompt`, which has the operation's effect, passes it on.
    #[inline(always)]
    pub unsafe fn at(prompt: Prompt, position: usize) -> Option<Self> {
        // SAFETY: Clauses.
        let Some(entry) = (unsafe { *(*prompt.get()).clauses.add(position) }).0 else {
            core::hint::cold_path();
            return None;
        };
        Some(Self { prompt, entry })
    }

    #[cold]
    unsafe fn search(
        mut scope: Prompt,
        &(key, name, position): &(fn() -> TypeId, fn() -> &'static str, usize),
    ) -> Self {
        loop {
            // SAFETY: Lookup, and Clauses.
            unsafe {
                let Some(prompt) = scope.search(key()) else {
                    panic!("hop: the effect `{}` has no handler here", name())
                };
                if let Some(entry) = (*(*prompt.get()).clauses.add(position)).0 {
                    return Self { prompt, entry };
                }
                if prompt.is_doubted() {
                    refuse_namesakes(name());
                }
                scope = (*prompt.get()).outer;
            }
        }
    }

    /// # Safety
    ///
    /// Await. Clauses: these are the operation's types in the mode of the prompt.
    #[inline(always)]
    pub unsafe fn dispatch<A, T>(self, args: A, cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: the caller's promise.
        unsafe { mem::transmute::<fn(), EntryFn<A, T>>(self.entry)(self.prompt, args, cx) }
    }
}
