//! Clean-up that pauses, and handlers that keep the rest.

use crate::common::Events;
use hop::effects::generator::{Yield, emit};
use hop::finally;
use hop::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;

#[effectful(Yield<u8>; once, sendable, multi)]
pub async fn farewell(name: &'static str, events: &Events) {
    emit(8).await;
    emit(9).await;
    events.push(name);
}

effect! { pub Db { fn roll_back(); } }

#[effectful(Db; once, sendable, multi)]
pub async fn transaction(events: &Events) {
    let close = susp! {
        roll_back().await;
        events.push("closed");
    };
    finally(finally(pure(()), close), susp! { events.push("outer") }).await;
    events.push("went on");
}

effect! { pub Thread { fn tick(); fn stop(); } }

pub struct Turn<'a, R>(pub Option<Susp<'a, Self, R>>);

handler! {
    pub fn one_turn<'a, R>() handles Thread: () -> Turn<'a, R> uses ..R within 'a {
        tick(), k => {
            let Turn(rest) = k.resume(pure(())).await;
            pure(Turn(rest))
        }
        stop(), k => pure(Turn(Some(k.resume(pure(()))))),
        return () => pure(Turn(None)),
    }
}

pub type Queue<R> = Rc<RefCell<Vec<Susp<'static, (), R>>>>;

handler! {
    pub fn queueing<R>(#[shared] queue: Queue<R>) handles Yield<u8>: () -> () uses ..R within 'static {
        emit(_), k => {
            queue.borrow_mut().push(k.resume(pure(())));
            pure(())
        }
    }
}
