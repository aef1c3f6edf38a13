//! A cancellation waits for a stored continuation, which an answer would resume under calls that could be native.

use crate::ledger::leak;
use hop::effects::generator::{self, Yield, emit};
use hop::finally;
use hop::prelude::*;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

effect! {
    Db { fn roll_back(); }
    Quit { fn quit(); }
}

type Stash<R> = Rc<RefCell<Option<Susp<'static, (), R>>>>;

struct Paused<R>(Option<Susp<'static, Self, R>>);

handler! {
    fn storing<R>(#[shared] stash: Stash<Row![Yield<u8>, ..R]>)
        handles Db: () -> () uses Yield<u8>, ..R within 'static
    {
        roll_back(), k => {
            stash.replace(Some(k.resume(pure(()))));
            emit(1).await;
            emit(2).await;
            pure(())
        }
    }

    /// Pauses at the first item. At the second it quits, and hides its continuation from the cancellation.
    fn pausing<R>() handles Yield<u8>: () -> Paused<Row![Quit, ..R]> uses Quit, ..R within 'static {
        emit(item), k => {
            if item == 1 {
                pure(Paused(Some(k.resume(pure(())))))
            } else {
                leak(k);
                quit().await;
                pure(Paused(None))
            }
        }
        return () => pure(Paused(None)),
    }

    fn cleaning_up<'s, A>(#[shared] stash: Stash<Row![Yield<u8>]>, #[shared] length: &'s Cell<Option<usize>>)
        handles Quit: A -> ()
    {
        quit(), _ => susp! {
            let job = stash.take().unwrap().handle(generator::for_each(|_: u8| ()));
            length.set(Some(finally(susp! { vec![7u8; 100] }, job).await.len()));
        },
        return _ => pure(()),
    }
}

#[test]
fn the_cancellation_goes_on_before_that_answer_runs() {
    let (stash, length, rest) = (Stash::default(), Cell::new(None), Cell::new(None));
    let body = susp!(in Db, Yield<u8> => finally(pure(()), roll_back()).await);
    let body = body.handle(storing(stash.clone()));
    let first = susp!(move in Yield<u8>, Quit => body.await).handle(pausing());
    susp!(in Quit => rest.set(first.await.0)).handle(cleaning_up(stash.clone(), &length)).run();
    rest.take().unwrap().handle(cleaning_up(stash.clone(), &length)).cancel().run();
    assert!(stash.take().is_some(), "the stored continuation has run");
    assert_eq!(length.get(), None);
}
