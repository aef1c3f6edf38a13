//! What a [`Modal`](crate::Modal) holds until its mode is known.

use crate::machine::Chain;

/// What can become frames of the mode `M`.
#[diagnostic::on_unimplemented(
    message = "this call cannot take the mode `{M}`",
    label = "the function, or a handler around it, does not list `{M}`",
    note = "add the mode to the function's `#[effectful(…; …)]`, and to each handler's `#[modes(…)]`"
)]
pub trait Begin<'a, T, M> {
    fn begin(self) -> Chain<'a, T, M>;
}

/// A call under a handler. Its mode is an inference variable, until this `impl` settles it.
impl<'a, T, M> Begin<'a, T, M> for Chain<'a, T, M> {
    #[inline(always)]
    fn begin(self) -> Self {
        self
    }
}

/// A function's body in the mode `M`, which takes the tuple `Args` and gives a `T`.
#[diagnostic::on_unimplemented(
    message = "this call cannot take the mode `{M}`",
    label = "the function does not list `{M}`",
    note = "add the mode to the function's `#[effectful(…; …)]`"
)]
pub trait Body<'a, M, Args, T>: Copy + Send + Sync {
    /// Makes the frame of a call.
    fn start(self, args: Args) -> Chain<'a, T, M>;
}

/// The arguments of a call, and the function's bodies.
#[derive(Clone)]
pub struct Called<Args, B> {
    pub(crate) args: Args,
    pub(crate) bodies: B,
}

impl<'a, T, M, Args, B: Body<'a, M, Args, T>> Begin<'a, T, M> for Called<Args, B> {
    #[inline(always)]
    fn begin(self) -> Chain<'a, T, M> {
        self.bodies.start(self.args)
    }
}
