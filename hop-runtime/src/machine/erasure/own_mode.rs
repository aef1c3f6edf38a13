//! Giving a method's arguments the mode that its type parameter stands for.

use super::forwarding::cast;
use crate::modes::Mode;
use core::marker::PhantomData;

/// The right to take the mode `M` for `Own` in any type, if it is that mode.
pub struct IfMode<M, Own>(PhantomData<(M, Own)>);

impl<M: Mode, Own: Mode> IfMode<M, Own> {
    /// # Safety
    ///
    /// The arguments and the result of [`call`](Self::call) are declared with the types of its
    /// `body`, but for `M` in place of `Own`.
    #[inline(always)]
    #[must_use]
    pub unsafe fn new() -> Self {
        Self(PhantomData)
    }

    /// Calls `body` if `M` is `Own`. If not, it gives the arguments back and `body` is not compiled.
    #[inline(always)]
    #[allow(clippy::missing_errors_doc)]
    pub fn call<Args, OwnArgs, T, OwnT>(
        self,
        args: Args,
        body: impl FnOnce(OwnArgs) -> OwnT,
    ) -> Result<T, Args> {
        if const { M::KIND as u8 == Own::KIND as u8 } {
            // SAFETY: `Mode` is sealed and each has its own kind, so each pair is one type.
            Ok(unsafe { cast(body(cast(args))) })
        } else {
            Err(args)
        }
    }
}
