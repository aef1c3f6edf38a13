use hop::Continuation;
use hop::prelude::*;

effect! { Pause { fn pause(); } }

fn shorten<'a>(body: Susp<'static, &'static str>) -> Susp<'a, &'a str> {
    body
}

/// A continuation that accepts short-lived resumptions accepts lasting ones.
fn lengthen<'a, T>(
    k: Continuation<'a, 'a, (), T, (), Row![Pause]>,
) -> Continuation<'static, 'a, (), T, (), Row![Pause]> {
    k
}

#[test]
fn a_suspension_is_covariant_in_its_lifetime_and_value() {
    let text = String::from("local");
    let bodies = [shorten(susp! { "static" }), susp! { text.as_str() }];
    assert_eq!(bodies.map(Susp::run), ["static", "local"]);
}

#[test]
fn a_continuation_is_contravariant_in_its_call_site() {
    struct Paused<'a, R>(Option<Continuation<'a, 'a, (), Self, (), Row![Pause], R>>);

    handler! {
        fn first<'a, R>() handles Pause: () -> Paused<'a, R> uses ..R within 'a {
            pause(), k => pure(Paused(Some(k))),
            return () => pure(Paused(None)),
        }
    }

    let k = pause().handle(first()).run().0.unwrap();
    assert!(lengthen(k).resume(pure(())).run().0.is_none());
}
