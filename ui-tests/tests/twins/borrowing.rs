use hop::effects::generator::{self, Step};
use hop::effects::{Reader, Yield, reader};
use hop::prelude::*;

#[test]
fn a_tag_tells_two_lifetimes_apart() {
    enum Other {}

    #[effectful(Reader<&'a str>, Reader<&'b str, Other>)]
    async fn first<'a, 'b>() -> &'a str {
        reader::ask().await
    }

    let text = String::from("word");
    let body = first().handle(reader::with::<_, Other, _>("other"));
    assert_eq!(body.handle(reader::with(text.as_str())).run(), "word");
}

#[test]
fn an_operation_takes_a_reference_with_a_lifetime_of_its_effect() {
    effect! { Show<'s, #[borrows] T: 's> { fn show(value: &'s T) -> !; } }

    handler! {
        fn shown<'s, #[borrows] T: 's, A>() handles Show<'s, T>: A -> &'s T {
            show(value), _ => pure(value),
            return _ => unreachable!(),
        }
    }

    let text = String::from("word");
    assert_eq!(*show(&text.as_str()).handle(shown()).run(), "word");
}

#[test]
fn the_text_outlasts_a_kept_continuation() {
    let text = String::from("word");
    let body = susp!(in Yield<&str>, Reader<&str> => generator::emit(reader::ask().await).await);
    let paused = body.handle(generator::step()).handle(reader::with(text.as_str())).run();
    assert!(matches!(paused, Step::Item("word", _)));
}

#[test]
fn a_trait_object_in_a_row_is_static_and_a_block_infers_its_lifetimes() {
    #[effectful(Reader<&'a dyn Fn() -> u8>, Yield<Box<dyn Fn() -> u8>>)]
    async fn boxing<'a>() {
        let number = (reader::ask().await)();
        generator::emit::<Box<dyn Fn() -> u8>>(Box::new(move || number)).await;
    }

    let seven = 7;
    let number: &dyn Fn() -> u8 = &|| seven;
    let body = susp!(in Yield<Box<dyn Fn() -> u8>>, Reader<&dyn Fn() -> u8> => boxing().await);
    let mut items = generator::iter(body.handle(reader::with(number)));
    assert_eq!(items.next().map(|item| item()), Some(7));
}
