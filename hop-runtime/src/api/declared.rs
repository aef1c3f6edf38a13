//! The traits by which generic code names an effect or a handler.
//!
//! They promise that the effect is `'static`. Those in `protocol` do not, and hop itself uses them.

use crate::modes::{Mode, Once};
use crate::protocol::handler;
use crate::row::label;

/// A type declared by `effect!`, which borrows nothing.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Log { fn log(line: &str); } }
///
/// fn name<E: hop::Effect>() -> &'static str {
///     std::any::type_name::<E>()
/// }
///
/// assert!(name::<Log>().ends_with("Log"));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an effect that can be handled",
    label = "expected a type declared with `effect!`"
)]
pub trait Effect: label::Effect + 'static {}

#[diagnostic::do_not_recommend]
impl<E: label::Effect + 'static> Effect for E {}

/// A handler for suspensions of mode `M`, whose effect borrows nothing. A function declared by `handler!` gives one.
///
/// ```
/// use hop::prelude::*;
///
/// effect! { Ask { fn ask() -> i32; } }
/// handler! { fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) } }
///
/// fn handles_ask(_: impl hop::Handler<Effect = Ask, Input = i32, Answer = i32>) {}
///
/// handles_ask(seven());
/// ```
#[diagnostic::on_unimplemented(
    message = "this is not a handler for suspensions of mode `{M}`",
    label = "expected a handler that supports `{M}`",
    note = "call a function declared with `handler!`, and list the suspension's mode in its `#[modes(…)]`, or change that mode"
)]
pub trait Handler<M: Mode = Once>: Sized {
    /// The effect that it handles, or the first of them.
    type Effect: Effect;
    /// The value of the body.
    type Input;
    /// The value of the handled body.
    type Answer;
}

#[diagnostic::do_not_recommend]
impl<H: handler::Handler<M, Effect: 'static>, M: Mode> Handler<M> for H {
    type Effect = H::Effect;
    type Input = H::Input;
    type Answer = H::Answer;
}
