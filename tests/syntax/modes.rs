//! Functions that list several modes.

use hop::effects::{Error, NonDet, Reader, State, error, generator, nondet, reader, state};
use hop::prelude::*;
use std::fmt::Display;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::atomic::{AtomicU32, Ordering};

/// Checks that `$call`, awaited in each mode with the state 1, gives `$expected` with the last state.
macro_rules! assert_in_each_mode {
    ($call:expr, $expected:expr) => {
        assert_in_each_mode!($call, $expected; once sendable multi)
    };
    ($call:expr, $expected:expr; $($mode:ident)*) => {$(
        let body = susp!(in State<u32>, Error<String>; $mode => $call.await);
        assert_eq!(body.handle(error::to_result()).handle(state::with(1)).run(), $expected);
    )*};
}

#[effectful(State<u32>; once, sendable, multi)]
async fn add(amount: u32) -> u32 {
    state::put(state::get().await + amount).await;
    state::get().await
}

#[effectful(Error<String>; once, sendable, multi)]
async fn parsed<T: FromStr>(text: &str) -> T {
    match text.parse().ok() {
        Some(value) => value,
        None => error::throw(format!("bad {text}")).await,
    }
}

#[effectful(Error<String>; once, sendable, multi)]
async fn parsed_or(text: &str, default: u32) -> u32 {
    error::catch(parsed(text), move |_| parsed_or("9", default)).await
}

#[effectful(State<u32>; once, sendable, multi)]
async fn down(n: u32) -> u32 {
    if n == 0 { add(0).await } else { add(1).await + down(n - 1).await }
}

#[effectful(State<u32>; multi, once, sendable)]
async fn repeat<T: Clone, const N: usize>(
    item: T,
    (left, _): (usize, ()),
    f: impl Fn(u32) -> u32 + Copy,
) -> Vec<T> {
    if left == 0 {
        return Vec::new();
    }
    add(f(1)).await;
    let mut items = repeat::<T, N, _>(item.clone(), (left - 1, ()), f).await;
    items.extend(vec![item; N]);
    items
}

#[test]
fn a_call_takes_the_mode_of_the_body_that_awaits_it() {
    assert_in_each_mode!(add(2), (Ok(3), 3));
    assert_in_each_mode!(parsed::<u8>("7"), (Ok(7), 1));
    assert_in_each_mode!(parsed::<u8>("x"), (Err("bad x".into()), 1));
    assert_in_each_mode!(parsed_or("x", 0), (Ok(9), 1));
    assert_in_each_mode!(down(2), (Ok(8), 3));
    assert_in_each_mode!(repeat::<_, 2, _>('a', (2, ()), |n| n * 2), (Ok(vec!['a'; 4]), 5));
}

#[test]
fn a_handled_call_still_takes_that_mode() {
    assert_in_each_mode!(add(2).handle(state::with(10)), (Ok((12, 12)), 1));
    assert_in_each_mode!(parsed_or("4", 0).handle(error::to_result()), (Ok(Ok(4)), 1));
    assert_in_each_mode!(
        add(2).allow::<Error<u8>>().handle(state::with(10)).handle(error::to_result()),
        (Ok(Ok((12, 12))), 1)
    );
}

#[test]
fn a_call_is_a_sub_computation_a_resumption_or_an_answer() {
    effect! { Ask { fn ask(stop: bool) -> u32; } }
    handler! {
        #[modes(once, sendable, multi)]
        fn adding() handles Ask: u32 -> u32 uses State<u32> {
            ask(stop), k => if stop { add(100) } else { k.resume(add(10)) },
        }
    }

    #[effectful(Ask, State<u32>; once, sendable, multi)]
    async fn asking() -> u32 {
        ask(false).await + ask(true).await
    }

    assert_in_each_mode!(asking().handle(adding()), (Ok(111), 111));
    assert_in_each_mode!(error::catch(add(1), |_: String| add(2)), (Ok(2), 2));
}

#[test]
fn without_a_body_around_it_a_call_takes_the_first_mode_that_its_handlers_list() {
    #[effectful(NonDet, State<u32>; once, multi)]
    async fn maybe() -> u32 {
        if nondet::flip().await { add(1).await } else { add(2).await }
    }

    let all = || maybe().handle(state::with(0)).handle(nondet::all());
    assert_eq!(all().run(), [(1, 1), (2, 2)]);
    assert_eq!(susp! { all().await }.run(), [(1, 1), (2, 2)]);
    assert_eq!(add(1).handle(state::with(1)).run(), (2, 2));
    assert_eq!(futures::executor::block_on(async { add(1).handle(state::with(1)).await }), (2, 2));

    let sent = add(1).handle(state::with(1)).in_mode::<Sendable>();
    assert_eq!(std::thread::spawn(|| sent.run()).join().unwrap(), (2, 2));
    let wider: Susp<'_, u32, Row![Async, State<u32>], Row![], Multi> = add(1).widen();
    drop(wider.clone());
}

#[test]
fn a_handler_whose_answer_names_the_mode_takes_it_too() {
    #[effectful(generator::Yield<u8>; once, multi)]
    async fn one() {
        generator::emit(1).await;
    }

    assert!(matches!(one().handle(generator::step()).run(), generator::Step::Item(1, _)));
    assert!(generator::iter(one().in_mode::<Multi>()).clone().eq([1]));
}

#[test]
fn a_mode_asks_its_bound_only_of_the_calls_in_that_mode() {
    struct Local(Rc<u8>);

    #[effectful(State<u32>; once, sendable, multi)]
    async fn kept<T>(value: T) -> T {
        add(1).await;
        value
    }

    assert_eq!(*kept(Local(Rc::new(7))).handle(state::with(0)).run().0.0, 7);
}

#[test]
fn the_rest_of_the_row_may_be_a_variable() {
    #[effectful(State<u32>, ..R; once, multi)]
    async fn then_add<R: hop::mode::FirstOrder>(first: Susp<'_, u32, R, Row![], Multi>) -> u32 {
        add(first.await).await
    }

    assert_in_each_mode!(then_add(susp!(in; multi => 2)), (Ok(3), 3); once multi);
}

#[derive(Clone, Debug)]
struct Account<T> {
    step: u32,
    name: T,
}

impl<T: Display + Clone + Send + Sync> Account<T> {
    #[effectful(State<u32>; once, sendable, multi)]
    async fn name(&self, times: u32) -> &T {
        if times == 0 {
            return &self.name;
        }
        add(self.step).await;
        self.name(times - 1).await
    }

    #[effectful(State<u32>; once, sendable, multi)]
    async fn into_text<U: Display>(mut self, end: U) -> String {
        self.step = add(self.step).await;
        format!("{} {}{end}", self.name, self.step)
    }

    #[effectful(State<u32>; once, sendable)]
    async fn grow(&mut self) {
        self.step = add(self.step).await;
    }

    #[effectful(State<u32>; once, sendable, multi)]
    async fn open(name: T) -> Self {
        let step = add(0).await;
        Self { step, name }
    }

    #[effectful(State<u32>, ..R; M in once, multi)]
    async fn after<R, M>(&self, body: Susp<'_, u32, R, Row![], M>) -> u32 {
        add(body.await + self.step).await
    }
}

trait Job {
    #[effectful(State<u32>; once, sendable, multi)]
    async fn work(&self) -> u32
    where
        Self: Sized;

    #[effectful(State<u32>; once, sendable, multi)]
    async fn twice(&self) -> u32
    where
        Self: Sized + Sync,
    {
        self.work().await + self.work().await
    }

    fn label(&self) -> char;
}

impl Job for Account<char> {
    #[effectful(State<u32>; once, sendable, multi)]
    async fn work(&self) -> u32 {
        add(self.step).await
    }

    fn label(&self) -> char {
        self.name
    }
}

#[test]
fn a_method_lists_its_modes() {
    let account = &Account { step: 2, name: 'a' };
    assert_in_each_mode!(account.name(2), (Ok(&'a'), 5));
    assert_in_each_mode!(account.clone().into_text('!'), (Ok("a 3!".into()), 3));
    assert_in_each_mode!(account.twice(), (Ok(8), 5));
    assert_eq!(<dyn Job>::label(account), 'a');

    let (mut opened, _) = Account::open('b').handle(state::with(4)).run();
    assert_in_each_mode!(opened.grow(), (Ok(()), 5); sendable);
    assert_eq!(opened.step, 5);
}

#[effectful(Error<String>, ..R; M in once, sendable, multi)]
async fn retry<'a, T, R, M>(
    times: u32,
    body: impl Fn() -> Susp<'a, T, Row![Error<String>, ..R], Row![], M>,
) -> T {
    let attempt = body().handle(error::to_result::<String, (), _>());
    match attempt.await {
        Ok(value) => value,
        Err(message) if times == 0 => error::throw(message).await,
        Err(_) => retry::<T, R, M, _>(times - 1, body).await,
    }
}

#[effectful(Error<String>, State<u32>; once, sendable, multi)]
async fn until(limit: u32) -> u32 {
    let reach = move || susp!(move => if add(1).await < limit { error::throw("low".into()).await } else { limit });
    retry(2, reach).await
}

#[test]
fn a_function_takes_suspensions_of_its_callers_mode() {
    assert_in_each_mode!(until(4), (Ok(4), 4));
    assert_in_each_mode!(until(5), (Err("low".into()), 4));

    let not_clone = retry(0, || susp!(in Error<String> => Rc::new(AtomicU32::new(1))));
    assert!(not_clone.handle(error::to_result()).run().is_ok());

    let account = Account { step: 2, name: 'a' };
    let once = account.after(susp!(in Reader<u32> => reader::ask().await));
    assert_eq!(once.handle(reader::with(4)).handle(state::with(1)).run(), (7, 7));
    let multi = account.after(nondet::choose(1..3)).handle(state::with(1));
    assert_eq!(multi.handle(nondet::all()).run(), [(4, 4), (5, 5)]);
}

#[test]
fn all_modes_share_the_items_of_a_body() {
    #[effectful(; once, sendable, multi)]
    async fn calls() -> u32 {
        static CALLS: AtomicU32 = AtomicU32::new(0);
        CALLS.fetch_add(1, Ordering::Relaxed)
    }

    let counts =
        [calls().run(), calls().in_mode::<Sendable>().run(), calls().in_mode::<Multi>().run()];
    assert_eq!(counts, [0, 1, 2]);
}

/// The test is that this compiles: a constant is evaluated for the code that is generated.
#[test]
fn no_code_is_generated_for_a_mode_that_is_never_used() {
    trait Used {
        const IS_USED: bool = false;
    }

    impl Used for Once {
        const IS_USED: bool = true;
    }
    impl Used for Sendable {}
    impl Used for Multi {}

    fn only_in_once<R, M: Used>(_: Susp<'_, (), R, Row![], M>) -> u8 {
        const { assert!(M::IS_USED) };
        1
    }

    #[effectful(; once, sendable, multi)]
    async fn plain() -> u8 {
        only_in_once(susp! {})
    }

    #[effectful(; once, sendable, multi)]
    async fn generic<T>(_: T) -> u8 {
        only_in_once(susp! {})
    }

    assert_eq!(susp! { plain().await + generic(()).await }.run(), 2);
}

#[test]
fn a_branch_that_ends_in_a_throw_may_move_what_the_others_use() {
    use hop::effects::error::{self, Error, throw};

    #[effectful(Error<Vec<u8>>; once, multi)]
    async fn length(name: String, spare: (Vec<u8>, u8)) -> usize {
        if name.len() > 3 {
            throw(name.into_bytes()).await
        }
        let length = match name.len() {
            0 => throw(spare.0).await,
            length => length,
        };
        length + name.len() + spare.0.len()
    }

    for (name, expected) in [("ab", Ok(5)), ("", Err(vec![7])), ("long", Err(b"long".to_vec()))] {
        let call = || length(name.into(), (vec![7], 0));
        assert_eq!(call().handle(error::to_result()).run(), expected);
        assert_eq!(call().in_mode::<Multi>().handle(error::to_result()).run(), expected);
    }
}

#[test]
fn what_a_loop_copies_or_only_borrows_is_there_in_each_round() {
    #[effectful(; once, multi)]
    async fn total(step: usize, width: Option<usize>, name: String) -> usize {
        let mut total = 0;
        for _ in 0..3 {
            total += pure(step + width.unwrap_or(0) + name.len()).await;
        }
        total
    }

    assert_eq!(total(1, Some(2), "abc".into()).in_mode::<Multi>().run(), 18);
}

/// Each looks like a use after a move, which `multi` would leave to the other mode to report.
#[test]
#[allow(unused, unfulfilled_lint_expectations, clippy::all)]
fn a_variable_that_only_seems_to_move_is_kept() {
    macro_rules! some {
        ($name:ident) => {
            Some($name)
        };
    }
    macro_rules! vec {
        ($item:expr) => {
            [$item.clone()]
        };
    }
    mod items {
        pub fn text() {}
    }

    macro_rules! check {
        ($text:ident => $($code:tt)*) => {{
            #[effectful(; once, multi)]
            async fn length(mut $text: String) -> usize {
                { $($code)* }
                pure(()).await;
                $text.len()
            }

            assert_eq!(length("abc".into()).in_mode::<Multi>().run(), 3);
        }};
    }

    check!(text => if let some!(text) = Some(String::new()) { drop(text) } else { return 0 });
    check!(text => #[cfg_attr(all(), cfg(any()))] drop(text););
    check!(text => let mut n; ((text, n)) = ("xyz".into(), 0););
    check!(text => (_) = text;);
    check!(text => use items::*; let _function = text;);
    check!(text => let _copies = vec![text];);
}
