//! Values that record their drops, and can be made to panic.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard};

/// A place where a panic can be injected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    Body,
    Clause,
    Clone,
    Drop,
}

#[derive(Default)]
struct Entries {
    /// Each value's name, and how often it was dropped.
    values: Vec<(&'static str, u32)>,
    dropped: Vec<&'static str>,
    /// How many hazards pass before one panics.
    fuse: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Ledger(Arc<Mutex<Entries>>);

impl Ledger {
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap()
    }

    pub fn track(&self, name: &'static str) -> Tracked {
        let values = &mut self.entries().values;
        values.push((name, 0));
        Tracked { ledger: self.clone(), index: Box::new(values.len() - 1) }
    }

    /// In the order of their drops.
    pub fn dropped(&self) -> Vec<&'static str> {
        self.entries().dropped.clone()
    }

    /// In the order in which they were made.
    #[track_caller]
    pub fn alive(&self) -> Vec<&'static str> {
        let values = self.entries().values.clone();
        assert_eq!(values.iter().find(|(_, drops)| *drops > 1), None, "dropped more than once");
        values.into_iter().filter(|(_, drops)| *drops == 0).map(|(name, _)| name).collect()
    }

    #[track_caller]
    pub fn assert_each_dropped_once(&self) {
        assert_eq!(self.alive(), [""; 0], "never dropped");
    }

    /// Lets `passes` hazards pass, and makes the next one panic.
    pub fn arm(&self, passes: usize) {
        self.entries().fuse = Some(passes);
    }

    pub fn pass(&self, hazard: Hazard) {
        let mut entries = self.entries();
        let fuse = entries.fuse;
        entries.fuse = fuse.and_then(|passes| passes.checked_sub(1));
        drop(entries);
        if fuse == Some(0) {
            panic::resume_unwind(Box::new(hazard));
        }
    }
}

/// Catches an injected panic, and no other.
pub fn survive<T>(work: impl FnOnce() -> T) -> Result<T, Hazard> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .map_err(|payload| *payload.downcast().unwrap_or_else(|other| panic::resume_unwind(other)))
}

/// It owns heap memory, so that valgrind sees a leak or a late use too.
pub struct Tracked {
    pub ledger: Ledger,
    index: Box<usize>,
}

impl Tracked {
    /// # Panics
    ///
    /// If the value has been dropped.
    pub fn name(&self) -> &'static str {
        let (name, drops) = self.ledger.entries().values[*self.index];
        assert_eq!(drops, 0, "`{name}` was used after its drop");
        name
    }
}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        self.ledger.pass(Hazard::Clone);
        self.ledger.track(self.name())
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        let mut entries = self.ledger.entries();
        let (name, drops) = &mut entries.values[*self.index];
        *drops += 1;
        let name = *name;
        entries.dropped.push(name);
        drop(entries);
        self.ledger.pass(Hazard::Drop);
    }
}

/// Reads a borrowed value when it is dropped, and is then recorded as `"witness"`.
pub struct Witness<'a> {
    watched: &'a Tracked,
    _own: Tracked,
}

impl<'a> Witness<'a> {
    pub fn of(watched: &'a Tracked) -> Self {
        Self { watched, _own: watched.ledger.track("witness") }
    }
}

impl Drop for Witness<'_> {
    fn drop(&mut self) {
        self.watched.name();
    }
}

/// Like `mem::forget`, but the memory stays reachable, so that valgrind reports only true leaks.
pub fn leak<T>(value: T) {
    static ADDRESSES: Mutex<Vec<usize>> = Mutex::new(Vec::new());
    ADDRESSES.lock().unwrap().push(Box::into_raw(Box::new(value)).expose_provenance());
}
