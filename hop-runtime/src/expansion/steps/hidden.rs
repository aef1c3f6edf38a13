//! Variables that a macro declares out of the machine's sight.

use super::polling::suspended_out_of_sight;
use super::probes::Witness;
use alloc::boxed::Box;
use alloc::rc::Rc;
use core::cell::Cell;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

/// Runs a statement in an `async` block of its own, which ends by suspending for good. Whatever the
/// statement declared lives until the last copy of the block is dropped.
///
/// The block sets the flag that it is given once it has run the statement.
///
/// # Errors
///
/// Gives the value that the statement returns from the body with.
pub fn hold<F: Future>(
    statement: impl FnOnce(Rc<Cell<bool>>) -> F,
) -> Result<Rc<Pin<Box<F>>>, F::Output> {
    let has_run = Rc::new(Cell::new(false));
    let mut block = Box::pin(statement(Rc::clone(&has_run)));
    match block.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Err(value),
        Poll::Pending if has_run.get() => Ok(Rc::new(block)),
        Poll::Pending => suspended_out_of_sight(),
    }
}

/// `F` is a closure that borrows a variable, and then whatever has its name after a macro.
#[inline]
pub fn one_variable<F>(_: Witness<F>) {
    const {
        assert!(
            size_of::<F>() <= size_of::<usize>(),
            "a `multi` body cannot keep a variable that a macro declares while it hides another; \
             give it a name of its own, and bind it again with `let`"
        );
    }
}
