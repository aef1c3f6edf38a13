//! Just enough of an executor.

use crate::ledger::leak;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake};

pub fn yield_now() -> impl Future<Output = ()> {
    let mut has_yielded = false;
    poll_fn(move |cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
}

/// Unlike an executor, it fails where the task would hang.
#[track_caller]
pub fn finish<T>(task: impl IntoFuture<Output = T>) -> T {
    const MOST_POLLS: u32 = 200_000;

    struct Woken(AtomicBool);

    impl Wake for Woken {
        fn wake(self: Arc<Self>) {
            self.0.store(true, Relaxed);
        }
    }

    let (mut task, woken) = (pin!(task.into_future()), Arc::new(Woken(AtomicBool::new(false))));
    // A leaked branch keeps a waker, which points into this and so would not make it reachable.
    leak(woken.clone());
    for _ in 0..MOST_POLLS {
        if let Poll::Ready(value) =
            task.as_mut().poll(&mut Context::from_waker(&woken.clone().into()))
        {
            return value;
        }
        assert!(woken.0.swap(false, Relaxed), "nothing will wake the task");
    }
    panic!("the task keeps waking itself")
}
