//! The two checks. They are macros because one handler is needed at several types.

use super::{Bag, ToBag};
use crate::Suspension;
use core::error::Error;
use core::fmt;
use core::marker::PhantomData;

/// Runs a program under two handlers in both orders, and compares the [bags](crate::laws::Bag).
///
/// `both_orders!(program, first, second)` gives `Ok` with the bag that the orders agree on, or a
/// [`Violation`](crate::laws::Violation) with both. If the program has further effects, list their
/// handlers after a semicolon, innermost first. They go around both orders.
///
/// Each expression is evaluated twice, once for each order. Pass a call, or `program.clone()`.
///
/// ```
/// use hop::laws::{Bag, both_orders};
/// use hop::prelude::*;
///
/// effect! {
///     Fresh { fn fresh() -> u32; }
///     Flip { fn flip() -> bool; }
///     Ask { fn ask() -> u32; }
/// }
///
/// handler! {
///     #[modes(multi)]
///     fn count<A>(next: u32) handles Fresh: A -> A { fresh(), k => k.resume(next + 1, pure(next)) }
///
///     #[modes(multi)]
///     fn ten<A>() handles Ask: A -> A { ask(), k => k.resume(pure(10)) }
///
///     #[modes(multi)]
///     fn all<A>() handles Flip: A -> Vec<A> {
///         flip(), k => susp! {
///             let mut values = k.clone().resume(pure(true)).await;
///             let more = k.resume(pure(false)).await;
///             values.extend(more);
///             values
///         },
///         return x => pure(vec![x]),
///     }
/// }
///
/// #[effectful(Fresh, Flip, Ask; multi)]
/// async fn ticket() -> u32 {
///     flip().await;
///     ask().await + fresh().await
/// }
///
/// assert_eq!(both_orders!(ticket(), count(0), ten(); all()), Ok(Bag::from([10, 10])));
///
/// // Inside `all`, each branch has its own counter. Outside it, they share one.
/// let violation = both_orders!(ticket(), count(0), all(); ten()).unwrap_err();
/// assert_eq!(violation.bags(), [&Bag::from([10, 10]), &Bag::from([10, 11])]);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __both_orders {
    ($program:expr, $first:expr, $second:expr $(,)? $(; $($outer:expr),* $(,)?)?) => {
        $crate::laws::__private::compare(
            "the order of two handlers changes the program's values",
            [
                (
                    ::core::concat!(::core::stringify!($first), " inside ", ::core::stringify!($second)),
                    $crate::__bag_under!($program, $first, $second $($(, $outer)*)?),
                ),
                (
                    ::core::concat!(::core::stringify!($second), " inside ", ::core::stringify!($first)),
                    $crate::__bag_under!($program, $second, $first $($(, $outer)*)?),
                ),
            ],
        )
    };
}

/// Checks that a handler gives back, exactly once, the value of a body that performs nothing.
///
/// `return_lemma!(in Effect => value, handler)` gives `Ok` with the bag of that one value, or a
/// [`Violation`](crate::laws::Violation). The part before the comma is written as in
/// [`susp!`](crate::susp): it names the body's row and, after a semicolon, perhaps its mode. The value
/// must be `Clone`. Handlers for the effects that `handler` needs follow a semicolon, innermost first.
///
/// ```
/// use hop::laws::return_lemma;
/// use hop::prelude::*;
///
/// effect! {
///     Abort { fn abort() -> !; }
///     Log { fn log(line: &str); }
/// }
///
/// handler! {
///     fn attempt<A>() handles Abort: A -> Option<A> uses Log {
///         abort(), _ => susp! { log("aborted").await; None },
///         return x => pure(Some(x)),
///     }
///
///     fn forgetful<A>() handles Abort: A -> Option<A> {
///         abort(), _ => pure(None),
///         return _ => pure(None),
///     }
///
///     fn quiet<A>() handles Log: A -> A { log(_), k => k.resume(pure(())) }
/// }
///
/// assert!(return_lemma!(in Abort, Log => 7, attempt(); quiet()).is_ok());
/// assert!(return_lemma!(in Abort => 7, forgetful()).is_err());
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __return_lemma {
    (
        in $($effect:ty),+ $(; $mode:ident)? => $value:expr,
        $handler:expr $(,)? $(; $($outer:expr),* $(,)?)?
    ) => {{
        let value = $value;
        let expected = $crate::laws::Bag::from([::core::clone::Clone::clone(&value)]);
        let body = $crate::susp!(move in $($effect),+ $(; $mode)? => value);
        $crate::laws::__private::compare(
            "a handler does not give back its body's value exactly once",
            [
                ("the body", expected),
                (::core::stringify!($handler), $crate::__bag_under!(body, $handler $($(, $outer)*)?)),
            ],
        )
    }};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __bag_under {
    ($program:expr $(, $handler:expr)*) => {
        // A `match` keeps the temporaries that the program borrows.
        match $program {
            program => $crate::laws::__private::Values::of(&program)
                .in_answer(program $(.handle($handler))*.run()),
        }
    };
}

/// A check that failed, with the two bags that should have been equal.
///
/// `Debug` prints the same report as `Display`, so that `unwrap` and `?` in a test show it.
///
/// ```
/// use hop::laws::return_lemma;
/// use hop::prelude::*;
///
/// effect! { Tick { fn tick(); } }
///
/// handler! {
///     fn stutter<A: Clone>() handles Tick: A -> Vec<A> {
///         tick(), k => k.resume(pure(())),
///         return x => pure(vec![x; 2]),
///     }
/// }
///
/// assert_eq!(
///     return_lemma!(in Tick => 'a', stutter()).unwrap_err().to_string(),
///     "a handler does not give back its body's value exactly once
///   the body gives {'a'}
///   stutter() gives {'a', 'a'}",
/// );
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Violation<A> {
    headline: &'static str,
    sides: [(&'static str, Bag<A>); 2],
}

impl<A> Violation<A> {
    /// For [`both_orders!`](super::both_orders), the bag with the first handler inside and then the
    /// one with it outside. For [`return_lemma!`](super::return_lemma), the body's and then the handler's.
    ///
    /// ```
    /// use hop::laws::Violation;
    ///
    /// fn loses_values<A>(violation: &Violation<A>) -> bool {
    ///     let [one, other] = violation.bags();
    ///     one.len() != other.len()
    /// }
    /// ```
    #[must_use]
    pub fn bags(&self) -> [&Bag<A>; 2] {
        self.sides.each_ref().map(|(_, bag)| bag)
    }
}

impl<A: fmt::Debug> fmt::Display for Violation<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.headline)?;
        self.sides.iter().try_for_each(|(side, bag)| write!(f, "\n  {side} gives {bag:?}"))
    }
}

impl<A: fmt::Debug> fmt::Debug for Violation<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<A: fmt::Debug> Error for Violation<A> {}

/// The bag that both sides have.
///
/// # Errors
///
/// If they differ.
pub fn compare<A: PartialEq>(
    headline: &'static str,
    sides: [(&'static str, Bag<A>); 2],
) -> Result<Bag<A>, Violation<A>> {
    match sides {
        [(_, one), (_, other)] if one == other => Ok(one),
        sides => Err(Violation { headline, sides }),
    }
}

/// Remembers the type of a program's values, which says how many layers to take off its answer.
pub struct Values<A>(PhantomData<A>);

impl<A> Values<A> {
    /// The values of this program.
    pub fn of(_: &impl Suspension<Output = A>) -> Self {
        Self(PhantomData)
    }

    /// Those that `answer` holds.
    pub fn in_answer<Layers>(self, answer: impl ToBag<A, Layers>) -> Bag<A> {
        answer.to_bag()
    }
}
