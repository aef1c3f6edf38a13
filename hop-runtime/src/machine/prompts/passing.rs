//! Prompts that change what lookup finds, and pass their body's value on as it is.

use super::code::Code;
use super::lifetimes::{Kin, key};
use super::prompt::{Nature, Params, Prompt, Whole};
use crate::machine::clauses::table::Clauses;
use crate::machine::frames::chain::Frames;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::modes::Mode;
use crate::row::label::Effect;
use crate::sealed::Sealed;
use core::any::TypeId;
use core::task::Context;

const VTABLE: &VTable =
    &VTable { step, destroy, clone, role: Role::Prompt, lends: false, place: None };

/// An attached prompt without parameters, which is linked to nothing yet.
#[inline]
pub(in crate::machine) fn passing(nature: &'static Nature, key: TypeId, kin: Kin) -> Prompt {
    // SAFETY: the frame is fresh.
    unsafe {
        let prompt = Prompt::init(Frame::uninit::<Whole<(), ()>>(VTABLE), nature, key, kin);
        (*prompt.get()).params = Params::Present;
        prompt
    }
}

unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
    let (machine, prompt) = (Machine::of(cx), Prompt::of(frame));
    // SAFETY: Result: once the body has finished, its value stays in the register.
    unsafe {
        if let Some(finished) = prompt.enter(machine, cx) {
            return finished;
        }
        destroy(frame);
    }
    true
}

unsafe fn destroy(frame: Frame) {
    // SAFETY: Ownership. A prompt is unfolded before it is dropped.
    unsafe { Prompt::of(frame).free::<(), ()>(false) }
}

unsafe fn clone(frame: Frame) -> Frame {
    // SAFETY: Ownership. Whoever clones the chain links the copy.
    unsafe { Prompt::of(frame).twin::<(), ()>() }.frame()
}

/// A list `(F, (G, ()))` of handlers that share the prompt of `H`, for its further effects.
///
/// A prompt has one key. So each of them gets a *facet*: a prompt directly inside that of `H`, with
/// its own key and clauses. Those clauses work on the prompt of `H`, whose types they have.
pub trait Facets<H, M>: Sealed {
    const ANY: bool;
    const CAPTURES: bool;

    /// # Safety
    ///
    /// The result goes directly inside a prompt of `H`, and `body` has the row `Row`.
    unsafe fn enclose<Row>(body: Frames) -> Frames;
}

impl Sealed for () {}

impl<H, M> Facets<H, M> for () {
    const ANY: bool = false;
    const CAPTURES: bool = false;

    #[inline(always)]
    unsafe fn enclose<Row>(body: Frames) -> Frames {
        body
    }
}

impl<H: Code<M>, M: Mode, F, Rest: Facets<H, M>> Facets<H, M> for (F, Rest)
where
    F: Code<M, Params = H::Params, Shared = H::Shared, Answer = H::Answer, Keep = H::Keep>,
{
    const ANY: bool = true;
    const CAPTURES: bool = F::CLAUSES.captures || Rest::CAPTURES;

    #[inline]
    unsafe fn enclose<Row>(body: Frames) -> Frames {
        let nature = const {
            assert!(F::IS_FACET);
            &Nature {
                address: F::Effect::ADDRESS.0,
                clauses: Clauses::<F, M>::ENTRIES.as_ptr(),
                mode: M::KIND,
                is_facet: true,
                ..Nature::INERT
            }
        };
        let facet = passing(nature, key::<F::Effect>(), Kin::of::<F::Effect, Row, F::Uses>());
        // SAFETY: the facet is fresh, and the rest go directly inside it.
        unsafe { facet.enclose(Rest::enclose::<Row>(body)) }
    }
}
