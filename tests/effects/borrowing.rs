//! Effects whose types borrow from a local variable.

use hop::effects::generator::Step;
use hop::effects::{Error, NonDet, Reader, State, Writer, Yield};
use hop::effects::{error, generator, nondet, reader, state, writer};
use hop::prelude::*;
use std::fmt::Display;

#[derive(Clone, Debug, PartialEq)]
struct Diagnostic<'a>(&'a str);

#[effectful(Reader<&'a str>, State<Vec<&'a str>>, Writer<&'a str>, Error<Diagnostic<'a>>; once, sendable, multi)]
async fn everything<'a>() -> (&'a str, Vec<&'a str>) {
    let text = reader::ask().await;
    let tail = reader::local(|text: &'a str| &text[4..], reader::ask()).await;
    state::modify(move |seen: &mut Vec<&'a str>| seen.push(tail)).await;
    let short = writer::censor(|word: &'a str| word.get(..2), writer::tell(text));
    let ((), heard) = writer::listen(short).await;
    let fails = susp! { error::throw(Diagnostic(tail)).await };
    (error::catch(fails, |Diagnostic(word)| pure(word)).await, heard)
}

macro_rules! in_each_mode {
    ($($name:ident: $mode:ty),*) => {$(
        #[test]
        fn $name() {
            let text = String::from("one two");
            let body = everything().in_mode::<$mode>().handle(reader::with(&*text));
            let body = body.handle(state::with(Vec::new())).handle(writer::collect());
            let expected = ((("two", vec!["on"]), vec!["two"]), vec!["on"]);
            assert_eq!(body.handle(error::to_result()).run(), Ok(expected));
        }
    )*};
}

mod all_the_standard_effects_borrow {
    use super::*;

    in_each_mode!(once: Once, sendable: Sendable, multi: Multi);
}

#[effectful(State<&'a str>, Error<&'a str>; multi)]
async fn changes_and_throws<'a>(text: &'a str) -> &'a str {
    let fails = susp! {
        state::put(&text[..3]).await;
        error::throw(&text[4..]).await
    };
    error::catch(fails, pure).await
}

#[test]
fn a_borrowed_state_is_rolled_back() {
    let text = String::from("one two");
    let restored = changes_and_throws(&text).handle(error::restoring()).handle(state::with(&*text));
    assert_eq!(restored.run(), (Ok("two"), "one two"));
    let inside = error::transactional(changes_and_throws(&text).handle(state::with(&*text)));
    assert_eq!(inside.run(), Ok(("two", "one two")));
}

#[effectful(Yield<&'a str>)]
async fn words<'a>(text: &'a str) {
    for word in text.split(' ') {
        generator::emit(word).await;
    }
}

#[test]
fn a_generator_yields_borrows_that_outlast_it() {
    let text = String::from("one two");
    let all: Vec<&str> = generator::iter(words(&text)).collect();
    assert_eq!(all, ["one", "two"]);
    let stream = generator::stream(words(&text).allow::<Async>());
    assert!(futures::executor::block_on_stream(stream).eq(all));
}

#[test]
fn a_writer_passes_borrows_to_a_function() {
    thread_local!(static LENGTH: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let text = String::from("four");
    writer::tell(&*text).handle(writer::for_each(|word: &str| LENGTH.set(word.len()))).run();
    assert_eq!(LENGTH.get(), 4);
}

#[test]
fn a_paused_local_outlasts_the_handler_that_began_it() {
    let text = String::from("one two");
    let body = susp!(in Yield<&str>, Reader<&str> => {
        let inner = susp! {
            generator::emit(reader::ask().await).await;
            reader::ask().await
        };
        (reader::local(|text: &str| &text[4..], inner).await, reader::ask().await)
    });
    let first = body.handle(generator::step()).handle(reader::with(&*text)).run();
    let Step::Item("two", rest) = first else { panic!("{first:?}") };
    let last = rest.handle(reader::with(&text[..3])).run();
    assert!(matches!(last, Step::Done(("two", "one"))), "{last:?}");
}

effect! {
    Stack<'s, #[borrows] T: 's, Tag = ()> {
        fn push(name: &'s str, value: &'s T);
        fn find(name: &str) -> Option<&'s T>;
        fn show(prefix: impl Display + 's) -> String;
        fn framed<A>(body: Susp<A>, each: impl FnMut(&T) -> &'s str) -> (A, Vec<&'s str>);
    }
}

handler! {
    #[modes(once, multi)]
    fn stack<'s, #[borrows] T, A>(mut items: Vec<(&'s str, &'s T)>) handles Stack<'s, T>: A -> A {
        push(name, value), k => {
            items.push((name, value));
            k.resume(items, pure(()))
        }
        find(name), k => {
            let found = items.iter().find(|item| item.0 == name).map(|item| item.1);
            k.resume(items, pure(found))
        }
        show(prefix), k => {
            let shown = format!("{prefix}{}", items.len());
            k.resume(items, pure(shown))
        }
        framed(body, mut each), k => {
            let names: Vec<_> = items.iter().map(|item| each(item.1)).collect();
            k.resume(items, susp! { (body.await, names) })
        }
    }
}

#[test]
fn a_declared_effect_has_lifetimes_and_parameters_that_borrow() {
    #[effectful(Stack<'s, Diagnostic<'s>>, NonDet; multi)]
    async fn search<'s>(items: &'s [Diagnostic<'s>]) -> (bool, (String, Vec<&'s str>)) {
        let item = &items[nondet::choose(0..items.len()).await];
        push(item.0, item).await;
        (find("b").await.is_some(), framed(show(item.0), |item: &Diagnostic<'s>| item.0).await)
    }

    let text = String::from("ab");
    let items = [Diagnostic(&text[..1]), Diagnostic(&text[1..])];
    let all = search(&items).handle(stack(Vec::new())).handle(nondet::all()).run();
    assert_eq!(all, [(false, ("a1".into(), vec!["a"])), (true, ("b1".into(), vec!["b"]))]);
}

#[test]
fn a_parameter_that_does_not_ask_to_borrow_is_static_without_saying() {
    handler! {
        fn boxing<'a, T, A>(mut all: Vec<Box<dyn std::any::Any>>) handles Yield<(&'a str, T)>: A -> usize {
            emit((_, item)), k => {
                all.push(Box::new(item));
                k.resume(all, pure(()))
            }
            return _ => pure(all.len()),
        }
    }

    let text = String::from("a");
    assert_eq!(generator::emit((&*text, 1)).handle(boxing(Vec::new())).run(), 1);
}
