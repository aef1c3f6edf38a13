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

#[test]
fn a_local_macro_awaits_in_the_row_of_the_block_that_calls_it() {
    #[effectful]
    async fn work() -> u8 {
        macro_rules! asked {
            () => {
                reader::ask().await
            };
        }

        susp!(in Reader<u8> => asked!()).handle(reader::with(7)).await
    }

    assert_eq!(work().run(), 7);
}

#[test]
fn an_item_of_a_block_may_take_the_name_of_its_effect() {
    let body = susp!(in Reader<u8> => {
        struct Reader<T>(T);
        Reader(reader::ask().await).0
    });
    assert_eq!(body.handle(reader::with(7)).run(), 7);
}

#[test]
fn escape_performs_the_tail_that_its_continuation_has() {
    use ui_tests::{Ask, ask};

    handler! {
        fn leaving<'a, A, R>(answer: Option<Susp<'a, A, R>>) handles Ask: A -> A uses ..R {
            ask(), k => k.resume(None, susp! { escape(answer.unwrap()).await }),
        }
    }

    let answer = susp!(in Reader<u32> => reader::ask().await);
    let body = susp!(in Ask, Reader<u32> => ask().await + 1).handle(leaving(Some(answer)));
    assert_eq!(body.handle(reader::with(7)).run(), 7);
}

#[test]
fn a_method_with_a_parameter_for_its_mode_keeps_the_lifetimes_of_its_arguments() {
    struct Picker;

    impl Picker {
        #[effectful(; M in once, sendable)]
        async fn pick<'a, M>(
            &self,
            words: &[&'a str],
            others: &[&str],
            index: Susp<'_, usize, hop::Row![], Row![], M>,
        ) -> &'a str {
            words[index.await + others.len()]
        }
    }

    let text = String::from("word");
    assert_eq!(Picker.pick(&["", &text], &[""], susp! { 0 }).run(), "word");
}

#[test]
fn a_row_may_hide_a_lifetime_in_a_path_or_a_type_in_a_macro() {
    #[derive(Clone)]
    struct Word<'s>(&'s str);

    macro_rules! number {
        () => {
            u8
        };
    }

    #[effectful(Reader<number!()>)]
    async fn read() -> u8 {
        reader::ask().await
    }

    let word = susp!(in Reader<Word> => susp! { reader::ask().await }.await);
    assert_eq!(word.handle(reader::with(Word("word"))).run().0, "word");
    assert_eq!(read().handle(reader::with(7)).run(), 7);
}
