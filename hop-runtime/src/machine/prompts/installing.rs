//! A handler that has been put around a body, and has no prompt yet.
//!
//! Whoever awaits it makes the prompt attached at once, and polls the body. While the machine is armed,
//! that prompt is a variable of the call, which runs all frames above it to their end.

use super::code::Code;
use super::handle::{ParamsOf, Typed};
use super::lifetimes::{Kin, Labels, key};
use super::lookup::home;
use super::passing::Facets;
use super::prompt::{Prompt, Whole};
use crate::machine::frames::chain::{Frames, Lowered};
use crate::machine::frames::driver::{Machine, Unwinding};
use crate::machine::frames::frame::{Frame, Header};
use crate::machine::frames::native::IS_ENABLED;
use crate::machine::frames::unstarted::{Unstarted, Unused, Word, fits_words, unpack};
use crate::modes::{Kind, Mode};
use core::marker::PhantomData;
use core::mem::{self, MaybeUninit};
use core::ptr::NonNull;
use core::task::{Context, Poll};

/// The words are the body, whose row is `Row`, and the parameters of `H`. They are dropped in that order.
pub(super) struct Installing<H, Row, M>(PhantomData<(H, Row, M)>);

type Parts<H, M> = (Frames, ParamsOf<H, M>);

impl<H: Code<M>, Row, M: Mode> Installing<H, Row, M> {
    pub const IS_POSSIBLE: bool = IS_ENABLED
        && fits_words::<Parts<H, M>>()
        && !matches!(M::KIND, Kind::Multi)
        && !H::CLAUSES.captures
        && !H::Facets::ANY
        && H::Latent::BORROWERS == 0;

    pub const UNSTARTED: &'static Unstarted = &Unstarted::new(
        Self::native,
        Self::heap,
        // SAFETY: the words are those that `pack` gave, and are used once.
        |first, second| unsafe {
            let (body, params) = unpack::<Parts<H, M>>(first, second);
            Typed::<H, M>::around::<Row>(body, params)
        },
        // SAFETY: as above.
        |first, second| drop(unsafe { unpack::<Parts<H, M>>(first, second) }),
    );

    unsafe fn native(first: Word, second: Word, cx: &mut Context<'_>) -> Poll<H::Answer> {
        let mut memory = MaybeUninit::<Whole<H::Params, H::Shared>>::uninit();
        let header = NonNull::from(&mut memory).cast::<Header>();
        // SAFETY: Native frames: `call` leaves no frame above the caller's, whether it returns or unwinds, and
        // no captor is below to take one away. So the prompt has ended before its memory does.
        unsafe {
            header.write(Header { vtable: Typed::<H, M>::VTABLE, parent: None });
            Self::call(Frame(header), true, unpack(first, second), cx)
        }
    }

    unsafe fn heap(first: Word, second: Word, cx: &mut Context<'_>, _: Unused) -> Poll<H::Answer> {
        let frame = Frame::uninit::<Whole<H::Params, H::Shared>>(Typed::<H, M>::VTABLE);
        // SAFETY: the frame is fresh.
        unsafe { Self::call(frame, false, unpack(first, second), cx) }
    }

    /// Makes `frame` the prompt, and runs the body on it.
    #[inline(always)]
    unsafe fn call(
        frame: Frame,
        is_native: bool,
        (body, (params, shared)): Parts<H, M>,
        cx: &mut Context<'_>,
    ) -> Poll<H::Answer> {
        let machine = Machine::of(cx);
        // SAFETY: Await. Lookup: the table is made before the prompt becomes the scope. Result: a body that
        // has finished leaves the prompt on top, and its value in the register.
        let has_finished = unsafe {
            let (floor, outer, below) = (machine.top(), machine.scope(), machine.marks());
            let (kin, key) = (Kin::of::<H::Effect, Row, H::Uses>(), key::<H::Effect>());
            let (prompt, body) =
                (Typed::<H, M>::init(frame, Some(params), shared, kin), body.into_root());
            let this = prompt.get();
            ((*this).outer, (*this).below, (*this).is_native) = (outer, below, is_native);
            frame.set_parent(floor);
            body.set_parent(Some(frame));
            machine.stack().top = Some(body);
            let unwinding = Unwinding(machine, floor);
            prompt.rebuild_as(Typed::<H, M>::NATURE, key, home(key));
            machine.set_scope(prompt);
            let has_finished = if !is_native && !machine.can_poll_child() {
                machine.call_above(floor, cx)
            } else if body.step(cx) {
                mem::forget(unwinding);
                (machine.stack().top, machine.stack().scope) = (floor, outer);
                return match Typed::<H, M>::answer(prompt, machine) {
                    Lowered::Value(answer) => Poll::Ready(answer),
                    Lowered::Chain(answer) => answer.call(cx),
                };
            } else {
                go_on(prompt, floor, is_native, cx)
            };
            mem::forget(unwinding);
            has_finished
        };
        // SAFETY: Result.
        unsafe { machine.result(has_finished) }
    }
}

/// After a step of the body that has not finished. Tells whether `floor` has its value.
#[inline(never)]
unsafe fn go_on(
    prompt: Prompt,
    floor: Option<Frame>,
    is_native: bool,
    cx: &mut Context<'_>,
) -> bool {
    let machine = Machine::of(cx);
    // SAFETY: the body has returned. While the machine is armed, no captor is below.
    unsafe {
        machine.serve_own(prompt, cx)
            || if is_native {
                machine.run_to_end(floor, cx)
            } else {
                machine.finish_for_native(floor, cx)
            }
    }
}
