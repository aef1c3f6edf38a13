//! The macros. Those that can pass `$crate` on do, so they survive renaming and re-export.

/// Declares effects: a type for each, and a function for each of its operations.
///
/// ```
/// use hop::prelude::*;
///
/// effect! {
///     /// Errors that carry an `E`.
///     pub Error<E> {
///         /// Does not come back.
///         fn throw(error: E) -> !;
///         fn catch<A>(body: Susp<A>, on_error: impl FnOnce(E) -> Susp<A>) -> A;
///     }
/// }
///
/// #[effectful(Error<u8>)]
/// async fn three() -> u8 {
///     catch(susp! { throw(2).await }, |code| pure(code + 1)).await
/// }
/// ```
///
/// An operation is a free function with the effect's visibility, and also an associated one, as in
/// `Error::<u8>::throw(2)`. It gives an [`Op`](crate::Op). The free function leaves a defaulted
/// parameter of the effect at its default, so with `State<S, Tag = ()>` a plain `get()` means the
/// untagged state.
///
/// An effect may have lifetimes, as in `Words<'s>`. Its type parameters are `'static` unless they ask
/// to borrow, as in `State<#[borrows] S>`. An operation takes such a type by value, or behind a
/// reference with a lifetime of the effect.
///
/// | An operation may have | Written |
/// |---|---|
/// | no result, or no return | nothing, or `-> !` |
/// | borrowed arguments and results, which share one lifetime | `line: &str` |
/// | sub-computations, which have the effects of the call site | `body: Susp<T>` |
/// | closures, which may give sub-computations | `impl FnOnce(E) -> Susp<T>`, `impl FnMut() -> T`, `impl Fn(&T)` |
/// | type parameters | bare, behind `&` or `&mut`, or inside `Susp`, closures, tuples, `Option`, `Result` and `Vec` |
/// | bounds that a trait object can have, and `Clone` | `value: impl Display`, `fn set<T: Any + Send>(value: T)` |
/// | suspensions as ordinary values | `Susp<'static, T, Row![Log]>` |
/// | arguments that the clause gets but the caller leaves out, with bounds that bind only the caller | `fn get(#[implicit(S::clone)] copy: fn(&S) -> S) -> S where S: Clone;` |
///
/// A caller passes any [`Suspension`](crate::Suspension) as a sub-computation. A clause serves every
/// caller, so it does not know their types:
///
/// | The caller passes | The clause gets |
/// |---|---|
/// | an `A` without bounds | an [`Opaque`](crate::Opaque), which it can pass on |
/// | an `A` with bounds, or an `impl Trait` | a [`Dynamic`](crate::Dynamic), which has their methods, and with `Any` or `'static` can be kept |
/// | `&impl Trait`, `&mut impl Trait` | `&dyn Trait`, `&mut dyn Trait` |
/// | any other `&A` or `&mut A` | a [`Lent`](crate::Lent) or a [`LentMut`](crate::LentMut) |
/// | `impl Fn(&A, &mut A)` | a closure that takes references to what the clause gets for an `A` |
///
/// No clause can make a `T: FromStr` or look into a `Ref<T>`. For such types, declare a raw operation
/// and convert in a function:
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Config { fn load_raw(key: &str) -> String; } }
///
/// #[effectful(Config; once, sendable, multi)]
/// async fn load<T: std::str::FromStr>(key: &str) -> Option<T> {
///     load_raw(key).await.parse().ok()
/// }
/// ```
#[macro_export]
macro_rules! effect {
    ($($input:tt)*) => { $crate::__private::effect! { [$crate] $($input)* } };
}

/// Declares handlers: functions whose result is given to [`Susp::handle`](crate::Susp::handle).
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Local<R> { fn ask() -> R; fn local<A>(value: R, body: Susp<A>) -> A; } }
///
/// handler! {
///     /// Answers `ask` with `r`, and counts the calls.
///     fn reader<R: Copy + 'static, A>(r: R, asked: u32) handles Local<R>: A -> (A, u32) {
///         ask(), k => k.resume(r, asked + 1, pure(r)),
///         local(inner, body), k => k.resume(r, asked, susp! { body.handle(reader(inner, 0)).await.0 }),
///         return x => pure((x, asked)),
///     }
/// }
///
/// let body = susp!(in Local<char> => [local('b', ask()).await, ask().await]);
/// assert_eq!(body.handle(reader('a', 0)).run(), (['b', 'a'], 1));
/// ```
///
/// # The signature
///
/// `handles Effect: Body -> Answer` names the effect, the type of the body's value and the type that
/// the handler makes of it. `handles A, B` handles several effects with one set of parameters. Type
/// parameters in an effect are `'static` without saying, unless they are declared `#[borrows] T`.
/// Before any `where` clause, these may follow:
///
/// | | Meaning |
/// |---|---|
/// | `uses A, B` | The clauses perform these effects, which go to handlers outside this one. If the handler's own effect is listed, it stays in the row, and the handler can pass operations on. |
/// | `latent A, B` | What the clauses resume with performs these effects, which go to the handlers around the call site. |
/// | `uses A, ..R` | The type parameter `R` names the other effects outside the handler. |
/// | `within 'a` | The lifetime parameter `'a` names how long the body lasts. With `..R`, this lets the answer or a parameter hold a [`Continuation`](crate::Continuation). |
///
/// A parameter written `#[implicit(0)] count: u32` starts at that value, and callers leave it out.
///
/// A parameter written `#[shared] limit: u32` stays with the handler. Each clause gets a clone of it, and
/// `resume` leaves it out. While a clause that awaits has other parameters, operations from other
/// [branches](crate::future!) wait their turn; a handler without them serves any number at once.
///
/// `#[modes(once, sendable, multi)]` lists the [modes](crate::mode) of the bodies that it can handle;
/// the default is `once`. Like a derive, a mode adds `Send` or `Clone` to each type parameter.
/// With `#[modes(M in once, multi)]` the type parameter `M` names the mode.
///
/// # Clauses
///
/// There is one `operation(patterns), k => …` for each operation, with `_` for a `k` that is dropped.
/// `return x => …` makes the answer from the body's value, and may be left out if the two are the
/// same. The handler's parameters are variables in each clause. A clause may have lint attributes.
///
/// With several effects, each clause names its own: `Clock::now(), k => …` or `State<u8>::get(…), k => …`.
/// A last clause `..` passes on all other operations of the effects that the handler also `uses`.
/// If the answer is a `Result` or an `Option`, `?` ends a clause with its failure as the answer.
///
/// Each branch of a clause ends in a [suspension](crate::Suspension) of the answer: `pure(…)`,
/// `susp! { … }`, or `k.resume(parameters…, suspension)`. The last runs `suspension` at the call
/// site, in place of the operation. Only there can a sub-computation run. A clause may `.await`
/// before it ends, and `k.resume(…).await` gives it the answer for the rest of the body.
///
/// A clause that uses `k` only in a last `k.resume(…)` is an indirect call: nothing is captured.
///
/// Borrowed arguments, closures, sub-computations and polymorphic values belong to the call site.
/// Outside the mode `multi`, a clause that resumes and then goes on can use them only in its first
/// statements, up to the `k.resume(…)`.
#[macro_export]
macro_rules! handler {
    ($($input:tt)*) => { $crate::__private::handler! { [$crate] $($input)* } };
}

/// Suspends a block. Inside it, `.await` runs a suspension or performs an operation.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Log { fn log(line: &str); } }
///
/// let name = String::from("you");
/// let greet: Susp<'static, (), Row![Log]> = susp!(move in Log => {
///     let again = susp! { log(&name).await }; // has the row `Log` too
///     again.await
/// });
/// ```
///
/// | Form | Row and mode |
/// |---|---|
/// | `susp! { … }` | Those of the code around it. In the last argument of `.resume(…)`, those of the call site, and in that of `escape(…)`, those of the clause. In ordinary code, no effects and `once`. |
/// | `susp!(in A, B, ..R => …)` | This row, and the mode around it. |
/// | `susp!(in _ => …)` | The row that is expected of it. |
/// | `susp!(in A; multi => …)`, `susp!(multi => …)` | This [mode](crate::mode). |
///
/// Like an `async` block, it borrows the variables that it does not consume, unless its heading starts
/// with `move`, as in `susp!(move => …)`. It moves them anyway where it must outlast them: as a clause's
/// answer, and in the last argument of `.resume(…)`. As the body of a closure inside effectful code, it
/// takes that closure's parameters along. A `multi` block always owns its captures.
///
/// `return` and `?` end the block. An `.await` inside a nested `async` block belongs to that block.
#[macro_export]
macro_rules! susp {
    (@used) => {};
    ($($input:tt)*) => { $crate::__private::susp!([$crate] $($input)*) };
}

/// Makes a [`Future`] of code that performs the effects of the body around it.
///
/// ```
/// use futures::future::join_all;
/// use hop::effects::{Reader, reader};
/// use hop::future;
/// use hop::prelude::*;
///
/// #[effectful(Reader<u32>, Async)]
/// async fn scaled(numbers: &[u32]) -> Vec<u32> {
///     join_all(numbers.iter().map(|n| future! { n * reader::ask().await })).await
/// }
///
/// let task = scaled(&[1, 2]).handle(reader::with(10)).into_future();
/// assert_eq!(futures::executor::block_on(task), [10, 20]);
/// ```
///
/// It is written inside an `#[effectful]` function, a [`susp!`] or another `future!`, in the mode `once`
/// or `sendable`. It borrows and moves variables as [`susp!`] does, also with `future!(move => …)`.
///
/// The result is a [`Branch`](crate::Branch), which any combinator takes: `join!`, `select!`, `timeout`,
/// `buffer_unordered`. It uses the handlers around its body, so it cannot be returned or spawned. An
/// abort or a capture by one of those handlers takes the body with all its branches.
#[macro_export]
macro_rules! future {
    // A body that mentions `future!` defines this macro. Anywhere else, its name is the error message.
    ($($input:tt)*) => { future_is_written_inside_an_effectful_body_or_a_susp_block! { $($input)* } };
}

/// The type of a row of effects: `Row![]`, `Row![Log, State<i32>]`, or `Row![Log, ..R]` with a
/// type parameter `R` for any further effects.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Log { fn log(line: &str); } }
///
/// type App<'a, T> = Susp<'a, T, Row![Log, Async]>;
///
/// let _: App<'_, ()> = log("hello").widen();
/// ```
///
/// Order does not matter to `.await`, `.handle` or `.run`. Two orders are still two types, which
/// [`widen`](crate::Susp::widen) converts.
///
/// An alias names a long row once: after `type Services = Row![Log, Async];`, `..Services` ends
/// another row, also in `#[effectful(…)]` and `susp!`. A generic type with a `#[derive]` needs such
/// an alias, as Rust allows no type macro in its fields.
#[macro_export]
macro_rules! Row {
    ($($input:tt)*) => { $crate::__private::row!([$crate] $($input)*) };
}

/// Makes an `async fn` give a [`Susp`](crate::Susp) with the listed effects.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Log { fn log(line: &str); } }
///
/// #[effectful(Log, ..R)]
/// async fn traced<T, R>(name: &str, body: Susp<'_, T, R>) -> T {
///     log(name).await;
///     body.await
/// }
///
/// trait Job {
///     #[effectful(Log, Async; sendable)]
///     async fn work(&self) -> u32;
/// }
///
/// fn takes_any(_: &dyn Job) {}
/// ```
///
/// The arguments are a row, then `; multi` or `; sendable` for another [mode](crate::mode) than
/// `once`, then `; crate = path` if this crate is not named `hop` here.
///
/// It goes on functions and methods, also recursive ones. In a trait it goes on the declaration and
/// on each implementation, with the same arguments. The suspension borrows for as long as all of the
/// function's arguments do, and nothing runs until it is awaited.
///
/// `#[tracing::instrument]` goes below it, in the mode `once` or `sendable`. The span covers the body
/// and all that it calls, also after a suspension.
///
/// # Several modes
///
/// ```
/// use hop::effects::{Error, error};
/// use hop::prelude::*;
///
/// #[effectful(Error<String>; once, sendable, multi)]
/// async fn number<T: std::str::FromStr>(text: &str) -> T {
///     match text.parse().ok() {
///         Some(number) => number,
///         None => error::throw(format!("{text} is no number")).await,
///     }
/// }
///
/// let body = susp!(in Error<String>; sendable => number::<u8>("7").await);
/// assert_eq!(body.handle(error::to_result()).run(), Ok(7));
/// ```
///
/// A function that lists several modes gives a [`Modal`](crate::Modal), which takes the mode of the
/// code that uses it. The body must be right in each, but only the modes in use become machine code.
///
/// Like a derive, `sendable` adds `Send` to the type parameters and `multi` adds `Clone`. A free
/// function asks that only of the calls in that mode. A method asks it of every call, and cannot be
/// called through `dyn`. A generic function in an `impl` counts as a method only if it has a `self`
/// or names `Self`, so give any other one `where Self: Sized`.
///
/// To take suspensions of the caller's mode, name that mode by a type parameter. The arguments then
/// decide it, and the function gives a `Susp`:
///
/// ```
/// use hop::effects::{Abort, abort};
/// use hop::prelude::*;
///
/// #[effectful(..R; M in once, sendable, multi)]
/// async fn or<T, R, M>(body: Susp<'_, T, Row![Abort, ..R], Row![], M>, default: T) -> T {
///     body.handle(abort::to_option()).await.unwrap_or(default)
/// }
///
/// assert_eq!(or(susp!(in Abort; multi => abort::abort().await), 7).clone().run(), 7);
/// ```
pub use hop_macros::effectful;
