//! A stack that has been started: that of a task, or of a branch.

use super::chain::{Frames, drop_frames};
use super::frame::Frame;
use crate::machine::prompts::prompt::Prompt;
use core::ops::{Add, Sub};

/// How many frames of a stack need more than a destructor.
///
/// A prompt records the marks below it. So one comparison tells a capture or an abort whether it
/// can pass the frames above without looking at them.
#[derive(Clone, Copy, Eq)]
#[repr(C)]
pub(in crate::machine) struct Marks {
    /// Markers of guests, unwinders, anchors that have started, reapers of a paused clean-up, and clauses
    /// whose parameters a clean-up may need.
    pub guests: u32,
    /// `Finally` frames and anchors that have started.
    pub clean_ups: u32,
    /// Those of them whose clean-up has begun.
    pub cleaning: u32,
    /// In how many branches the stack lies.
    pub level: u32,
}

impl Marks {
    pub const NONE: Self = Self { guests: 0, clean_ups: 0, cleaning: 0, level: 0 };
    pub const GUEST: Self = Self { guests: 1, ..Self::NONE };
    pub const CLEAN_UP: Self = Self { clean_ups: 1, ..Self::NONE };
    pub const CLEANING: Self = Self { cleaning: 1, ..Self::NONE };
    pub const ANCHOR: Self = Self { guests: 1, clean_ups: 1, ..Self::NONE };

    /// Two counts in one word. Within one stack the rest are the same if these are.
    #[inline(always)]
    pub fn counts(self) -> u64 {
        u64::from(self.guests) | u64::from(self.clean_ups) << 32
    }
}

impl PartialEq for Marks {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let rest = |marks: &Self| u64::from(marks.cleaning) | u64::from(marks.level) << 32;
        (self.counts() ^ other.counts()) | (rest(self) ^ rest(other)) == 0
    }
}

impl Add for Marks {
    type Output = Self;

    #[inline(always)]
    fn add(self, more: Self) -> Self {
        // A count that wrapped would hide a guest.
        let sum = |a: u32, b| a.checked_add(b).expect("hop: a stack has too many frames");
        Self {
            guests: sum(self.guests, more.guests),
            clean_ups: sum(self.clean_ups, more.clean_ups),
            cleaning: self.cleaning + more.cleaning,
            level: self.level + more.level,
        }
    }
}

impl Sub for Marks {
    type Output = Self;

    #[inline(always)]
    fn sub(self, fewer: Self) -> Self {
        Self {
            guests: self.guests - fewer.guests,
            clean_ups: self.clean_ups - fewer.clean_ups,
            cleaning: self.cleaning - fewer.cleaning,
            level: self.level - fewer.level,
        }
    }
}

/// How far an orderly cancellation of a whole stack has come.
///
/// With a smaller tag, a new stack is written by stores that overlap, and reading its marks stalls.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(in crate::machine) enum Cancellation {
    None,
    /// It begins when no clean-up is running, and no clause holds its handler's parameters.
    Wanted,
    /// The stack is empty, and has given no value.
    Done,
}

/// It does not drop its frames by itself.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Stack {
    /// Missing while a machine has the frames, and once there are none.
    pub top: Option<Frame>,
    /// The nearest prompt that the top frame can see.
    pub scope: Prompt,
    pub marks: Marks,
    pub cancellation: Cancellation,
}

impl Stack {
    #[inline(always)]
    pub fn new(root: Frames) -> Self {
        Self {
            top: Some(root.into_root()),
            scope: Prompt::root(),
            marks: Marks::NONE,
            cancellation: Cancellation::None,
        }
    }

    /// Moves the frames out.
    #[inline(always)]
    pub fn take(&mut self) -> Self {
        Self { top: self.top.take(), ..*self }
    }

    /// # Safety
    ///
    /// What `child` gives is what the top frame waits for.
    #[inline(always)]
    pub unsafe fn push(&mut self, child: Frames) -> Frame {
        let child = child.into_root();
        // SAFETY: Ownership passes to the stack.
        unsafe { child.set_parent(self.top.replace(child)) };
        child
    }

    /// # Safety
    ///
    /// This is the one owner of its frames, and what they borrow is alive.
    #[inline]
    pub unsafe fn clear(&mut self) {
        if let top @ Some(_) = self.top.take() {
            // SAFETY: the caller's promise. A stack outside a machine is not executing.
            unsafe { drop_frames(top, None) }
        }
    }
}
