//! Finding the nearest handler in time that does not grow with the number of handlers.
//!
//! Each prompt has a small hash table of the handlers visible from inside it, one for each effect.
//! It is a copy of the outer prompt's table with one entry replaced, so capturing and masking need
//! only change the machine's scope. A stamp tells whether the table that was copied still stands.

use super::lifetimes::Kin;
use super::prompt::{Nature, Prompt};
use crate::machine::values::thread::unique;
use crate::modes::Kind;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::TypeId;
use core::hash::{Hash, Hasher};
use core::mem::{self, MaybeUninit};
use core::ptr;

const SLOTS: usize = 8;

#[repr(C)]
pub(in crate::machine) struct Visible {
    /// Written unless the table is stale. A free slot names the root, which matches no effect.
    slots: MaybeUninit<[Prompt; SLOTS]>,
    /// Zero while the table is stale.
    pub counts: Counts,
    /// If the table can be made again without looking at any prompt: the slot that got what the outer
    /// table has in this prompt's home. Otherwise zero. Slots are counted from one.
    moved_to: u32,
    /// Unique to this table, and to its present content. Zero until it is first made.
    stamp: u64,
    /// The stamp of the table that this one was made from. Zero if it or one inside it is stale.
    source: u64,
    #[expect(clippy::box_collection, reason = "it is rarely there, and prompts should be small")]
    overflow: Option<Box<Vec<Prompt>>>,
}

/// Numbers of prompts, from one outwards. Two scopes differ by those that lie between them.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Counts {
    pub all: u32,
    /// Those that can capture.
    pub captors: u32,
    /// Those whose mode is neither `once` nor that of the prompt outside them.
    pub switches: u32,
}

/// The slot where an effect's handler is looked for first. It folds to a constant.
#[inline(always)]
pub(in crate::machine) fn home(key: TypeId) -> u8 {
    struct Bits(u64);

    impl Hasher for Bits {
        #[inline(always)]
        fn finish(&self) -> u64 {
            self.0
        }

        #[inline(always)]
        fn write(&mut self, bytes: &[u8]) {
            self.0 ^= bytes.first().map_or(0, |&byte| byte.into());
        }

        #[inline(always)]
        fn write_u64(&mut self, bits: u64) {
            self.0 ^= bits;
        }
    }

    let mut bits = Bits(0);
    key.hash(&mut bits);
    (bits.finish() % SLOTS as u64) as u8
}

impl Visible {
    /// Makes a stale table in place. Its slots are written when it is first refreshed.
    #[inline(always)]
    pub unsafe fn init(this: *mut Self) {
        // SAFETY: the caller's memory.
        unsafe {
            (&raw mut (*this).overflow).write(None);
            (&raw mut (*this).stamp).write(0);
            (&raw mut (*this).source).write(0);
            (&raw mut (*this).counts).write(Self::ROOT.counts);
            (&raw mut (*this).moved_to).write(0);
        }
    }

    #[inline(always)]
    pub fn owns_memory(&self) -> bool {
        self.overflow.is_some()
    }

    pub const ROOT: Self = Self {
        slots: MaybeUninit::new([Prompt::root(); SLOTS]),
        overflow: None,
        stamp: 1,
        source: 0,
        moved_to: 0,
        counts: Counts { all: 0, captors: 0, switches: 0 },
    };

    #[inline(always)]
    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    #[cold]
    fn copy_overflow(&mut self, source: &Self) {
        self.overflow.clone_from(&source.overflow);
        self.moved_to = 0;
    }

    /// Finds a place for a handler that lost its slot to a handler of `key`.
    #[inline(never)]
    unsafe fn displace(&mut self, displaced: Prompt, home: usize, key: TypeId) {
        // SAFETY: Lookup: the table names live prompts.
        let is_shadowed = |prompt: &Prompt| unsafe { (*prompt.get()).key } == key;
        // SAFETY: the slots have just been copied.
        let slots = unsafe { self.slots.assume_init_mut() };
        let others = || (1..SLOTS).map(|step| (home + step) % SLOTS);
        let mut spilled = self.overflow.iter_mut().flat_map(|list| list.iter_mut());
        if let Some(place) = spilled.find(|prompt| is_shadowed(prompt)) {
            *place = displaced;
        } else if let Some(slot) = others()
            .find(|&slot| is_shadowed(&slots[slot]))
            .or_else(|| others().find(|&slot| slots[slot] == Prompt::root()))
        {
            slots[slot] = displaced;
            if self.moved_to != 0 {
                self.moved_to = slot as u32 + 1;
            }
        } else {
            self.overflow.get_or_insert_default().push(displaced);
            self.moved_to = 0;
        }
    }
}

/// Every method requires that the prompts involved are alive.
impl Prompt {
    /// Given an address, it misses a prompt that has no clauses of its own.
    #[inline(always)]
    pub unsafe fn has_effect(self, key: TypeId, address: Option<&TypeId>) -> bool {
        // SAFETY: the prompt is alive.
        unsafe {
            match address {
                Some(address) => ptr::eq(address, (*self.get()).address),
                None => (*self.get()).key == key,
            }
        }
    }

    /// As [`search`](Self::search), in the two slots where a handler nearly always is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn find_near_home(self, key: TypeId, address: Option<&TypeId>) -> Option<Prompt> {
        let home = usize::from(home(key));
        // SAFETY: Lookup: the table names live prompts.
        unsafe {
            let slots = (*self.get()).visible.slots.as_ptr();
            let matches = |prompt: &Prompt| prompt.has_effect(key, address);
            let first = (*slots)[home];
            if matches(&first) {
                return Some(first);
            }
            core::hint::cold_path();
            Some((*slots)[(home + 1) % SLOTS]).filter(matches)
        }
    }

    /// The nearest handler with this key, seen from inside this prompt, whose table is fresh.
    pub unsafe fn search(self, key: TypeId) -> Option<Prompt> {
        // SAFETY: Lookup: the table names live prompts.
        unsafe {
            let visible = &(*self.get()).visible;
            let spilled = visible.overflow.iter().flat_map(|list| list.iter());
            let mut all = visible.slots.assume_init_ref().iter().chain(spilled);
            all.find(|prompt| (*prompt.get()).key == key).copied()
        }
    }

    /// Whether the tables of this prompt and those inside it were made from that of `scope` as it is.
    #[inline(always)]
    pub unsafe fn is_fresh_under(self, scope: Prompt) -> bool {
        // SAFETY: both are alive.
        unsafe { (*self.get()).visible.source == (*scope.get()).visible.stamp }
    }

    /// Makes the tables from this prompt in to `innermost` agree with the handlers outside it.
    #[inline(always)]
    pub unsafe fn refresh(self, innermost: Prompt) {
        // SAFETY: the caller's promise.
        unsafe {
            if !self.is_fresh_under((*self.get()).outer) {
                self.rebuild();
                if innermost != self {
                    self.rebuild_inner(innermost);
                }
            }
        }
    }

    /// Gives this twin the table of its original, which is then as fresh as that. Tells whether it could.
    ///
    /// A prompt inside the root of a chain is given the twin of its `outer`, which has its table.
    #[inline(always)]
    pub unsafe fn copy_table(self, original: Prompt, outer: Option<Prompt>) -> bool {
        // SAFETY: all are alive, and differ. No table is followed here, as they may be stale. A prompt
        // with a `moved_to` is in its own home slot and in no other, and differs from the outer table only
        // there and in that slot.
        unsafe {
            let (to, from) = (&mut (*self.get()).visible, &(*original.get()).visible);
            let Some(moved_to) = from.moved_to.checked_sub(1) else { return false };
            let home = usize::from((*self.get()).home) % SLOTS;
            (to.counts, to.moved_to) = (from.counts, from.moved_to);
            if let Some(outer) = outer {
                let outer = &(*outer.get()).visible;
                (to.slots, to.source) = (outer.slots, outer.stamp);
                to.slots.assume_init_mut()[moved_to as usize % SLOTS] =
                    outer.slots.assume_init_ref()[home];
            } else {
                (to.slots, to.source) = (from.slots, from.source);
            }
            to.slots.assume_init_mut()[home] = self;
            to.stamp = unique();
        }
        true
    }

    /// Has the tables of this detached prompt and those inside it made again before they are used.
    pub unsafe fn forget_tables(self) {
        // SAFETY: the caller owns the prompt.
        let visible = unsafe { &mut (*self.get()).visible };
        (visible.source, visible.moved_to) = (0, 0);
    }

    unsafe fn rebuild_inner(self, innermost: Prompt) {
        // SAFETY: `self` is outward from `innermost`. The links are reversed, to go from the outside
        // in, and restored on the way.
        unsafe {
            let (mut inner, mut prompt) = (self, innermost);
            while prompt != self {
                let outer = mem::replace(&mut (*prompt.get()).outer, inner);
                (inner, prompt) = (prompt, outer);
            }
            while inner != self {
                let next = mem::replace(&mut (*inner.get()).outer, prompt);
                inner.rebuild();
                (prompt, inner) = (inner, next);
            }
        }
    }

    /// In a table that is still a copy of the outer one, replaces the handler of this prompt's
    /// effect by the next one outward.
    #[cold]
    unsafe fn skip_nearest(self) {
        // SAFETY: Lookup: the prompts outward from a fresh one are alive and fresh.
        unsafe {
            let key = (*self.get()).key;
            let Some(nearest) = self.search(key) else { return };
            // A guard that passes everything on is not the handler to be skipped.
            let mut skipped = nearest;
            while (*skipped.get()).kin == Kin::Guard && !skipped.is_doubted() {
                let Some(outer) = (*skipped.get()).outer.search(key) else { return };
                skipped = outer;
            }
            // With no other handler, the masked code has no such operation, but a resumption may.
            let Some(next) = (*skipped.get()).outer.search(key) else { return };
            let visible = &mut (*self.get()).visible;
            let spilled = visible.overflow.iter_mut().flat_map(|list| list.iter_mut());
            let all = visible.slots.assume_init_mut().iter_mut().chain(spilled);
            all.filter(|slot| **slot == nearest).for_each(|slot| *slot = next);
        }
    }

    #[inline(never)]
    pub unsafe fn rebuild(self) {
        // SAFETY: the caller's promise.
        unsafe { self.rebuild_as(self.nature(), (*self.get()).key, (*self.get()).home) }
    }

    /// Given this prompt's own fields, which may be constants.
    #[inline(always)]
    pub unsafe fn rebuild_as(self, nature: &Nature, key: TypeId, home: u8) {
        // SAFETY: the outer prompt is another one, and its table is fresh.
        unsafe {
            let (this, outer) = (self.get(), (*self.get()).outer.get());
            let (is_apart, home) = ((*this).kin == Kin::Apart, usize::from(home) % SLOTS);
            if !is_apart {
                self.weigh((*this).outer);
            }
            let stamp = unique();
            let (visible, source) = (&mut (*this).visible, &(*outer).visible);
            (&raw mut visible.slots).copy_from_nonoverlapping(&raw const source.slots, 1);
            let switches = nature.mode != Kind::Once && nature.mode != (*outer).nature.mode;
            visible.counts = Counts {
                all: source.counts.all.wrapping_add(1),
                captors: source.counts.captors + u32::from(nature.captures),
                switches: source.counts.switches + u32::from(switches),
            };
            visible.moved_to = if is_apart && !nature.skips { home as u32 + 1 } else { 0 };
            (visible.stamp, visible.source) = (stamp, source.stamp);
            assert!(visible.counts.all != 0, "hop: a stack has too many handlers");
            if source.overflow.is_some() || visible.overflow.is_some() {
                visible.copy_overflow(source);
            }
            if nature.skips {
                return self.skip_nearest();
            }
            visible.slots.assume_init_mut()[home] = self;
            let previous = source.slots.assume_init_ref()[home];
            if (*previous.get()).key != key && previous != Prompt::root() {
                visible.displace(previous, home, key);
            }
        }
    }
}
