use hop::prelude::*;
use std::rc::Rc;
use std::sync::Mutex;
use ui_tests::*;

#[effectful(Flip; multi)]
async fn work(lock: &Mutex<bool>) -> bool {
    match *lock.lock().unwrap() {
        true => flip().await,
        false => false,
    };
    pure(lock.lock().is_ok()).await;
    let _both = lock.lock().is_ok() & flip().await;
    if let Some(_) = Some(Rc::new(0)) {
        flip().await;
    }
    for _ in [Rc::new(0)] {
        flip().await;
    }
    let _first = matches!(lock.lock(), Ok(_)) & flip().await;
    let _second = match Rc::new(0) { _ => true } & flip().await;
    pure((Rc::new(0), true).1).await;
    let _extended = &lock.lock();
    flip().await
}

// This case is here for its warnings. It has to fail, and only a lint leaves those in place.
#[deny(unused_variables)]
fn main() {
    let unused = work; //~ unused variable
}
