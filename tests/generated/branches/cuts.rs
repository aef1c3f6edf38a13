//! A *chance* is a moment at which a task, a branch or a kept continuation is suspended, and its owner
//! could cut it short. A run takes at most one planned chance, besides the cuts that its program has.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::Poll;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cut {
    Cancel,
    Drop,
    Leak,
}

/// A cut, and how many chances pass before it.
pub type Planned = Option<(u32, Cut)>;

thread_local! {
    static PLANNED: Cell<Planned> = const { Cell::new(None) };
    static CHANCES: Cell<u32> = const { Cell::new(0) };
}

pub fn plan(cut: Planned) {
    PLANNED.set(cut);
    CHANCES.set(0);
}

pub fn pack() -> impl FnOnce() + Send {
    let (planned, chances) = (PLANNED.get(), CHANCES.get());
    move || {
        PLANNED.set(planned);
        CHANCES.set(chances);
    }
}

/// How many the last run had.
pub fn chances() -> u32 {
    CHANCES.get()
}

/// `own` is the plan of the owner that has this chance.
pub fn chance(own: &mut Planned) -> Option<Cut> {
    let now = CHANCES.replace(CHANCES.get() + 1);
    let due = own.take_if(|(left, _)| *left == 0);
    *own = own.map(|(left, cut)| (left - 1, cut));
    PLANNED.get().filter(|(at, _)| *at == now).or(due).map(|(_, cut)| cut)
}

/// Polls `future` until it ends or is to be cut.
pub fn until_cut<F: Future + Unpin>(
    future: &mut F,
    mut own: Planned,
) -> impl Future<Output = Option<Cut>> {
    poll_fn(move |cx| match Pin::new(&mut *future).poll(cx) {
        Poll::Ready(_) => Poll::Ready(None),
        Poll::Pending => chance(&mut own).map_or(Poll::Pending, |cut| Poll::Ready(Some(cut))),
    })
}
