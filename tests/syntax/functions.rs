use crate::common::*;
use hop::prelude::*;
use std::fmt::Display;

trait Shape {
    #[effectful(Log)]
    async fn area(&self) -> u32;

    #[effectful(Log)]
    async fn describe(&self, unit: &str) -> String {
        format!("{} {unit}", self.area().await)
    }
}

struct Square(u32);

impl Shape for Square {
    #[effectful(Log)]
    async fn area(&self) -> u32 {
        log("square").await;
        self.0 * self.0
    }
}

#[test]
fn trait_methods_work_through_dyn() {
    let shape: Box<dyn Shape> = Box::new(Square(3));
    let (text, all) = shape.describe("m²").handle(lines(Vec::new())).run();
    assert_eq!((text.as_str(), all), ("9 m²", vec!["square".to_owned()]));
}

struct Stack<T>(Vec<T>);

impl<T: Display> Stack<T> {
    #[effectful]
    async fn of(item: T) -> Self {
        Self(vec![item])
    }

    #[effectful(Log)]
    async fn push(&mut self, item: T) {
        log(&item.to_string()).await;
        self.0.push(item);
    }

    #[effectful(Abort)]
    async fn top(&mut self, _why: &str) -> &mut T {
        match self.0.last_mut() {
            Some(top) => top,
            None => abort().await,
        }
    }

    #[effectful]
    async fn reversed(mut self) -> Vec<T> {
        self.0.reverse();
        self.0
    }
}

#[test]
fn methods_take_each_kind_of_receiver() {
    let body = susp!(in Log, Abort => {
        let mut stack = Stack::of(1).await;
        stack.push(2).await;
        *stack.top(&String::from("short-lived")).await += 5;
        stack.reversed().await
    });
    assert_eq!(body.handle(attempt()).handle(lines(Vec::new())).run().0, Some(vec![7, 1]));
}

#[test]
fn arguments_are_generic_borrowed_or_destructured() {
    #[effectful(Log)]
    async fn show<'a, T: Display + ?Sized, const N: usize>(
        first: &'a T,
        (second, _): (impl Display, u8),
        rest: &[impl Display; N],
        mut count: usize,
    ) -> &'a T {
        count += rest.len();
        log(&format!("{first} {second} {count}")).await;
        first
    }

    #[effectful]
    async fn trimmed(text: &str) -> &str {
        text.trim()
    }

    let body = susp!(in Log => trimmed(show(" a", (2, 0), &['x'], 1).await).await);
    assert_eq!(body.handle(lines(Vec::new())).run(), ("a", vec![" a 2 2".to_owned()]));
}

#[test]
fn a_function_of_references_is_higher_ranked() {
    #[effectful]
    async fn length(text: &str) -> usize {
        text.len()
    }

    fn apply(function: impl Fn(&str) -> Susp<'_, usize>) -> usize {
        function(&String::from("abc")).run()
    }

    assert_eq!(apply(length), 3);
}

#[test]
fn return_and_question_mark_coerce_to_the_declared_type() {
    #[effectful(State<&'static str>)]
    async fn parsed() -> Result<Box<dyn Display>, Box<dyn std::error::Error>> {
        if get().await.is_empty() {
            return Ok(Box::new("nothing"));
        }
        Ok(Box::new(get().await.parse::<u8>()?))
    }

    let run = |text| parsed().handle(state(text)).run().0.ok().map(|shown| shown.to_string());
    assert_eq!(["", "7", "x"].map(run), [Some("nothing".into()), Some("7".into()), None]);
}

#[test]
fn a_function_gives_impl_trait_or_never() {
    #[effectful(State<u8>)]
    async fn upto() -> impl Iterator<Item = u8> {
        0..get().await
    }

    #[effectful(Abort)]
    async fn fail() -> ! {
        abort().await
    }

    assert_eq!(upto().handle(state(3)).run().0.count(), 3);
    let body = susp!(in Abort => if upto().handle(state(0)).await.0.count() == 0 { fail().await } else { 1 });
    assert_eq!(body.handle(attempt()).run(), None);
}
