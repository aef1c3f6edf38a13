//! The running jobs of `all`.
//!
//! Unlike `FuturesUnordered`, this set allocates nothing for each of them, and polls no more of them
//! once one has left a request.

use super::bells::Bells;
use super::future::Branch;
use crate::modes::Mode;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::future::poll_fn;
use core::mem;
use core::pin::Pin;
use core::task::{Context, Poll};

/// The executor gets its turn after so many polls in a row. One that rations a task's work, as tokio does,
/// would otherwise have all the jobs polled in vain each time.
const BATCH: usize = 128;

/// Numbered branches, which are polled in the order in which they were pushed or woken.
pub struct Jobs<'a, T, M> {
    /// Each has the bell of its index.
    seats: Vec<Seat<'a, T, M>>,
    first_vacant: Option<usize>,
    running: usize,
    bells: Bells,
    /// The seats to poll before any whose bell has rung since.
    due: VecDeque<usize>,
    /// No job has been polled since the bells were asked, so a new one may go behind those that are due.
    has_gathered: bool,
}

enum Seat<'a, T, M> {
    Taken(usize, Branch<'a, T, M>),
    Vacant { next: Option<usize> },
}

impl<'a, T, M: Mode> Jobs<'a, T, M> {
    /// An empty set with room for so many.
    #[must_use]
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            seats: Vec::with_capacity(capacity),
            first_vacant: None,
            running: 0,
            bells: Bells::default(),
            due: VecDeque::with_capacity(capacity),
            has_gathered: true,
        }
    }

    /// How many have not ended.
    #[inline]
    #[must_use]
    pub fn running(&self) -> usize {
        self.running
    }

    /// Adds a job, without polling it.
    #[inline]
    pub fn push(&mut self, number: usize, job: Branch<'a, T, M>) {
        if !mem::replace(&mut self.has_gathered, true) {
            self.bells.gather(&mut self.due);
        }
        let (seat, taken) =
            (self.first_vacant.unwrap_or(self.seats.len()), Seat::Taken(number, job));
        match self.seats.get_mut(seat) {
            Some(vacant @ &mut Seat::Vacant { next }) => {
                (*vacant, self.first_vacant) = (taken, next)
            }
            _ => self.seats.push(taken),
        }
        self.running += 1;
        self.due.push_back(seat);
    }

    /// The number and the value of the next one to end, unless none is running.
    pub fn ended(&mut self) -> impl Future<Output = Option<(usize, T)>> {
        poll_fn(|cx| self.poll_ended(cx))
    }

    #[inline]
    fn poll_ended(&mut self, cx: &Context<'_>) -> Poll<Option<(usize, T)>> {
        if self.running == 0 {
            return Poll::Ready(None);
        }
        if self.due.is_empty() {
            self.bells.gather(&mut self.due);
        }
        self.has_gathered = false;
        for _ in 0..BATCH {
            let Some(seat) = self.due.pop_front() else { break };
            let &mut Seat::Taken(number, ref mut job) = &mut self.seats[seat] else { continue };
            if let Poll::Ready(value) = self.bells.with(seat, |cx| Pin::new(&mut *job).poll(cx)) {
                self.seats[seat] = Seat::Vacant { next: self.first_vacant.replace(seat) };
                self.running -= 1;
                return Poll::Ready(Some((number, value)));
            }
            if job.has_request_out() {
                break;
            }
        }
        if !self.due.is_empty() || self.bells.listen(cx.waker()) {
            cx.waker().wake_by_ref();
        }
        Poll::Pending
    }
}
