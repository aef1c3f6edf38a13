//! What `future!` expands to.

use crate::api::scope::Scope;
use crate::api::susp::Susp;
use crate::machine::{Branch, Brancher, Chain, Checked, Enacting, Fits, Probe, Sends};
use crate::modes::{AwaitsFutures, Mode};

impl<Row, Tail, M: Mode + AwaitsFutures, Why, Exit> Scope<Row, Tail, M, Why, Exit> {
    /// The call of a body that has branches, in this same scope. `sends` asks whether its value is `Send`.
    #[inline]
    pub fn anchored<'a, F: Future + Fits<M> + 'a>(
        self,
        body: F,
        sends: impl FnOnce(Probe<F::Output>) -> Option<Sends<F::Output>>,
    ) -> Checked<Enacting<Chain<'a, F::Output, M>>, M> {
        Checked::new(Chain::anchored(body, sends))
    }
}

impl<'body, M: Mode> Brancher<'body, M> {
    /// `code` has the row of the body, whose handlers it will use.
    #[inline]
    pub fn future<T, Row, Tail, Why, Exit, L>(
        self,
        _: Scope<Row, Tail, M, Why, Exit>,
        code: Susp<'body, T, Row, L, M>,
    ) -> Branch<'body, T, M> {
        self.branch(code.chain)
    }
}
