//! Choice and backtracking.
//!
//! The handlers resume a body once for each alternative, so they take the mode `multi`. All three
//! search depth first, `true` before `false`. A handler that was applied before them is copied for
//! each alternative; one that is applied after them is shared.
//!
//! ```
//! use hop::effects::nondet::{self, NonDet, choose, fail};
//! use hop::prelude::*;
//!
//! #[effectful(NonDet; multi)]
//! async fn triangle() -> [u32; 3] {
//!     let c = choose(1..).await;
//!     let b = choose(1..c).await;
//!     let a = choose(1..b).await;
//!     if a * a + b * b == c * c { [a, b, c] } else { fail().await }
//! }
//!
//! assert_eq!(triangle().handle(nondet::first()).run(), Some([3, 4, 5]));
//! assert_eq!(nondet::iter(triangle()).nth(2), Some([5, 12, 13]));
//! ```

use crate::__private::{Lower, suspended};
use crate::prelude::*;
use crate::row::Includes;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;
use core::fmt;
use core::iter::FusedIterator;

effect! {
    /// Having any number of results. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{NonDet, nondet};
    /// use hop::prelude::*;
    ///
    /// #[effectful(NonDet; multi)]
    /// async fn two_bits() -> u8 {
    ///     u8::from(nondet::flip().await) * 2 + u8::from(nondet::flip().await)
    /// }
    ///
    /// assert_eq!(two_bits().handle(nondet::all()).run(), [3, 2, 1, 0]);
    /// ```
    pub NonDet<Tag = ()> {
        /// Gives `true`, and also `false`.
        ///
        /// ```
        /// use hop::effects::nondet::{self, NonDet, flip};
        /// use hop::prelude::*;
        ///
        /// assert_eq!(susp!(in NonDet; multi => flip().await).handle(nondet::all()).run(), [true, false]);
        /// ```
        fn flip() -> bool;

        /// Ends this alternative with no result.
        ///
        /// ```
        /// use hop::effects::nondet::{self, NonDet, fail, flip};
        /// use hop::prelude::*;
        ///
        /// let body = susp!(in NonDet; multi => if flip().await { fail().await } else { 'b' });
        /// assert_eq!(body.handle(nondet::all()).run(), ['b']);
        /// ```
        fn fail() -> !;
    }
}

impl<Tag: Clone> NonDet<Tag> {
    /// [`choose`], for any tag.
    ///
    /// ```
    /// use hop::effects::{NonDet, nondet};
    ///
    /// #[derive(Clone)]
    /// enum Inner {}
    ///
    /// assert_eq!(NonDet::<Inner>::choose(1..3).handle(nondet::all()).run(), [1, 2]);
    /// ```
    #[effectful(Self; multi; crate = crate)]
    pub async fn choose<I>(options: I) -> I::Item
    where
        I: IntoIterator<Item: Clone, IntoIter: Clone> + Clone,
    {
        for option in options {
            if Self::flip().await {
                return option;
            }
        }
        Self::fail().await
    }

    /// [`once`], for any tag.
    ///
    /// ```
    /// use hop::effects::{NonDet, nondet};
    ///
    /// #[derive(Clone)]
    /// enum Inner {}
    ///
    /// let first = NonDet::<Inner>::once(NonDet::<Inner>::choose(1..));
    /// assert_eq!(first.handle(nondet::all()).run(), [1]);
    /// ```
    pub fn once<'a, Body, Rest, Proof>(
        body: Body,
    ) -> Susp<'a, Body::Output, Row![Self, ..Rest], Row![], Multi>
    where
        Body:
            Lower<Multi, Output: Clone + 'a, Needs: Includes<Row![Self], Proof, Rest = Rest>> + 'a,
    {
        suspended(body).select::<Row![Self], Proof>().handle(committing::<Tag, _>(None))
    }
}

/// Gives the first result of `body`, and abandons its other alternatives. Choices that were made
/// before it, or are made after it, keep theirs.
///
/// `body` is any suspension of the mode `multi` that has the effect `NonDet`.
///
/// ```
/// use hop::effects::nondet::{self, NonDet, choose, fail, once};
/// use hop::prelude::*;
///
/// let smallest_factors = susp!(in NonDet; multi => {
///     let number = choose([15, 49]).await;
///     once(susp! {
///         let factor = choose(2..).await;
///         if number % factor == 0 { factor } else { fail().await }
///     })
///     .await
/// });
/// assert_eq!(smallest_factors.handle(nondet::all()).run(), [3, 7]);
/// ```
///
/// The body's choices go to the handler of `NonDet` like any others, so state inside that handler
/// is backtracked, and a handler needs no clause for `once`. When it comes back to an abandoned
/// alternative, that fails at once.
///
/// If a handler of another effect resumes `body` twice after its first choice, the two copies share
/// that choice: a result of either abandons the untried alternatives of both.
#[inline]
pub fn once<'a, Body, Rest, Proof>(
    body: Body,
) -> Susp<'a, Body::Output, Row![NonDet, ..Rest], Row![], Multi>
where
    Body: Lower<Multi, Output: Clone + 'a, Needs: Includes<Row![NonDet], Proof, Rest = Rest>> + 'a,
{
    NonDet::once(body)
}

/// Gives each of `options` in turn, and fails when there are no more. They may be endless.
///
/// It [`flip`]s for each option, which clones the iterator: pass a long list as a slice, not a `Vec`.
///
/// ```
/// use hop::effects::nondet::{self, choose};
///
/// assert_eq!(choose("ab".chars()).handle(nondet::all()).run(), ['a', 'b']);
/// ```
#[inline]
pub fn choose<'a, I>(options: I) -> Susp<'a, I::Item, Row![NonDet], Row![], Multi>
where
    I: IntoIterator<Item: Clone, IntoIter: Clone> + Clone + 'a,
{
    NonDet::choose(options)
}

handler! {
    /// Answers with every result, in the order in which they are found.
    ///
    /// ```
    /// use hop::effects::nondet;
    ///
    /// assert_eq!(nondet::choose(1..4).handle(nondet::all()).run(), [1, 2, 3]);
    /// ```
    #[modes(multi)]
    pub fn all<Tag: 'static, A>(#[implicit(Vec::new())] mut found: Vec<A>) handles NonDet<Tag>: A -> Vec<A> {
        flip(), k => {
            let found = k.clone().resume(found, pure(true)).await;
            k.resume(found, pure(false))
        }
        fail(), _ => pure(found),
        return value => {
            found.push(value);
            pure(found)
        }
    }

    /// Answers with the first result, and tries no alternative after it.
    ///
    /// ```
    /// use hop::effects::nondet;
    ///
    /// assert_eq!(nondet::choose(1..).handle(nondet::first()).run(), Some(1));
    /// ```
    #[modes(multi)]
    pub fn first<Tag: 'static, A>() handles NonDet<Tag>: A -> Option<A> {
        flip(), k => match k.clone().resume(pure(true)).await {
            None => k.resume(pure(false)),
            found => pure(found),
        },
        fail(), _ => pure(None),
        return value => pure(Some(value)),
    }

    // The flag is made at the first choice, so that all alternatives share it and no two runs do.
    #[modes(multi)]
    fn committing<Tag: 'static, A>(has_result: Option<Rc<Cell<bool>>>) handles NonDet<Tag>: A -> A uses NonDet<Tag> {
        flip(), k => {
            let has_result = has_result.unwrap_or_default();
            let side = NonDet::<Tag>::flip().await;
            if has_result.get() {
                NonDet::<Tag>::fail().await;
            }
            k.resume(Some(has_result), pure(side))
        }
        fail(), _ => NonDet::<Tag>::fail().await,
        return value => {
            if let Some(has_result) = has_result {
                has_result.set(true);
            }
            pure(value)
        }
    }

    #[modes(multi)]
    fn branching<'a, Tag: 'static, A, R>() handles NonDet<Tag>: A -> Node<'a, A, R> uses ..R within 'a {
        flip(), k => pure(Node::Fork(k.clone().resume(pure(true)), k.resume(pure(false)))),
        fail(), _ => pure(Node::Failed),
        return value => pure(Node::Found(value)),
    }
}

type Branch<'a, A, R = Row![]> = Susp<'a, Node<'a, A, R>, R, Row![], Multi>;

enum Node<'a, A, R> {
    Found(A),
    Failed,
    Fork(Branch<'a, A, R>, Branch<'a, A, R>),
}

// A derive would ask for `R: Clone`.
impl<A: Clone, R> Clone for Node<'_, A, R> {
    fn clone(&self) -> Self {
        match self {
            Self::Found(value) => Self::Found(value.clone()),
            Self::Failed => Self::Failed,
            Self::Fork(left, right) => Self::Fork(left.clone(), right.clone()),
        }
    }
}

/// The results of `body`, each searched for only when it is asked for.
///
/// Handle the body's other effects first.
///
/// ```
/// use hop::effects::nondet;
///
/// assert!(nondet::iter(nondet::choose(1..)).take(3).eq([1, 2, 3]));
/// ```
pub fn iter<'a, Tag: Clone, A: Clone + 'a, L>(
    body: Susp<'a, A, Row![NonDet<Tag>], L, Multi>,
) -> Iter<'a, A> {
    Iter { untried: vec![body.handle(branching())] }
}

/// The iterator that [`iter`] gives. A clone goes on from the same point of the search.
///
/// ```
/// use hop::effects::nondet;
///
/// let mut results: nondet::Iter<'_, u8> = nondet::iter(nondet::choose(1..4));
/// results.next();
/// assert!(results.clone().eq([2, 3]) && results.eq([2, 3]));
/// ```
#[derive(Clone)]
#[must_use = "an iterator searches nothing unless it is consumed"]
pub struct Iter<'a, A> {
    untried: Vec<Branch<'a, A>>,
}

impl<A> Iterator for Iter<'_, A> {
    type Item = A;

    fn next(&mut self) -> Option<A> {
        loop {
            match self.untried.pop()?.run() {
                Node::Found(value) => return Some(value),
                Node::Failed => {}
                Node::Fork(left, right) => self.untried.extend([right, left]),
            }
        }
    }
}

impl<A> FusedIterator for Iter<'_, A> {}

impl<A> fmt::Debug for Iter<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").finish_non_exhaustive()
    }
}
