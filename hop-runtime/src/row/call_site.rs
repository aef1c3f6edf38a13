//! The row of a sub-computation, as its clause sees it.

use super::after::After;
use super::search::{Has, There, Within};
use super::{Cons, Nil};
use core::marker::PhantomData;

/// The row `Known`, and whatever else one call site has. No code can declare it.
pub struct CallSite<'site, Known>(PhantomData<fn(&'site (), Known) -> (&'site (), Known)>);

impl<'site, E, Known: Has<E, Why, Proof>, Why, Proof> Has<E, Why, There<Proof>>
    for CallSite<'site, Known>
{
    type Rest = CallSite<'site, Known::Rest>;
}

// Away from the call site, `Known` is not searched: that its effects are missing too is no news.
impl<'site, Known, Row, Tail, Why, Proof> Within<Row, Tail, Why, There<Proof>>
    for CallSite<'site, Known>
where
    Row: AtCallSite<'site>,
    After<Row::Found, Known>: Within<Row, Tail, Why, Proof>,
{
}

/// The row is that of this call site.
#[diagnostic::on_unimplemented(
    message = "a sub-computation can run only at its own call site",
    label = "this has the effects of the call site, whose handlers are not here",
    note = "pass it to `resume` on the `k` of the same clause: `k.resume(susp! {{ body.await }})`"
)]
pub trait AtCallSite<'site> {
    type Found;
}

#[diagnostic::do_not_recommend]
impl<'site, Known> AtCallSite<'site> for CallSite<'site, Known> {
    type Found = Nil;
}

impl<'site, E, Rest: AtCallSite<'site>> AtCallSite<'site> for Cons<E, Rest> {
    type Found = Rest::Found;
}
