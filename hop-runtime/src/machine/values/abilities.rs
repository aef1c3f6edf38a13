//! What a type is known to allow where no bound says so.
//!
//! A handler's parameters, arguments and answer need not be `Send`, `Clone` or `Copy`. Its expansion
//! asks the compiler with a [`Probe`]: an inherent item is chosen if its bound holds, and otherwise
//! that of the trait [`Unable`].

use super::fits::Fits;
use crate::modes::{Kind, Mode};
use core::marker::PhantomData;

/// Asks what `T` implements.
pub struct Probe<T>(PhantomData<fn(T) -> T>);

/// Proof that `T` is `Send`.
pub struct Sends<T>(PhantomData<fn(T) -> T>);

/// Proof that `T` is `Copy`.
pub struct Copies<T>(PhantomData<fn(T) -> T>);

impl<T> Probe<T> {
    pub(in crate::machine) const NEW: Self = Self(PhantomData);
}

impl<T: Send> Probe<T> {
    /// The proof.
    pub const SENDS: Option<Sends<T>> = Some(Sends(PhantomData));

    /// The proof.
    #[must_use]
    pub fn sends(self) -> Option<Sends<T>> {
        Self::SENDS
    }
}

impl<T: Copy> Probe<T> {
    /// The proof.
    pub const COPIES: Option<Copies<T>> = Some(Copies(PhantomData));
}

impl<T: Clone> Probe<T> {
    /// The function.
    pub const CLONES: Option<fn(&T) -> T> = Some(T::clone);
}

/// The answers of a [`Probe`] whose type lacks the trait.
pub trait Unable<T>: Sized {
    /// No proof.
    const SENDS: Option<Sends<T>> = None;
    /// No proof.
    const COPIES: Option<Copies<T>> = None;
    /// No function.
    const CLONES: Option<fn(&T) -> T> = None;

    /// No proof.
    fn sends(self) -> Option<Sends<T>> {
        None
    }
}

impl<T> Unable<T> for Probe<T> {}

/// What may be done with a `T` while it waits in a frame.
pub struct Abilities<T> {
    pub(in crate::machine) travels: bool,
    pub(in crate::machine) clone: Option<fn(&T) -> T>,
}

impl<T> Abilities<T> {
    /// It stays on its thread, and is not cloned.
    pub(in crate::machine) const NONE: Self = Self { travels: false, clone: None };

    /// From the answers of a [`Probe`].
    #[must_use]
    pub const fn new(sends: Option<Sends<T>>, clone: Option<fn(&T) -> T>) -> Self {
        Self { travels: sends.is_some(), clone }
    }

    /// For a frame that a handler or a body of mode `M` is below. Only a `sendable` stack moves.
    pub(in crate::machine) const fn in_mode<M: Mode>(self) -> Self {
        Self { travels: self.travels || !matches!(M::KIND, Kind::Sendable), ..self }
    }

    /// For a frame of mode `M`, which is sent only if `T` is `Send`.
    pub(in crate::machine) const fn fitting<M>() -> Self
    where
        T: Fits<M>,
    {
        Self { travels: true, clone: T::CLONE }
    }
}
