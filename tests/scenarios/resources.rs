//! What happens to a body's variables when a handler further out drops its continuation.

use crate::handlers::*;
use hop::prelude::*;
use std::cell::RefCell;

type Journal = RefCell<Vec<&'static str>>;

#[derive(Clone)]
struct Guard<'a>(&'static str, &'a Journal);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

handler! {
    #[modes(once, multi)]
    fn holding<'a, A>(guard: Guard<'a>) handles Rand: A -> A {
        rand(), k => k.resume(guard, pure(0)),
    }

    /// Captures the continuation, and drops it only after other work.
    #[modes(once, multi)]
    fn drop_late<'a, A>(journal: &'a Journal) handles NonDet: A -> Option<A> {
        flip(), k => {
            journal.borrow_mut().push("clause");
            drop(k);
            pure(None)
        }
        return x => pure(Some(x)),
    }
}

macro_rules! case_11 {
    ($($test:ident in $mode:ident),*) => {$(
        #[test]
        fn $test() {
            #[effectful(Rand, Local<i32>, Catch, NonDet; $mode)]
            async fn callee(journal: &Journal, throws: bool) {
                let _first = Guard("callee 1", journal);
                let _second = Guard("callee 2", journal);
                let scoped = susp! {
                    let _guard = Guard("sub-computation", journal);
                    if throws { throw().await } else { flip().await }
                };
                local(|r: i32| r, scoped).await;
            }

            #[effectful(Local<i32>, Catch, NonDet; $mode)]
            async fn caller(journal: &Journal, throws: bool) {
                let _guard = Guard("caller", journal);
                callee(journal, throws).handle(holding(Guard("parameter", journal))).await;
            }

            let dropped = |throws| {
                let journal = Journal::default();
                let body = caller(&journal, throws).handle(h_local(0));
                let answer = body.handle(h_catch()).handle(drop_late(&journal)).run();
                (answer, journal.take())
            };
            let guards = vec!["sub-computation", "callee 2", "callee 1", "parameter", "caller"];
            assert_eq!(dropped(false), (None, [&["clause"][..], &guards].concat()));
            assert_eq!(dropped(true), (Some(None), guards));
        }
    )*};
}

case_11! {
    case_11_guards_are_dropped_once_innermost_first in once,
    case_11_guards_are_dropped_once_innermost_first_in_multi in multi
}
