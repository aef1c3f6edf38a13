//! Performing an operation: find the handler, and call the entry in its table.

use super::table::Found;
use crate::machine::Erase;
use crate::machine::erasure::opaque::Eraser;
use crate::machine::frames::chain::Chain;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::enact::{Phase, Start, Ticket};
use crate::machine::frames::frame::Frame;
use crate::machine::values::fits::{Fits, clone_in};
use crate::modes::{Kind, Mode, Once};
use crate::protocol::operation::{Erased, Operation, PlainArgs, PlainOutput, Unerased};
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

/// The arguments of a call of an operation of `E` that gives a `T`, at a call site of mode `M`.
/// Outside this crate it cannot be named.
pub trait Call<E, T, M> {
    /// # Safety
    ///
    /// As for [`Start::start`].
    unsafe fn start(self, ticket: &mut Ticket, cx: &mut Context<'_>) -> Poll<T>;

    /// # Safety
    ///
    /// As for [`Start::finish`].
    unsafe fn finish(ticket: Ticket, cx: &mut Context<'_>) -> T;
}

/// Arguments that go to the handler as they are. A supertype of `A` would not suit it.
#[derive(Clone)]
pub struct Plain<A, const NAME: u64>(pub(super) A, PhantomData<fn(A) -> A>);

/// A call of an operation of `E` that gives a `T`. Its constructors make the types agree.
pub struct Perform<E, T, C, M = ()>(pub(super) C, PhantomData<fn(E, M) -> (E, T, M)>);

impl<E, T, C: Clone, M> Clone for Perform<E, T, C, M> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

/// The only way to make a [`Plain`] call, so its types are always those of the operation.
#[inline(always)]
pub(crate) fn plain_call<'arg, E: Operation<NAME, Form: Unerased>, const NAME: u64>(
    args: PlainArgs<'arg, E, NAME>,
) -> Perform<E, PlainOutput<'arg, E, NAME>, Plain<PlainArgs<'arg, E, NAME>, NAME>> {
    Perform(Plain(args, PhantomData), PhantomData)
}

impl<E: Operation<NAME>, T, A, M, const NAME: u64> Call<E, T, M> for Plain<A, NAME> {
    #[inline(always)]
    unsafe fn start(self, _: &mut Ticket, cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: Await. The types of an unerased operation are the same in every mode.
        unsafe {
            let found = Found::from::<E, NAME>(Machine::of(cx).scope());
            found.dispatch::<A, T>(self.0, cx)
        }
    }

    #[inline(always)]
    unsafe fn finish(_: Ticket, cx: &mut Context<'_>) -> T {
        // SAFETY: Result.
        unsafe { Machine::of(cx).take() }
    }
}

/// Arguments `A` that are erased first. `Vars` lists the operation's type arguments, and `Subs` the
/// types of its sub-computations.
pub struct Packed<A, Vars, Subs, const NAME: u64>(A, PhantomData<fn(Vars) -> (Vars, Subs)>);

impl<A: Clone, Vars, Subs, const NAME: u64> Clone for Packed<A, Vars, Subs, NAME> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<A, Vars, Subs, const NAME: u64> Packed<A, Vars, Subs, NAME> {
    #[inline(always)]
    pub(crate) fn call<E, T>(args: A) -> Perform<E, T, Self> {
        Perform(Self(args, PhantomData), PhantomData)
    }

    /// # Safety
    ///
    /// Await. `found` is the handler of this operation, and has mode `M`.
    #[inline(always)]
    unsafe fn send<E, T, M: Mode>(self, found: Found, cx: &mut Context<'_>) -> Poll<T>
    where
        E: Operation<NAME, Form = Erased> + Erase<NAME, A, Vars, Subs, T, M>,
    {
        // SAFETY: Call site: what the arguments borrow lasts until this call has finished, and the
        // clause lets nothing of theirs outlast that but the result.
        unsafe {
            let eraser = Eraser::new();
            match found.dispatch(E::erase(self.0, eraser), cx) {
                Poll::Ready(output) => Poll::Ready(E::restore(output, eraser)),
                Poll::Pending => Poll::Pending,
            }
        }
    }

    /// # Safety
    ///
    /// `send` with the same types has suspended, and the top frame has now finished.
    #[inline(always)]
    unsafe fn receive<E, T, M: Mode>(cx: &mut Context<'_>) -> T
    where
        E: Operation<NAME, Form = Erased> + Erase<NAME, A, Vars, Subs, T, M>,
    {
        // SAFETY: Result. This eraser stands for the same call as the one in `send`.
        unsafe { E::restore(Machine::of(cx).take(), Eraser::new()) }
    }
}

#[cold]
fn wrong_mode(effect: &str, site: Kind, handler: Kind) -> ! {
    panic!(
        "hop: `{}` code passed a closure, a sub-computation or a polymorphic value to a `{}` \
         handler of `{effect}`; give both the same mode",
        site.name(),
        handler.name(),
    )
}

/// Without sub-computations, a call of any mode suits a `once` handler.
impl<E, T, A, Vars, M: Mode, const NAME: u64> Call<E, T, M> for Packed<A, Vars, (), NAME>
where
    E: Operation<NAME, Form = Erased>
        + Erase<NAME, A, Vars, (), T, M>
        + Erase<NAME, A, Vars, (), T, Once>,
{
    #[inline(always)]
    unsafe fn start(self, ticket: &mut Ticket, cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: Await. The arguments are erased for the handler's mode.
        unsafe {
            let found = Found::from::<E, NAME>(Machine::of(cx).scope());
            match found.prompt.nature().mode {
                mode if mode == M::KIND => self.send::<E, T, M>(found, cx),
                Kind::Once => {
                    *ticket = Ticket::AsOnce;
                    self.send::<E, T, Once>(found, cx)
                }
                mode => wrong_mode(core::any::type_name::<E>(), M::KIND, mode),
            }
        }
    }

    #[inline(always)]
    unsafe fn finish(ticket: Ticket, cx: &mut Context<'_>) -> T {
        // SAFETY: the ticket tells which `send` it was.
        unsafe {
            match ticket {
                Ticket::Plain => Self::receive::<E, T, M>(cx),
                Ticket::AsOnce => Self::receive::<E, T, Once>(cx),
            }
        }
    }
}

impl<E, T, A, Vars, First, Rest, M: Mode, const NAME: u64> Call<E, T, M>
    for Packed<A, Vars, (First, Rest), NAME>
where
    E: Operation<NAME, Form = Erased> + Erase<NAME, A, Vars, (First, Rest), T, M>,
{
    #[inline(always)]
    unsafe fn start(self, _: &mut Ticket, cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: Await. The arguments are erased for the handler's mode.
        unsafe {
            let found = Found::from::<E, NAME>(Machine::of(cx).scope());
            if found.prompt.nature().mode != M::KIND {
                wrong_mode(core::any::type_name::<E>(), M::KIND, found.prompt.nature().mode);
            }
            self.send::<E, T, M>(found, cx)
        }
    }

    #[inline(always)]
    unsafe fn finish(_: Ticket, cx: &mut Context<'_>) -> T {
        // SAFETY: the caller's promise.
        unsafe { Self::receive::<E, T, M>(cx) }
    }
}

impl<E, T, C> Perform<E, T, C> {
    #[inline(always)]
    pub(crate) fn at<M>(self) -> Perform<E, T, C, M> {
        Perform(self.0, PhantomData)
    }

    /// The call as a suspension of its own.
    #[inline(always)]
    pub(crate) fn into_chain<'a, M: Mode>(self) -> Chain<'a, T, M>
    where
        C: Call<E, T, M> + Fits<M>,
        Self: 'a,
    {
        let frame = Frame::running::<_, AsArguments<M>>(Deferred(Phase::Fresh(self.at::<M>())));
        // SAFETY: the frame holds only the arguments, which fit `M` and outlive `'a`.
        unsafe { Chain::from_root(frame) }
    }
}

impl<E, T, C: Call<E, T, M>, M> Start for Perform<E, T, C, M> {
    type Output = T;

    #[inline(always)]
    unsafe fn start(self, ticket: &mut Ticket, cx: &mut Context<'_>) -> Poll<T> {
        // SAFETY: the caller's promise.
        unsafe { self.0.start(ticket, cx) }
    }

    #[inline(always)]
    unsafe fn finish(ticket: Ticket, cx: &mut Context<'_>) -> T {
        // SAFETY: the caller's promise.
        unsafe { C::finish(ticket, cx) }
    }
}

/// The whole content of a frame that performs one operation.
struct Deferred<C>(Phase<C>);

impl<C> Unpin for Deferred<C> {}

impl<C: Start> Future for Deferred<C> {
    type Output = C::Output;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<C::Output> {
        // SAFETY: this future is only ever the content of a frame.
        unsafe { self.get_mut().0.poll_owned(cx) }
    }
}

/// Stands in for mode `M`, which a deferred call fits whenever its arguments do.
struct AsArguments<M>(M);

// SAFETY: the mode is not `Sendable`.
unsafe impl<E, T, C: Fits<M>, M> Fits<AsArguments<M>> for Deferred<Perform<E, T, C, M>> {
    const CLONE: Option<fn(&Self) -> Self> = Some(|this| {
        Deferred(match &this.0 {
            Phase::Fresh(call) => Phase::Fresh(Perform(clone_in(&call.0), PhantomData)),
            Phase::Started => Phase::Started,
            Phase::StartedAsOnce => Phase::StartedAsOnce,
        })
    });
}
