//! A resumption that holds nothing but its operation's arguments, and so borrows nothing of its handler's.

use crate::api::awaitable::{Lower, Suspension};
use crate::machine::Lowered;
use crate::sealed::Sealed;

/// Resumes as `C` does.
pub struct Resumption<C> {
    code: C,
    is_closed: bool,
}

/// Makes a resumption from arguments that the clause's other code cannot name. The compiler decides
/// whether anything else gets into it: `make` is empty only if it captures no data.
#[inline(always)]
pub fn from_arguments<Arguments, C, F: FnOnce(Arguments) -> C>(
    arguments: Arguments,
    make: F,
) -> Resumption<C> {
    Resumption { code: make(arguments), is_closed: size_of::<F>() == 0 }
}

impl<C> Sealed for Resumption<C> {}

impl<C: Suspension> Suspension for Resumption<C> {
    type Output = C::Output;
    type Needs = C::Needs;
    type Row = C::Row;
    type Mode = C::Mode;

    #[inline(always)]
    fn __hop_is_closed(&self) -> bool {
        self.is_closed
    }
}

impl<C: Lower<M>, M> Lower<M> for Resumption<C> {
    #[inline(always)]
    fn lower<'a>(self) -> Lowered<'a, C::Output, M>
    where
        Self: 'a,
    {
        self.code.lower()
    }
}
