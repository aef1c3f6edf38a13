//! An `Rc` whose chains are dropped in a loop.
//!
//! An interpreted program can link any number of closures and environments. The links pass through
//! the user's value type, so no single `Drop` can walk them.

use alloc::rc::Rc;
use core::any::Any;
use core::ops::Deref;

/// It is `None` only while it is dropped.
pub(super) struct Shared<T: 'static>(Option<Rc<T>>);

impl<T> Shared<T> {
    pub(super) fn new(value: T) -> Self {
        Self(Some(Rc::new(value)))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().expect("only `drop` takes the pointer")
    }
}

impl<T> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(last) = self.0.take().filter(|pointer| Rc::strong_count(pointer) == 1) {
            release(last);
        }
    }
}

/// With no thread-local there is nowhere to keep the list.
#[cfg(not(feature = "std"))]
fn release(_last: Rc<dyn Any>) {}

#[cfg(feature = "std")]
fn release(last: Rc<dyn Any>) {
    use alloc::vec::Vec;
    use core::cell::RefCell;

    std::thread_local! {
        /// What the outermost drop on this thread has yet to release, while there is such a drop.
        static POSTPONED: RefCell<Option<Vec<Rc<dyn Any>>>> = const { RefCell::new(None) };
    }

    /// Ends the outermost drop, also if a value's destructor panics.
    struct Outermost<'a>(&'a RefCell<Option<Vec<Rc<dyn Any>>>>);

    impl Outermost<'_> {
        fn next(&self) -> Option<Rc<dyn Any>> {
            self.0.borrow_mut().as_mut()?.pop()
        }
    }

    impl Drop for Outermost<'_> {
        fn drop(&mut self) {
            self.0.take();
        }
    }

    // Once the thread's list is gone, `last` is dropped with the closure, in the ordinary way.
    let _ = POSTPONED.try_with(move |postponed| {
        if let Some(waiting) = &mut *postponed.borrow_mut() {
            return waiting.push(last);
        }
        postponed.replace(Some(Vec::new()));
        let outermost = Outermost(postponed);
        drop(last);
        while let Some(next) = outermost.next() {
            drop(next);
        }
    });
}
