//! The modes that a function or a handler lists, as a type.

use super::place::Place;
use crate::modes::{Mode, Multi, Once, Sendable};
use core::marker::PhantomData;

/// A set of modes. Each parameter is its mode if that is in the set, and otherwise `()`.
pub struct Modes<O, S, M>(PhantomData<(O, S, M)>);

/// What `handler!` implements beside [`Handler`](crate::Handler), for all modes at once.
pub trait Serves {
    /// The modes that it lists.
    type Modes: Set;

    /// Where it was written.
    const PLACE: &'static Place;
}

/// A mode or `()`.
pub trait Member {
    /// `Other` if this is a mode, and otherwise `()`.
    type And<Other>;
}

impl<M: Mode> Member for M {
    type And<Other> = Other;
}

impl Member for () {
    type And<Other> = ();
}

pub trait Set {
    type Once: Member;
    type Sendable: Member;
    type Multi: Member;
}

impl<O: Member, S: Member, M: Member> Set for Modes<O, S, M> {
    type Once = O;
    type Sendable = S;
    type Multi = M;
}

/// The modes that two sets share.
pub type Shared<A, B> = Modes<
    <<A as Set>::Once as Member>::And<<B as Set>::Once>,
    <<A as Set>::Sendable as Member>::And<<B as Set>::Sendable>,
    <<A as Set>::Multi as Member>::And<<B as Set>::Multi>,
>;

macro_rules! lists {
    ($(#[$message:meta])* $($set:ty, [$($free:ident)*]: $mode:ident;)*) => {
        /// The set has the mode `M`.
        $(#[$message])*
        pub trait Lists<M> {}

        /// The mode of the set that code of mode `M` takes: its own, or for `once` code the first.
        $(#[$message])*
        pub trait ModeFor<M> {
            type Own: Mode;
        }

        $(
            #[diagnostic::do_not_recommend]
            impl<$($free),*> Lists<$mode> for $set {}

            #[diagnostic::do_not_recommend]
            impl<$($free),*> ModeFor<$mode> for $set {
                type Own = $mode;
            }
        )*
    };
}

lists! {
    #[diagnostic::on_unimplemented(
        message = "this call cannot take the mode `{M}`",
        label = "the function, or a handler around it, does not list `{M}`",
        note = "add the mode to the function's `#[effectful(…; …)]`, and to each handler's `#[modes(…)]`"
    )]
    Modes<Once, S, M>, [S M]: Once;
    Modes<O, Sendable, M>, [O M]: Sendable;
    Modes<O, S, Multi>, [O S]: Multi;
}

#[diagnostic::do_not_recommend]
impl<M> ModeFor<Once> for Modes<(), Sendable, M> {
    type Own = Sendable;
}

#[diagnostic::do_not_recommend]
impl ModeFor<Once> for Modes<(), (), Multi> {
    type Own = Multi;
}
