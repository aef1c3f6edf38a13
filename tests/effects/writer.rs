use hop::effects::writer::{self, Writer, censor, listen, tell};
use hop::effects::{Error, NonDet, error, nondet};
use hop::prelude::*;
use std::sync::mpsc;

in_every_mode! {
    #[test]
    fn listen_hears_its_own_body_and_changes_no_output() {
        let body = body!(Writer<u8> => {
            tell(1).await;
            let heard = listen(susp! {
                tell(2).await;
                listen(tell(3)).await.1
            })
            .await;
            tell(4).await;
            (heard, listen(pure(())).await.1)
        });
        let (heard, all) = body.handle(writer::collect()).run();
        assert_eq!(heard, ((vec![3], vec![2, 3]), vec![]));
        assert_eq!(all, [1, 2, 3, 4]);
    }

    #[test]
    fn censors_compose_from_the_inside_out_and_end_with_their_bodies() {
        let body = body!(Writer<u8> => {
            let inner = censor(|n| (n != 2).then_some(n + 1), susp! {
                for n in 1..=3 {
                    tell(n).await;
                }
            });
            censor(|n| Some(n * 10), inner).await;
            censor(Some, tell(5)).await;
        });
        assert_eq!(body.handle(writer::collect()).run().1, [20, 40, 5]);
    }

    #[test]
    fn listen_hears_the_censors_inside_it_only() {
        let body = body!(Writer<u8> => {
            censor(|n| Some(n * 10), listen(censor(|n| Some(n + 1), tell(1)))).await.1
        });
        assert_eq!(body.handle(writer::collect()).run(), (vec![2], vec![20]));
    }

    #[test]
    fn a_throw_loses_no_output() {
        let body = || body!(Writer<u8>, Error<()> => {
            let throwing = censor(|n| Some(n + 1), listen(susp! {
                tell(1).await;
                error::throw(()).await;
            }));
            error::catch(susp! { throwing.await; }, |()| tell(7)).await;
        });
        let inside = body().handle(writer::collect()).handle(error::to_result());
        assert_eq!(inside.run(), Ok(((), vec![2, 7])));
        let outside = body().handle(error::to_result()).handle(writer::collect());
        assert_eq!(outside.run(), (Ok(()), vec![2, 7]));
    }
}

#[test]
fn for_each_gets_each_item_at_once() {
    let (sender, receiver) = mpsc::channel();
    let body = susp!(in Writer<u8> => {
        listen(censor(|n| Some(n + 1), susp! {
            tell(1).await;
            receiver.try_recv()
        }))
        .await
    });
    let handled = body.handle(writer::for_each(move |n| sender.send(n).unwrap()));
    assert_eq!(handled.run(), (Ok(2), vec![2]));
}

#[test]
fn listen_hears_one_alternative() {
    let body = susp!(in Writer<u8>, NonDet; multi => {
        listen(susp! {
            tell(1).await;
            tell(nondet::choose([2, 3]).await).await;
        })
        .await
        .1
    });
    let shared = body.clone().handle(nondet::all()).handle(writer::collect());
    assert_eq!(shared.run(), (vec![vec![1, 2], vec![1, 3]], vec![1, 2, 3]));
    let copied = body.handle(writer::collect()).handle(nondet::all());
    assert_eq!(copied.run(), [(vec![1, 2], vec![1, 2]), (vec![1, 3], vec![1, 3])]);
}
