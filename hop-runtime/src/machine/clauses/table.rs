//! A handler's table of clauses. See the invariants *Clauses* and *Call site*.

use super::capturing::capturing_entry;
use super::in_place::in_place_entry;
use crate::expansion::invoke::{RunCapturing, RunInPlace};
use crate::expansion::turn::Name;
use crate::machine::prompts::prompt::Prompt;
use crate::modes::Mode;
use crate::protocol::handler::Handler;
use crate::protocol::operation::{Operation, position};
use crate::row::label::Effect;
use std::marker::PhantomData;
use std::mem;
use std::task::Context;

/// Runs a clause for a call site. It gives the operation's result, or suspends the call site.
pub(in crate::machine) type EntryFn<A, T> = unsafe fn(Prompt, A, &mut Context<'_>) -> Option<T>;

/// An [`EntryFn`] with its types forgotten.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Entry(pub fn());

type Invariant<T> = PhantomData<fn(T) -> T>;

/// Proof that `P` borrows nothing.
pub struct Static<P>(Invariant<P>);

impl<P: 'static> Static<P> {
    /// The proof.
    pub const PROOF: Self = Self(PhantomData);
}

/// One clause of the handler `H`.
pub struct Clause<H, M> {
    position: usize,
    entry: Entry,
    handler: Invariant<(H, M)>,
}

impl<H: Handler<M>, M: Mode> Clause<H, M> {
    const fn new<const NAME: u64, A, T>(entry: EntryFn<A, T>) -> Self {
        // SAFETY: it is cast back before it is called.
        let entry = Entry(unsafe { mem::transmute::<EntryFn<A, T>, fn()>(entry) });
        Self { position: position::<H::Effect>(NAME), entry, handler: PhantomData }
    }
}

impl<const NAME: u64> Name<NAME> {
    /// The entry for a clause that runs on top of its call site.
    #[must_use]
    pub const fn in_place<H: Handler<M, Effect: Operation<NAME>>, M: RunInPlace<H, NAME>>(
        self,
    ) -> Clause<H, M> {
        Clause::new::<NAME, _, _>(in_place_entry::<H, M, NAME>)
    }

    /// The entry for a clause that gets its continuation.
    #[must_use]
    pub const fn capturing<H: Handler<M, Effect: Operation<NAME>>, M: RunCapturing<H, NAME>>(
        self,
    ) -> Clause<H, M> {
        Clause::new::<NAME, _, _>(capturing_entry::<H, M, NAME>)
    }
}

/// A clause for each operation of the handler `H`, in the order of the effect.
pub struct Clauses<H, M> {
    entries: [Entry; MOST_OPERATIONS],
    handler: Invariant<(H, M)>,
}

/// The limit that `effect!` states.
const MOST_OPERATIONS: usize = 128;

impl<H: Handler<M>, M: Mode> Clauses<H, M> {
    /// # Panics
    ///
    /// Unless there is exactly one clause for each operation.
    #[must_use]
    pub const fn new(clauses: &[Clause<H, M>]) -> Self {
        assert!(clauses.len() == H::Effect::OPERATIONS.len(), "each operation needs one clause");
        let mut entries = [Entry(|| ()); MOST_OPERATIONS];
        let mut filled = [false; MOST_OPERATIONS];
        let mut index = 0;
        while index < clauses.len() {
            let Clause { position, entry, .. } = clauses[index];
            assert!(!filled[position], "each operation needs one clause");
            (entries[position], filled[position]) = (entry, true);
            index += 1;
        }
        Self { entries, handler: PhantomData }
    }

    /// Borrowed apart from the type `H`, which need not be `'static`.
    pub(in crate::machine) const ENTRIES: &'static [Entry; MOST_OPERATIONS] =
        &{ H::CLAUSES.entries };
}
