use hop::prelude::*;
use ui_tests::*;

#[test]
fn an_argument_is_used_or_copied_before_k() {
    handler! {
        fn sum(last: String) handles Log: usize -> usize {
            log(line), k => susp! {
                let (length, copy) = (line.len(), line.to_owned());
                k.resume(copy, pure(())).await + length
            },
            return x => pure(x + last.len() * 10),
        }
    }

    let body = susp!(in Log => {
        log("abc").await;
        100
    });
    assert_eq!(body.handle(sum(String::new())).run(), 133);
}

#[test]
fn escape_takes_a_copy_and_performs_outside_the_handler() {
    handler! {
        fn stop() handles Apply: u32 -> u32 uses State<u32> {
            apply(change), k => k.resume(susp! {
                let changed = change(1);
                escape(susp! { changed + get().await }).await
            }),
        }
    }

    let inner = susp!(in Apply, State<u32> => apply(|n| n + 1).await).handle(state(100_u32));
    let body = susp!(in Apply, State<u32> => inner.await.0);
    assert_eq!(body.handle(stop()).handle(state(10)).run().0, 12);
}
