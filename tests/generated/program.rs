//! A program is a tree, whose nodes have a kind `K`. The default kind does nothing.

use std::fmt::{self, Debug};
use std::sync::Arc;

/// It borrows nothing, so a handler that has one can still be `'static`.
#[derive(Clone, Default)]
pub struct Program<K> {
    kind: K,
    parts: Arc<[Self]>,
}

impl<K: Copy + Default + PartialEq> Program<K> {
    pub fn new(kind: K, parts: impl IntoIterator<Item = Self>) -> Self {
        Self { kind, parts: parts.into_iter().collect() }
    }

    pub fn kind(&self) -> K {
        self.kind
    }

    pub fn part(&self, index: usize) -> Self {
        self.parts[index].clone()
    }

    pub fn has_only(&self, test: fn(K) -> bool) -> bool {
        test(self.kind) && self.parts.iter().all(|part| part.has_only(test))
    }

    /// Each program in which one node has given way to nothing or to one of its parts.
    fn smaller(&self) -> Vec<Self> {
        let mut found = Vec::from_iter((self.kind != K::default()).then(Self::default));
        found.extend_from_slice(&self.parts);
        for (index, part) in self.parts.iter().enumerate() {
            found.extend(part.smaller().into_iter().map(|smaller| {
                let mut parts = self.parts.to_vec();
                parts[index] = smaller;
                Self::new(self.kind, parts)
            }));
        }
        found
    }

    pub fn shrink(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        while let Some(smaller) = self.smaller().into_iter().find(&fails) {
            self = smaller;
        }
        self
    }
}

impl<K: Debug> Debug for Program<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)?;
        if self.parts.is_empty() { Ok(()) } else { self.parts.fmt(f) }
    }
}

pub fn pick<T: Copy>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
