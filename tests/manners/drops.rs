//! Each function is written once, and made both plain and effectful.

use crate::common::*;
use hop::prelude::*;
use std::sync::Mutex;

#[derive(Default)]
struct Events(Mutex<Vec<&'static str>>);

impl Events {
    fn note(&self, event: &'static str) -> u32 {
        self.0.lock().unwrap().push(event);
        0
    }

    fn guard(&self, name: &'static str) -> Guard<'_> {
        Guard(self, name)
    }

    fn take(&self) -> Vec<&'static str> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

#[derive(Clone)]
struct Guard<'a>(&'a Events, &'static str);

impl Guard<'_> {
    fn zero(&self) -> u32 {
        0
    }
}

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.0.note(self.1);
    }
}

/// The plain twin awaits this in place of the operation.
mod plain {
    pub async fn ask() -> u32 {
        7
    }
}

macro_rules! twins {
    ($mode:ident, $events:ident, fn($($parameters:tt)*) $body:block, $($argument:expr),*) => {{
        #[effectful(Ask; $mode)]
        async fn effectful($($parameters)*) -> u32 $body

        let $events = &Events::default();
        let expected = {
            use plain::ask;
            async fn twin($($parameters)*) -> u32 $body
            (futures::executor::block_on(twin($($argument),*)), $events.take())
        };
        assert_eq!((run(effectful($($argument),*)), $events.take()), expected);
        expected.1
    }};
}

macro_rules! tests {
    ($mode:ident) => {
        #[test]
        fn unused_and_ignored_arguments_live_to_the_end() {
            let order = twins!(
                $mode,
                events,
                fn(events: &Events, _unused: Guard<'_>, _: Guard<'_>) {
                    let n = ask().await;
                    n + events.note("body")
                },
                events,
                events.guard("unused"),
                events.guard("ignored")
            );
            assert_eq!(order, ["body", "ignored", "unused"]);
        }

        #[test]
        fn a_partly_destructured_argument_lives_to_the_end() {
            let order = twins!(
                $mode,
                events,
                fn(events: &Events, (_kept, _): (Guard<'_>, Guard<'_>)) {
                    let n = ask().await;
                    n + events.note("body")
                },
                events,
                (events.guard("left"), events.guard("right"))
            );
            assert_eq!(order, ["body", "left", "right"]);
        }

        #[test]
        fn temporaries_of_the_last_expression_go_before_locals_and_arguments() {
            let order = twins!(
                $mode,
                events,
                fn(events: &Events, _argument: Guard<'_>) {
                    let _local = events.guard("local");
                    ask().await;
                    events.guard("temporary").zero()
                },
                events,
                events.guard("argument")
            );
            assert_eq!(order, ["temporary", "local", "argument"]);
        }

        #[test]
        fn a_suspension_that_never_ran_drops_its_arguments() {
            #[effectful(Ask; $mode)]
            async fn ignore(_: Guard<'_>) {}

            let events = Events::default();
            let body = ignore(events.guard("argument"));
            events.note("made");
            drop(body);
            assert_eq!(events.take(), ["made", "argument"]);
        }

        #[test]
        fn an_unused_receiver_lives_to_the_end() {
            #[derive(Clone)]
            struct Holder<'a>(#[expect(dead_code)] Guard<'a>);

            impl Holder<'_> {
                #[effectful(Ask; $mode)]
                async fn finish(self, events: &Events) {
                    ask().await;
                    events.note("body");
                }
            }

            let events = Events::default();
            run(Holder(events.guard("self")).finish(&events));
            assert_eq!(events.take(), ["body", "self"]);
        }
    };
}

in_every_mode!(tests);

/// A plain function would leak its value here.
#[test]
fn a_clauses_value_is_dropped_when_a_parameters_destructor_panics() {
    struct Bomb;

    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("the parameter's destructor");
        }
    }

    handler! {
        fn replacing<'a, A>(bomb: Option<Bomb>, guard: Option<Guard<'a>>) handles Ask: A -> A {
            ask(), k => k.resume(None, guard, pure(1)),
        }
    }

    let events = &Events::default();
    let in_clause = || ask().handle(replacing(Some(Bomb), Some(events.guard("parameter")))).run();
    assert!(std::panic::catch_unwind(in_clause).is_err());
    assert_eq!(events.take(), ["parameter"]);

    let at_return =
        || susp!(in Ask => events.guard("value")).handle(replacing(Some(Bomb), None)).run();
    assert!(std::panic::catch_unwind(at_return).is_err());
    assert_eq!(events.take(), ["value"]);
}
