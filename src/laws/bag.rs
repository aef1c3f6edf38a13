//! Answers with their wrapping taken off.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

/// A multiset. Two bags are equal if they hold the same values equally often, in any order.
///
/// ```
/// use hop::laws::Bag;
///
/// assert_eq!(Bag::from([1, 2, 2]), Bag::from([2, 1, 2]));
/// assert_ne!(Bag::from([1, 2, 2]), Bag::from([1, 1, 2]));
/// ```
///
/// The values need only `PartialEq`. So a comparison takes linear time if they came in the same
/// order, and quadratic time at worst.
#[derive(Clone)]
pub struct Bag<A>(Vec<A>);

impl<A> Bag<A> {
    /// The values of type `A` in a handler's answer. Answers are *equivalent* if their bags are equal.
    ///
    /// ```
    /// use hop::laws::Bag;
    ///
    /// assert_eq!(Bag::<char>::of(Some(('a', 0))), Bag::of((vec![None, Some('a')], 9)));
    /// ```
    pub fn of<Layers>(answer: impl ToBag<A, Layers>) -> Self {
        answer.to_bag()
    }

    /// The number of values, with repeats.
    ///
    /// ```
    /// assert_eq!(hop::laws::Bag::from(['a', 'a']).len(), 2);
    /// ```
    #[must_use]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no value, as after an abort.
    ///
    /// ```
    /// assert!(hop::laws::Bag::<char>::of(None::<char>).is_empty());
    /// ```
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<A: PartialEq> PartialEq for Bag<A> {
    fn eq(&self, other: &Self) -> bool {
        let mut unmatched: VecDeque<&A> = other.0.iter().collect();
        self.len() == other.len()
            && self.0.iter().all(|value| {
                let twin = unmatched.iter().position(|candidate| *candidate == value);
                twin.and_then(|index| unmatched.remove(index)).is_some()
            })
    }
}

impl<A: Eq> Eq for Bag<A> {}

impl<A: fmt::Debug> fmt::Debug for Bag<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(&self.0).finish()
    }
}

impl<A, const N: usize> From<[A; N]> for Bag<A> {
    fn from(values: [A; N]) -> Self {
        Self(values.into())
    }
}

impl<A> FromIterator<A> for Bag<A> {
    fn from_iter<I: IntoIterator<Item = A>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<A> IntoIterator for Bag<A> {
    type Item = A;
    type IntoIter = alloc::vec::IntoIter<A>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// What one handler wraps the values of its body in. Implement it for your own answer type, and
/// [`ToBag`] sees through that type at any depth.
///
/// | Type | Its values |
/// |---|---|
/// | `(T, S)` | the first field; the second is the handler's own, like a final state |
/// | `Option<T>`, `Result<T, E>` | one or none |
/// | `Vec<T>` | the elements |
///
/// ```
/// use hop::laws::{Bag, Baggable};
///
/// struct Timed<T> {
///     value: T,
///     ticks: u64,
/// }
///
/// impl<T> Baggable for Timed<T> {
///     type Value = T;
///
///     fn into_values(self) -> impl IntoIterator<Item = T> {
///         [self.value]
///     }
/// }
///
/// assert_eq!(Bag::of(Some(Timed { value: vec!['a', 'b'], ticks: 3 })), Bag::from(['b', 'a']));
/// ```
pub trait Baggable {
    /// The type that is wrapped.
    type Value;

    /// Takes this one layer off.
    fn into_values(self) -> impl IntoIterator<Item = Self::Value>;
}

impl<T, S> Baggable for (T, S) {
    type Value = T;

    fn into_values(self) -> impl IntoIterator<Item = T> {
        [self.0]
    }
}

impl<T> Baggable for Option<T> {
    type Value = T;

    fn into_values(self) -> impl IntoIterator<Item = T> {
        self
    }
}

impl<T, E> Baggable for Result<T, E> {
    type Value = T;

    fn into_values(self) -> impl IntoIterator<Item = T> {
        self
    }
}

impl<T> Baggable for Vec<T> {
    type Value = T;

    fn into_values(self) -> impl IntoIterator<Item = T> {
        self
    }
}

/// An `A` inside any number of [`Baggable`] layers, or inside none.
///
/// The compiler infers `Layers` from `A`, so a program may itself give a pair or an `Option`.
///
/// ```
/// use hop::laws::{Bag, ToBag};
///
/// let answer = (vec![Some('a'), None], "final state");
/// let letters: Bag<char> = answer.clone().to_bag();
/// let options: Bag<Option<char>> = answer.to_bag();
/// assert_eq!((letters.len(), options.len()), (1, 2));
/// ```
#[diagnostic::on_unimplemented(
    message = "cannot find the program's values, of type `{A}`, in the answer `{Self}`",
    label = "a handler wraps or changes the values here",
    note = "implement `hop::laws::Baggable` for each type that a handler wraps its body's value in"
)]
pub trait ToBag<A, Layers> {
    /// Takes off every layer around the `A`s.
    fn to_bag(self) -> Bag<A>;
}

pub enum Bare {}
pub struct Wrapped<Layers>(PhantomData<Layers>);

#[diagnostic::do_not_recommend]
impl<A> ToBag<A, Bare> for A {
    fn to_bag(self) -> Bag<A> {
        Bag::from([self])
    }
}

#[diagnostic::do_not_recommend]
impl<A, F: Baggable<Value: ToBag<A, Layers>>, Layers> ToBag<A, Wrapped<Layers>> for F {
    fn to_bag(self) -> Bag<A> {
        self.into_values().into_iter().flat_map(ToBag::to_bag).collect()
    }
}
