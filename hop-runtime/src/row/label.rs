//! What a row may list.

use super::absent::Named;
use super::{Async, Outer, Resumption};

/// A type declared by `effect!`.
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
pub trait Effect: Sized + 'static {
    #[doc(hidden)]
    const OPERATIONS: &'static [u64];
}

/// What a row may list: an [`Effect`], or [`Async`].
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an effect",
    label = "a row lists effects",
    note = "declare an effect with `effect!`, and write a row variable as `..R`"
)]
pub trait Label {
    /// What a failed search for it reports.
    type Sought;
}

#[diagnostic::do_not_recommend]
impl<E: Effect> Label for E {
    type Sought = Named<E>;
}

#[diagnostic::do_not_recommend]
impl Label for Async {
    type Sought = Named<Self>;
}

#[diagnostic::do_not_recommend]
impl Label for Outer<'_> {
    type Sought = Self;
}

#[diagnostic::do_not_recommend]
impl Label for Resumption {
    type Sought = Self;
}
