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

const SLOTS: usize = 8;

pub(in crate::machine) struct Visible {
    /// Written unless the table is stale. A free slot names the root, which matches no effect.
    slots: MaybeUninit<[Prompt; SLOTS]>,
    #[expect(clippy::box_collection, reason = "it is rarely there, and prompts should be small")]
    overflow: Option<Box<Vec<Prompt>>>,
    /// Unique to this table, and to its present content. Zero until it is first made.
    stamp: u64,
    /// The stamp of the table that this one was made from.
    source: u64,
    /// Written unless the table is stale.
    pub counts: Counts,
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
        counts: Counts { all: 0, captors: 0, switches: 0 },
    };

    #[inline(always)]
    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    #[cold]
    fn copy_overflow(&mut self, source: &Self) {
        self.overflow.clone_from(&source.overflow);
    }

    /// Finds a place for a handler that lost its slot to a handler of `key`.
    #[inline(never)]
    unsafe fn displace(&mut self, displaced: Prompt, home: usize, key: TypeId) {
        // SAFETY: Lookup: the table names live prompts.
        let shadowed = |prompt: &&mut Prompt| unsafe { (*prompt.get()).key } == key;
        // SAFETY: the slots have just been copied.
        let (before, after) = unsafe { self.slots.assume_init_mut() }.split_at_mut(home);
        let after = &mut after[1..];
        let spilled = self.overflow.iter_mut().flat_map(|list| list.iter_mut());
        let others = after.iter_mut().chain(before.iter_mut());
        if let Some(place) = others.chain(spilled).find(shadowed) {
            *place = displaced;
        } else if let Some(place) =
            after.iter_mut().chain(before).find(|slot| **slot == Prompt::root())
        {
            *place = displaced;
        } else {
            self.overflow.get_or_insert_default().push(displaced);
        }
    }
}

/// Every method requires that the prompts involved are alive.
impl Prompt {
    /// As [`search`](Self::search), in the two slots where a handler nearly always is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn find_near_home(self, key: TypeId) -> Option<Prompt> {
        let home = usize::from(home(key));
        // SAFETY: Lookup: the table names live prompts.
        unsafe {
            let slots = (*self.get()).visible.slots.as_ptr();
            let first = (*slots)[home];
            if (*first.get()).key == key {
                return Some(first);
            }
            core::hint::cold_path();
            Some((*slots)[(home + 1) % SLOTS]).filter(|second| (*second.get()).key == key)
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

    /// Makes the tables from this prompt in to `innermost` agree with the handlers outside it.
    #[inline(always)]
    pub unsafe fn refresh(self, innermost: Prompt) {
        // SAFETY: the caller's promise.
        unsafe {
            if (*self.get()).visible.source != (*(*self.get()).outer.get()).visible.stamp {
                self.rebuild();
            } else if (*innermost.get()).visible.stamp != 0 {
                return;
            }
            if innermost != self {
                self.rebuild_inner(innermost);
            }
        }
    }

    /// Gives this copy of a captured prompt the table of its original, which is then as fresh as that.
    /// The copies inside it have no tables yet, which [`refresh`](Self::refresh) sees by their stamps.
    #[inline(always)]
    pub unsafe fn copy_table(self, original: Prompt) {
        // SAFETY: both are alive, and differ. The table is not followed here, as it may be stale. A
        // prompt that does not skip is in its own home slot, and in no other.
        unsafe {
            let (to, from) = (&mut (*self.get()).visible, &(*original.get()).visible);
            if from.stamp == 0
                || from.overflow.is_some()
                || (*original.get()).kin != Kin::Apart
                || original.nature().skips
            {
                return;
            }
            (to.slots, to.source, to.counts) = (from.slots, from.source, from.counts);
            to.slots.assume_init_mut()[usize::from((*self.get()).home) % SLOTS] = self;
            to.stamp = unique();
        }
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
            // With no other handler, the masked code has no such operation, but a resumption may.
            let Some(next) = (*nearest.get()).outer.search(key) else { return };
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
            if (*this).kin != Kin::Apart {
                self.weigh((*this).outer);
            }
            let (visible, source) = (&mut (*this).visible, &(*outer).visible);
            (&raw mut visible.slots).copy_from_nonoverlapping(&raw const source.slots, 1);
            if source.overflow.is_some() || visible.overflow.is_some() {
                visible.copy_overflow(source);
            }
            let switches = nature.mode != Kind::Once && nature.mode != (*outer).nature.mode;
            visible.counts = Counts {
                all: source.counts.all.checked_add(1).expect("hop: a stack has too many handlers"),
                captors: source.counts.captors + u32::from(nature.captures),
                switches: source.counts.switches + u32::from(switches),
            };
            visible.source = source.stamp;
            visible.stamp = unique();
            if nature.skips {
                return self.skip_nearest();
            }
            let home = usize::from(home) % SLOTS;
            visible.slots.assume_init_mut()[home] = self;
            let previous = source.slots.assume_init_ref()[home];
            if previous != Prompt::root() && (*previous.get()).key != key {
                visible.displace(previous, home, key);
            }
        }
    }
}
