//! What the state machines of the `multi` mode are made of. Only expansions use these items.

mod gates;

use core::convert::Infallible;
use core::mem::{self, ManuallyDrop};
use core::pin::{Pin, pin};
use core::task::{Context, Poll, Waker};

pub use gates::{DropGate, GuardGate, ReturnGate};

/// A future that can be cloned while it is suspended. The closure `F` owns its variables.
#[derive(Clone)]
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct Steps<F> {
    resume_at: u32,
    step: Option<F>,
}

/// The `resume_at` of a machine that is running, has finished or has panicked.
const NOWHERE: u32 = u32::MAX;

impl<F> Steps<F> {
    /// `step` runs from the segment given to it. To suspend, it says where to resume.
    #[inline]
    pub fn new<T>(step: F) -> Self
    where
        F: FnMut(u32, &mut u32, &mut Context<'_>) -> Poll<T>,
    {
        Self { resume_at: 0, step: Some(step) }
    }
}

// Nothing inside is ever pinned.
impl<F> Unpin for Steps<F> {}

impl<T, F> Future for Steps<F>
where
    F: FnMut(u32, &mut u32, &mut Context<'_>) -> Poll<T>,
{
    type Output = T;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let this = self.get_mut();
        let start = mem::replace(&mut this.resume_at, NOWHERE);
        let Some(step) = this.step.as_mut().filter(|_| start != NOWHERE) else {
            panic!("a `multi` body was polled after it finished or panicked");
        };
        let poll = step(start, &mut this.resume_at, cx);
        if poll.is_ready() {
            this.step = None;
        } else if this.resume_at == NOWHERE {
            panic!("a `multi` body cannot suspend at an `.await` that a macro hides from it");
        }
        poll
    }
}

/// Runs `future` until it returns or reaches [`suspend`].
#[inline]
pub fn poll_once<F: Future>(future: F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

/// Ends a poll without a value.
#[inline]
pub fn suspend() -> impl Future<Output = Infallible> {
    core::future::pending()
}

/// Marks code that no run of a machine reaches.
#[cold]
pub fn unreachable_step() -> ! {
    unreachable!("a `multi` body went where its macro saw no way to go")
}

/// Unwraps what the machine knows to be there.
#[inline]
pub fn present<T>(value: Option<T>) -> T {
    match value {
        Some(value) => value,
        None => unreachable_step(),
    }
}

/// Names the type of an `.await`, in code that never runs.
pub fn outcome<T, W>(started: Result<T, W>) -> T {
    present(started.ok())
}

/// A value that a `multi` body can keep while it is suspended.
#[diagnostic::on_unimplemented(
    message = "a `multi` body keeps this `{Self}`, which is not `Clone`",
    label = "captured, or alive across an `.await`",
    note = "resuming a continuation more than once clones the variables that are alive in it",
    note = "drop the value before the `.await`, share it in an `Rc`, or implement `Clone` for it"
)]
pub trait Duplicate: Sized {
    /// The same as `clone`.
    fn duplicate(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Duplicate for T {
    #[inline]
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

/// Clones `value`, with an error of our own if it cannot.
#[inline]
pub fn duplicate<T: Duplicate>(value: &T) -> T {
    value.duplicate()
}

/// Where a variable rests between two segments of a machine.
///
/// `D` is a zero-sized closure that calls [`duplicate`]. Holding it makes the slot `Clone` without a bound
/// on `T`, so a variable that is not `Clone` is reported once, and not again for the whole machine.
pub struct Slot<T, D> {
    value: Option<T>,
    duplicate: D,
}

impl<T, D: Fn(&T) -> T + Copy> Clone for Slot<T, D> {
    #[inline]
    fn clone(&self) -> Self {
        Self { value: self.value.as_ref().map(self.duplicate), duplicate: self.duplicate }
    }
}

impl<T, D: Fn(&T) -> T> Slot<T, D> {
    /// A slot for a variable that is declared later.
    #[inline]
    pub fn empty(duplicate: D) -> Self {
        Self { value: None, duplicate }
    }

    /// A slot for a capture that is moved.
    #[inline]
    pub fn holding(value: T, duplicate: D) -> Self {
        Self { value: Some(value), duplicate }
    }

    /// A slot for a capture that is needed elsewhere.
    #[inline]
    pub fn cloning(value: &T, duplicate: D) -> Self {
        Self::holding(duplicate(value), duplicate)
    }
}

impl<T> Slot<T, ()> {
    /// A slot that is empty whenever the machine is suspended, and so is never cloned.
    #[inline]
    pub fn transient() -> Self {
        Self { value: None, duplicate: () }
    }
}

impl<T, D> Slot<T, D> {
    /// Saves the variable.
    #[inline]
    pub fn put(&mut self, value: T) {
        self.value = Some(value);
    }

    /// Gives back what was saved.
    #[inline]
    pub fn take(&mut self) -> T {
        present(self.value.take())
    }

    /// Gives back a copy of what was saved.
    #[inline]
    pub fn get(&self) -> T
    where
        T: Copy,
    {
        present(self.value)
    }

    /// Drops what was saved, if anything.
    #[inline]
    pub fn clear(&mut self) {
        self.value = None;
    }

    /// Stands in for the variable among a segment's locals.
    #[inline]
    pub fn closing(&mut self) -> Closing<'_, T> {
        Closing(&mut self.value)
    }

    /// Tells inference that `variable` has the slot's type.
    pub fn is_for(&self, _variable: &T) {}
}

/// Clears a slot when it is dropped.
pub struct Closing<'a, T>(&'a mut Option<T>);

impl<T> Closing<'_, T> {
    /// Leaves the slot as it is, for the variable's scope goes on in another segment.
    #[inline]
    pub fn cancel(self) {
        mem::forget(self);
    }
}

impl<T> Drop for Closing<'_, T> {
    #[inline]
    fn drop(&mut self) {
        *self.0 = None;
    }
}

/// Carries the value of an `.await` to the next segment. No code of the user's runs on the way, so
/// it needs no destructor, and the exits of a machine do not have to test one for each `.await`.
pub struct Handover<T>(ManuallyDrop<Option<T>>);

impl<T> Handover<T> {
    /// Holds no value yet.
    #[inline]
    pub fn empty() -> Self {
        Self(ManuallyDrop::new(None))
    }

    /// Keeps the value of an operation that has ended, or stores what it must be finished with.
    #[inline]
    pub fn must_wait<W>(&mut self, started: Result<T, W>, waiting: &mut Option<W>) -> bool {
        match started {
            Ok(value) => self.put(value),
            Err(token) => *waiting = Some(token),
        }
        self.is_empty()
    }

    /// Whether the value is still to come.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Keeps the value.
    #[inline]
    pub fn put(&mut self, value: T) {
        self.0 = ManuallyDrop::new(Some(value));
    }

    /// Gives the value to something that would drop it.
    #[inline]
    pub fn take(self) -> Awaited<T> {
        Awaited(present(ManuallyDrop::into_inner(self.0)))
    }
}

/// The value of an `.await`, wrapped so that a `!` is not coerced before it reaches its expression.
pub struct Awaited<T>(T);

impl<T> Awaited<T> {
    /// Stands where the `.await` stood.
    #[inline]
    pub fn value(self) -> T {
        self.0
    }
}
