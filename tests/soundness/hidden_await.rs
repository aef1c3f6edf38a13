//! A future that a macro awaits out of hop's sight is given the machine's own `Context`.

use crate::common::*;
use hop::prelude::*;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

macro_rules! poll_unseen {
    ($poll:expr) => {
        poll_fn($poll).await
    };
}

macro_rules! suite {
    ($mode:ident) => {
        #[test]
        fn it_overwrites_the_context() {
            let body = susp!(in Ask, Pause; $mode => {
                poll_unseen!(|cx| {
                    *cx = Context::from_waker(Waker::noop());
                    Poll::Ready(())
                });
                let first = susp! { ask().await }.await;
                pause().await;
                [first, ask().await]
            });
            let rest = body.handle(steps()).handle(answer(1)).run().paused();
            assert_eq!(rest.handle(answer(2)).run().done(), [1, 2]);
        }

        #[test]
        fn it_polls_another_task_with_the_context() {
            let mut task = susp!(in Ask; $mode => ask().await).handle(answer(2)).into_future();
            let body = susp!(in Ask; $mode => {
                [poll_unseen!(|cx| Pin::new(&mut task).poll(cx)), ask().await]
            });
            assert_eq!(body.handle(answer(1)).run(), [2, 1]);
        }
    };
}

in_modes!(suite: once, sendable);
