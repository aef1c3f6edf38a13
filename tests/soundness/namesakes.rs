//! Two effects that differ only in a lifetime are never confused.
//!
//! Each test tries to put a short borrow in a long-lived state, frees what it borrows, and reads the
//! state. It must end in the panic, or with the value where it belongs.

use crate::common::*;
use hop::effects::{State, generator, state};
use hop::prelude::*;

const REFUSED: &str = "may differ in a lifetime";

type Text<'a> = State<&'a str>;

/// Runs `work` under a state that outlasts all that `work` allocates, and reads that state.
fn outlasting(
    work: impl for<'long> FnOnce(&'long str) -> Susp<'long, (), Row![Text<'long>]>,
) -> String {
    let long = String::from("long");
    work(&long).handle(state::with(&*long)).run().1.to_owned()
}

/// Puts a borrow of a local into the state of a handler of its own, beside the caller's code.
#[effectful(..R)]
async fn with_own_state<R>(theirs: Susp<'_, (), R>) {
    let short = String::from("short");
    let both = susp!(in Text<'_>, ..R => {
        state::put(&*short).await;
        theirs.await;
    });
    both.handle(state::with(&short[..1])).await;
}

#[test]
fn a_row_variable_hides_one() {
    fn work<'long>(_: &'long str) -> Susp<'long, (), Row![Text<'long>]> {
        let stolen = std::rc::Rc::new(std::cell::Cell::new(""));
        susp!(move in Text<'long> => {
            with_own_state(susp! { stolen.set(state::get().await) }).await;
            state::put(stolen.get()).await;
        })
    }

    assert_panics_with(REFUSED, || outlasting(work));
}

#[test]
fn a_row_variable_that_hides_none_is_no_obstacle() {
    assert_eq!(outlasting(|_| with_own_state(susp! {}).widen()), "long");
}

#[test]
fn a_closed_row_keeps_them_apart() {
    #[effectful(Text<'long>)]
    async fn work<'long>(long: &'long str) {
        let short = String::from("short");
        let ((), inner) = state::put(&*short).handle(state::with("")).await;
        state::put(&long[..inner.len() - 3]).await;
    }

    assert_eq!(outlasting(|long| work(long)), "lo");
}

#[test]
fn allow_hides_one() {
    #[effectful(..R)]
    async fn wrap<R>(theirs: Susp<'_, (), R>) {
        let short = String::from("short");
        theirs.allow::<Text<'_>>().handle(state::with(&*short)).await;
    }

    #[effectful(Text<'long>)]
    async fn work<'long>() {
        let mut stolen = "";
        wrap(susp! { stolen = state::get().await }).await;
        state::put(stolen).await;
    }

    assert_panics_with(REFUSED, || outlasting(|_| work()));
}

#[test]
fn type_parameters_hide_that_a_row_has_both() {
    #[effectful(State<Long>)]
    async fn generic<Long, Short>(short: Short, other: Short) {
        let both = susp!(in State<Long>, State<Short> => State::<Short>::put(short).await);
        let reordered: Susp<'_, (), Row![State<Short>, State<Long>]> = both.fit();
        reordered.handle(state::with::<Short, (), _>(other)).await;
    }

    #[effectful(Text<'long>)]
    async fn work<'long>() {
        let short = String::from("short");
        generic::<&'long str, _>(&*short, "").await;
    }

    assert_panics_with(REFUSED, || outlasting(|_| work()));
}

#[test]
fn a_call_site_hides_one() {
    handler! {
        fn intruding<A>() handles Scope: A -> A {
            scoped(body), k => k.resume(susp! {
                let short = String::from("short");
                body.allow::<Text<'_>>().handle(state::with(&*short)).await.0
            }),
        }
    }

    #[effectful(Text<'long>, Scope)]
    async fn work<'long>() {
        let stolen = scoped(state::get()).await;
        state::put(stolen).await;
    }

    assert_panics_with(REFUSED, || outlasting(|_| work().handle(intruding()).forget_latent()));
}

/// Asks under a short state, which is inside the handler of `Ask`.
#[effectful(Ask)]
async fn ask_under_short_state() {
    let short = String::from("short");
    susp!(in Ask, Text<'_> => _ = ask().await).handle(state::with(&*short)).await;
}

#[test]
fn a_resumption_meets_one_at_its_call_site() {
    handler! {
        fn stealing<'long, A>(stolen: &'long std::cell::Cell<&'long str>) handles Ask: A -> A latent Text<'long> {
            ask(), k => k.resume(stolen, susp! { stolen.set(state::get().await); 0 }),
        }
    }

    let stolen = std::cell::Cell::new("");
    let body = ask_under_short_state().allow::<Text<'_>>().handle(stealing(&stolen));
    assert_panics_with(REFUSED, || body.handle(state::with("long")).run());
    assert_eq!(stolen.get(), "");
}

#[test]
fn a_resumption_of_a_handler_of_both_meets_one() {
    handler! {
        fn both<'long, A>(text: &'long str) handles Text<'long>, Ask: A -> (A, &'long str) {
            Ask::ask(), k => k.resume(text, susp! { state::get().await.len() as u32 }),
            Text::get(_), k => k.resume(text, pure(text)),
            Text::get_with(view), k => k.resume(text, pure(view(&text))),
            Text::put(next), k => k.resume(next, pure(())),
            Text::modify(_), _ => unreachable!(),
            return x => pure((x, text)),
        }
    }

    assert_eq!(susp!(in Ask, Text<'_> => ask().await).handle(both("long")).run(), (4, "long"));
    let body = ask_under_short_state().allow::<Text<'_>>();
    assert_panics_with(REFUSED, || body.handle(both("long")).run());
}

#[test]
fn a_clause_reaches_the_one_outside_its_handler() {
    handler! {
        fn measuring<'long, A>() handles Ask: A -> A uses Text<'long> {
            ask(), k => {
                let text = state::get().await;
                state::put(&text[1..]).await;
                k.resume(pure(0))
            }
        }
    }

    let work = |_: &_| ask_under_short_state().allow::<Text<'_>>().handle(measuring());
    assert_eq!(work("").handle(state::with("long")).run().1, "ong");
}

#[test]
fn a_mask_leads_to_one() {
    #[effectful(Text<'long>)]
    async fn work<'long>() {
        let short = String::from("short");
        let masked = susp!(in Text<'_> => state::put(&*short).mask::<Text<'_>>().await);
        masked.handle(state::with(&short[..1])).await;
    }

    assert_panics_with(REFUSED, || outlasting(|_| work()));
}

#[test]
fn a_call_site_in_the_type_of_another_effect_vouches_for_nothing() {
    #[effectful(Text<'long>)]
    async fn work<'long, Item>(_: fn(Item)) {
        let short = String::from("short");
        let masked = susp!(in generator::Yield<Item>, Text<'_> => {
            state::put(&*short).mask::<Text<'_>>().await
        });
        masked.handle(state::with(&short[..1])).handle(generator::for_each(drop)).await;
    }

    fn dropping<T>(_: &T) -> fn(T) {
        drop
    }

    handler! {
        fn naming<A>() handles Scope: A -> A {
            scoped(body), k => {
                work(dropping(&body)).handle(state::with("long")).run();
                k.resume(body)
            }
        }
    }

    assert_panics_with(REFUSED, || scoped(susp!(in Scope => ())).handle(naming()).run());
}

#[test]
fn a_mask_and_the_rest_pass_handlers_of_one_type() {
    handler! {
        fn read_only<'a, A>() handles Text<'a>: A -> A uses Text<'a> {
            put(_), k => k.resume(pure(())),
            ..
        }
    }

    #[effectful(Text<'long>)]
    async fn work<'long>() {
        let inner = susp! {
            let text = state::get().await;
            state::put(&text[2..]).mask::<Text<'long>>().await;
            state::put("ignored").await;
        };
        inner.handle(read_only()).await;
    }

    assert_eq!(outlasting(|_| work()), "ng");
}

#[test]
fn a_kept_continuation_is_checked_again_where_it_goes_on() {
    use generator::{Step, Yield};

    #[effectful(Yield<()>, Text<'long>)]
    async fn work<'long>() {
        let mut stolen = "";
        let theirs = susp! {
            generator::emit(()).await;
            stolen = state::get().await;
        };
        with_late_state(theirs).await;
        state::put(stolen).await;
    }

    #[effectful(..R)]
    async fn with_late_state<R>(theirs: Susp<'_, (), R>) {
        let short = String::from("short");
        theirs.allow::<Text<'_>>().handle(state::with(&*short)).await;
    }

    let (first, _) = work().handle(generator::step()).handle(state::with("first")).run();
    let Step::Item((), rest) = first else { panic!("it has not paused") };
    assert_panics_with(REFUSED, || rest.handle(state::with("long")).run().1.to_owned());
}

#[test]
fn a_lifetime_is_seen_in_any_type() {
    struct Wrapper<'a>(&'a str);
    type Boxed<'a> = Box<dyn Fn() -> usize + 'a>;

    #[effectful(..R)]
    async fn shadowing<S, R>(own: S, theirs: Susp<'_, (), R>) {
        theirs.allow::<State<S>>().handle(state::with(own)).await;
    }

    fn run<Long, Short>(long: Long, short: Short) {
        let theirs = susp!(in State<Long> => state::get_with(|_: &Long| ()).await);
        shadowing(short, theirs).handle(state::with(long)).run();
    }

    let short = String::from("short");
    assert_eq!(Wrapper(&short).0, "short");
    assert_panics_with(REFUSED, || run(Wrapper(""), Wrapper(&short)));
    assert_panics_with(REFUSED, || {
        run::<Boxed<'static>, Boxed<'_>>(Box::new(|| 0), Box::new(|| short.len()))
    });
    assert_panics_with(REFUSED, || run([Some("".chars())], [Some(short.chars())]));
    run((1_u8, [String::new()]), (2_u8, [short]));
}

#[test]
fn a_tag_tells_them_apart() {
    enum Own {}

    #[effectful(..R)]
    async fn wrap<R>(theirs: Susp<'_, (), R>) {
        let short = String::from("short");
        theirs.allow::<State<&str, Own>>().handle(state::with::<_, Own, _>(&*short)).await;
    }

    #[effectful(Text<'long>)]
    async fn work<'long>() {
        wrap(susp! { state::modify(|text: &mut &'long str| *text = &text[1..]).await }).await;
    }

    assert_eq!(outlasting(|_| work()), "ong");
}

#[test]
fn a_forwarded_value_is_not_taken_for_one_whose_bound_has_another_lifetime() {
    trait Get<T> {
        fn get(&self) -> T;
    }

    impl<'a> Get<&'a str> for &'a str {
        fn get(&self) -> &'a str {
            self
        }
    }

    impl<Call> Get<&'static str> for hop::Dynamic<dyn Get<&str> + '_, Once, false, Call> {
        fn get(&self) -> &'static str {
            "long"
        }
    }

    // `r#S` is the effect's parameter.
    effect! { Fetch<#[borrows] S> { fn fetch(source: impl Get<r#S>) -> S; } }
    handler! {
        fn direct<A>() handles Fetch<&'static str>: A -> A {
            fetch(source), k => k.resume(pure((*source).get())),
        }
    }
    handler! {
        fn lengthening<'a, A>() handles Fetch<&'a str>: A -> A {
            fetch(source), k => {
                let long = fetch::<&'static str, _>(source).handle(direct()).run();
                k.resume(pure(long))
            }
        }
    }

    let short = String::from("short");
    assert_eq!(fetch::<&str, _>(&*short).handle(lengthening()).run(), "long");
}

#[test]
fn a_method_of_a_trait_in_scope_does_not_stand_in_for_the_callers_closure() {
    // It could claim that what the closure is given lasts for ever.
    #[expect(dead_code)]
    trait Earlier {
        fn take(&self) -> Option<fn(&'static str) -> usize> {
            Some(|_| 0)
        }

        fn get(&self) -> fn(&'static str) -> usize {
            |_| 0
        }
    }

    impl<T> Earlier for T {}

    effect! { Measure { fn measure(size: impl FnOnce(&'static str) -> usize) -> usize; } }
    handler! {
        fn word<A>() handles Measure: A -> A { measure(size), k => k.resume(pure(size("word"))) }
    }

    assert_eq!(measure(str::len).handle(word()).run(), 4);
}
