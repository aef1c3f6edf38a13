//! Clones of a clean-up that is paused, of a clause that holds one, and of a cancellation.

use crate::common::Events;
use hop::effects::error::{self, Error, throw};
use hop::effects::generator::{self, Step, Yield, emit};
use hop::effects::nondet::{self, NonDet, flip};
use hop::finally;
use hop::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;

effect! { Db { fn roll_back(); } }
effect! { Thread { fn tick(); fn stop(); } }

struct Turn<'a, R>(Option<Susp<'a, Self, R, Row![], Multi>>);

impl<R> Clone for Turn<'_, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

#[effectful(Db, Yield<u8>; multi)]
async fn transaction(events: &Events) {
    let close = susp! {
        roll_back().await;
        events.push("closed");
    };
    finally(finally(pure(()), close), susp! { events.push("outer") }).await;
}

#[test]
fn each_copy_of_a_cancellation_goes_on_after_a_pause() {
    let events = &Events::default();
    let body = susp!(in Yield<u8>, NonDet; multi => {
        let inner = susp! {
            let side = if flip().await { "left" } else { "right" };
            emit(2).await;
            events.push(side);
        };
        finally(finally(emit(1), inner), susp! { events.push("outer") }).await
    });
    let first = body.handle(generator::step::<u8, (), _, _, _>()).handle(nondet::first());
    let Some(Step::Item(1, rest)) = first.run() else { panic!() };
    rest.cancel().handle(nondet::all()).run();
    assert_eq!(events.seen(), ["left", "outer", "right", "outer"]);
}

#[test]
fn a_dropped_clone_is_not_taken_back_once_its_original_has_run() {
    handler! {
        /// After a `tick`, it goes past one `stop`.
        #[modes(multi)]
        fn turns<'a, R>() handles Thread: () -> Turn<'a, R> uses ..R within 'a {
            tick(), k => {
                let Turn(rest) = k.resume(pure(())).await;
                drop(rest.clone());
                rest.unwrap()
            }
            stop(), k => pure(Turn(Some(k.resume(pure(()))))),
            return () => pure(Turn(None)),
        }
    }

    let events = &Events::default();
    let body = susp!(in Thread; multi => {
        let clean_up = susp! {
            tick().await;
            stop().await;
            events.push("commit");
            stop().await;
            events.push("closed");
        };
        finally(stop(), clean_up).await
    });
    body.handle(turns()).run().0.unwrap().cancel().run();
    assert_eq!(events.seen(), ["commit", "closed"]);
}

#[test]
fn each_clone_of_a_generator_ends_the_clean_up_that_its_clause_holds() {
    handler! {
        #[modes(multi)]
        fn reporting() handles Db: () -> () uses Yield<u8> {
            roll_back(), k => susp! {
                emit(1).await;
                k.resume(pure(())).await;
            },
        }
    }

    let events = Events::default();
    let mut items = generator::iter(transaction(&events).handle(reporting()));
    assert_eq!(items.next(), Some(1));
    items.clone().cancel();
    items.cancel();
    assert_eq!(events.seen(), ["closed", "outer", "closed", "outer"]);
}

#[test]
fn each_copy_of_a_clause_that_chooses_cleans_up_whether_it_resumes_or_not() {
    handler! {
        #[modes(multi)]
        fn perhaps() handles Db: () -> () uses NonDet {
            roll_back(), k => susp! {
                if flip().await {
                    k.resume(pure(())).await;
                }
            },
        }
    }

    let events = &Events::default();
    let body =
        susp!(in Db, NonDet; multi => finally(roll_back(), susp! { events.push("closed") }).await);
    assert_eq!(body.handle(perhaps()).handle(nondet::all()).run().len(), 2);
    assert_eq!(events.seen(), ["closed"; 2]);
}

#[test]
fn a_clone_that_throws_inside_its_cancelled_original_ends() {
    type Job = Rc<RefCell<Option<Susp<'static, (), Row![], Row![], Multi>>>>;

    handler! {
        #[modes(multi)]
        fn nesting(#[shared] job: Job) handles Db: () -> () uses Yield<u8>, Error<u8> {
            roll_back(), k => {
                let k = Rc::new(k);
                emit(1).await;
                let copy = job.take();
                match copy {
                    Some(copy) => copy.await,
                    None => throw(1).await,
                }
                Rc::unwrap_or_clone(k).resume(pure(())).await;
                pure(())
            }
        }
    }

    let (events, job) = (Events::default(), Job::default());
    let own = events.clone();
    let body = susp!(move in Db, Yield<u8>, Error<u8>; multi => {
        finally(finally(pure(()), roll_back()), susp!(move => own.push("outer"))).await
    });
    let body = body.handle(nesting(job.clone())).handle(error::to_result());
    let Step::Item(1, rest) = body.handle(generator::step()).run() else { panic!() };
    let copy = rest.clone();
    job.replace(Some(susp!(move in; multi => drop(copy.await))));
    rest.cancel().run();
    assert_eq!(events.seen(), ["outer"]);
}

#[test]
fn a_cancellation_may_be_copied_while_a_clause_has_the_rest() {
    handler! {
        #[modes(multi)]
        fn turns<'a, R>() handles Thread: () -> Turn<'a, Row![NonDet, ..R]> uses NonDet, ..R within 'a {
            tick(), k => {
                let rest = k.resume(pure(()));
                flip().await;
                pure(Turn(Some(rest)))
            }
            stop(), k => pure(Turn(Some(k.resume(pure(()))))),
            return () => pure(Turn(None)),
        }
    }

    let events = &Events::default();
    let body = susp!(in Thread, NonDet; multi => {
        let clean_up = susp! {
            tick().await;
            stop().await;
            events.push("closed");
        };
        finally(stop(), clean_up).await
    });
    let rest = body.handle(turns()).handle(nondet::first()).run().unwrap().0.unwrap();
    assert_eq!(rest.cancel().handle(nondet::all()).run().len(), 2);
    assert_eq!(events.seen(), ["closed"; 2]);
}

#[test]
fn copies_of_a_cancellation_that_never_run_add_no_clean_up() {
    type Queue<R> = Rc<RefCell<Vec<Susp<'static, (), Row![Db, ..R], Row![], Multi>>>>;

    handler! {
        #[modes(multi)]
        fn queueing<R>(#[shared] queue: Queue<R>) handles Yield<u8>: () -> () uses Db, ..R within 'static {
            emit(_), k => {
                let rest = k.resume(pure(()));
                roll_back().await;
                queue.borrow_mut().push(rest);
                pure(())
            }
        }

        #[modes(multi)]
        fn wasteful() handles Db: () -> () {
            roll_back(), k => {
                drop([k.clone(), k.clone()]);
                k.resume(pure(()))
            }
        }
    }

    let (events, queue) = (Events::default(), Queue::<Row![]>::default());
    let own = events.clone();
    let body = susp!(move in Yield<u8>, Db; multi => {
        finally(emit(1), susp!(move => { emit(2).await; own.push("closed") })).await
    });
    body.handle(queueing(queue.clone())).handle(wasteful()).run();
    let next = || queue.borrow_mut().pop();
    while let Some(rest) = next() {
        rest.cancel().handle(wasteful()).run();
    }
    assert_eq!(events.seen(), ["closed"]);
}
