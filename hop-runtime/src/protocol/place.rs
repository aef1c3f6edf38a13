//! Where code was written, for backtraces. It is kept in constants, so running code pays nothing.

use core::any::type_name;
use core::panic::Location;

/// What the macros implement for a type that they declare beside each body.
pub trait Placed {
    /// Where that body is.
    const PLACE: &'static Place;
}

/// What was written there.
#[derive(Clone, Copy)]
pub enum Written {
    /// It gives the name of a type that the function declares.
    Function(fn() -> &'static str),
    /// With the path of its module.
    Block(&'static str),
    /// With the path of its handler.
    Clause(&'static str),
    /// With its path.
    Handler(&'static str),
}

/// A function, block, clause or handler, and its location.
#[cfg_attr(not(feature = "std"), expect(dead_code, reason = "backtraces need `std`"))]
pub struct Place {
    pub(crate) written: Written,
    pub(crate) location: &'static Location<'static>,
}

impl Written {
    /// The function that declares `Local`. Unlike a macro, rustc knows whose method that is.
    #[must_use]
    pub const fn function<Local>() -> Self {
        Self::Function(type_name::<Local>)
    }

    /// At the location of this call.
    #[must_use]
    #[track_caller]
    pub const fn here(self) -> Place {
        Place { written: self, location: Location::caller() }
    }
}
