//! Letting the branches of one body make their requests in turn.
//!
//! No branch runs while a request is out, and most combinators poll in a fixed order. So a branch that
//! captures again and again would shut out those behind it. Instead it gives way, until each that is
//! polled has had its request of this round.

/// A body that polls a branch this often, while that needs it to return, is never going to.
pub(in crate::machine) const MOST_IDLE_POLLS: u32 = 1 << 16;
pub(in crate::machine) const NEVER_YIELDS: &str = "hop: a `future!` waits for a handler outside it, but its body keeps polling it and \
     never yields; await it, instead of using `block_on` or a loop of polls";

/// A branch gives way so often within one poll of its body, which under `block_on` never ends.
const MOST_POLLS_GIVEN_AWAY: u32 = 256;

/// An anchor's part.
#[derive(Default)]
pub(super) struct Rota {
    /// How many have been passed on. Both counts may wrap.
    requests: u32,
    round: u32,
    /// Some branch has been kept from running since the last answer.
    is_contended: bool,
    /// One has given way, so the body must be polled again even if nothing else happens.
    pub has_given_way: bool,
}

/// A branch's part.
#[derive(Default)]
pub(super) struct Seat {
    /// The round in which it has had its request.
    served_in: Option<u32>,
    /// How often it has been kept from running, since the anchor's `requests` became `seen`.
    idle_polls: u32,
    seen: u32,
}

impl Rota {
    /// For a branch that is polled while a request is out.
    pub fn idle(&mut self, seat: &mut Seat, is_requester: bool) {
        if seat.seen != self.requests {
            (seat.seen, seat.idle_polls) = (self.requests, 0);
        }
        seat.idle_polls += 1;
        assert!(seat.idle_polls < MOST_IDLE_POLLS, "{NEVER_YIELDS}");
        self.is_contended |= !is_requester;
    }

    pub fn count_request(&mut self) {
        self.requests = self.requests.wrapping_add(1);
    }

    pub fn answer(&mut self, requester: &mut Seat) {
        requester.served_in = core::mem::take(&mut self.is_contended).then_some(self.round);
    }

    /// For a branch that could run.
    #[inline]
    pub fn gives_way(&mut self, seat: &mut Seat) -> bool {
        if seat.served_in != Some(self.round) {
            return false;
        }
        let is_first = core::mem::replace(&mut seat.seen, self.requests) != self.requests;
        seat.idle_polls = if is_first { 0 } else { seat.idle_polls + 1 };
        // Once the body has returned without a new request, nobody else wants the turn.
        let gives_way = is_first || self.has_given_way && seat.idle_polls < MOST_POLLS_GIVEN_AWAY;
        if !gives_way {
            self.round = self.round.wrapping_add(1);
        }
        (self.is_contended, self.has_given_way) = (gives_way, gives_way);
        gives_way
    }
}
