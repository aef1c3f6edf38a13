//! Making, running and copying the prompt of a handler whose types are known.

use super::captured::Keep;
use super::code::{Code, Installs, is_exclusive};
use super::lifetimes::{Kin, Labels, key};
use super::passing::Facets;
use super::prompt::{Nature, Params, Prompt, Whole};
use crate::machine::clauses::table::Clauses;
use crate::machine::frames::chain::{Chain, Frames};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::frames::saved::Saved;
use crate::machine::values::fits::clone_in;
use crate::modes::Mode;
use crate::protocol::turn::Ending;
use crate::row::label::Effect;
use core::any::type_name;
use core::marker::PhantomData;
use core::task::Context;

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Puts this chain, whose row is `Row`, under `handler`.
    #[inline(always)]
    pub(crate) fn handle<H, Row>(self, handler: H) -> Chain<'a, H::Answer, M>
    where
        H: Installs<'a, M, Input = T>,
    {
        let (params, shared) = handler.into_params();
        let prompt =
            Typed::<H, M>::prompt(Some(params), shared, Kin::of::<H::Effect, Row, H::Uses>());
        // SAFETY: the prompt is fresh. Its parameters fit `M`, and all in it outlives `'a`.
        unsafe {
            Chain::from_root(
                prompt.enclose(H::Facets::enclose::<Row>(self.into_frames())).into_root(),
            )
        }
    }
}

/// Every unsafe function requires that its prompt is alive, and has the parameters and answer of `H`.
pub(in crate::machine) struct Typed<H, M>(PhantomData<(H, M)>);

impl<H: Code<M>, M: Mode> Typed<H, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Self::destroy,
        clone: Self::clone,
        role: Role::Prompt,
        lends: false,
        place: Some(H::PLACE),
    };

    pub const NATURE: &'static Nature = &Nature {
        clauses: Clauses::<H, M>::ENTRIES.as_ptr(),
        mode: M::KIND,
        captures: H::CLAUSES.captures || H::Facets::CAPTURES,
        keeps: <H::Keep as Keep>::KEEPS,
        copies: H::COPIES.is_some(),
        skips: false,
        is_facet: false,
        save_answer: Self::save_answer,
        guard: {
            let own = !H::Facets::ANY && H::Effect::MAY_BORROW;
            if H::Site::BORROWERS > own as usize { Some(Self::guard) } else { None }
        },
        move_params: Self::move_params,
        effect: type_name::<H::Effect>,
    };

    /// An attached prompt, which is linked to nothing yet.
    #[inline(always)]
    pub fn prompt(params: Option<H::Params>, shared: H::Shared, kin: Kin) -> Prompt {
        let prompt = Prompt::new::<H::Params, H::Shared>(
            Self::VTABLE,
            Self::NATURE,
            key::<H::Effect>(),
            kin,
        );
        // SAFETY: the prompt is fresh, and has room for these.
        unsafe {
            (&raw mut (*Self::stored(prompt)).shared).write(shared);
            if let Some(params) = params {
                Self::owned(prompt).write(params);
                (*prompt.get()).params = Params::Present;
            }
        }
        prompt
    }

    #[inline(always)]
    fn stored(prompt: Prompt) -> *mut Whole<H::Params, H::Shared> {
        prompt.frame().0.cast().as_ptr()
    }

    /// The prompt that has the parameters, given the one that lookup found.
    #[inline(always)]
    pub unsafe fn behind(mut found: Prompt) -> Prompt {
        // SAFETY: a facet is made directly inside its handler's prompt, or inside another facet.
        unsafe {
            while H::IS_FACET && found.nature().is_facet {
                found = (*found.get()).outer;
            }
        }
        found
    }

    /// Where the parameters are that a clause takes.
    #[inline(always)]
    pub unsafe fn owned(prompt: Prompt) -> *mut H::Params {
        // SAFETY: the prompt has these types.
        unsafe { prompt.owned() }
    }

    /// A clone of the parameters that stay.
    #[inline(always)]
    pub unsafe fn shared(prompt: Prompt) -> H::Shared {
        // SAFETY: the prompt has these types, and they are written only as it is made.
        unsafe { (*Self::stored(prompt)).shared.clone() }
    }

    /// Frees an attached prompt, and gives its parameters.
    #[inline(always)]
    unsafe fn end(prompt: Prompt) -> (Option<H::Params>, H::Shared) {
        // SAFETY: the caller owns the prompt, and each part is moved out once. Parameters that are
        // not exclusive are empty and `Copy`, so they are never missing.
        unsafe {
            let is_present = !is_exclusive::<H, M>() || (*prompt.get()).params != Params::Absent;
            let owned = is_present.then(|| Self::owned(prompt).read());
            let shared = (&raw const (*Self::stored(prompt)).shared).read();
            prompt.free::<H::Params, H::Shared>();
            (owned, shared)
        }
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let (machine, prompt) = (Machine::of(cx), Prompt::of(frame));
        // SAFETY: Result: the register holds the body's value, and the prompt is then ours.
        unsafe {
            if const { Self::NATURE.captures } && machine.is_armed() {
                return machine.run_disarmed(frame.parent(), cx);
            }
            // Only a capture or a proxy detaches a prompt that has started.
            let may_resume = const { Self::NATURE.captures };
            if let Some(finished) =
                prompt.enter_as(Self::NATURE, key::<H::Effect>(), may_resume, machine, cx)
            {
                return finished;
            }
            let value = machine.take::<H::Input>();
            let (Some(params), shared) = Self::end(prompt) else { Self::NATURE.parameters_lost() };
            machine.conclude(H::finish((params, shared), value, Ending::new()))
        }
    }

    unsafe fn destroy(frame: Frame) {
        // SAFETY: Ownership. A prompt is unfolded before it is dropped.
        drop(unsafe { Self::end(Prompt::of(frame)) });
    }

    unsafe fn clone(frame: Frame) -> Frame {
        let original = Prompt::of(frame);
        // SAFETY: Ownership: this is the content, at rest. Whoever clones the chain links the copy.
        // Parameters that are `Copy` keep their last value even while a clause has them.
        unsafe {
            let params = (*original.get()).params;
            let owned = (params != Params::Absent || H::COPIES.is_some())
                .then(|| clone_in::<H::Params, M>(&*Self::owned(original)));
            let copy = Self::prompt(owned, Self::shared(original), (*original.get()).kin);
            (*copy.get()).params = params;
            copy.inherit(original);
            copy.frame()
        }
    }

    /// The call site has just found a handler of the effect that is served, so that needs no guard.
    fn guard(code: Frames) -> (Frames, bool) {
        H::Site::guard(code, (!H::Facets::ANY).then(key::<H::Effect>))
    }

    unsafe fn save_answer(machine: Machine) -> Frames {
        // SAFETY: the register holds this handler's answer.
        Saved::frame(unsafe { machine.take::<H::Answer>() }, H::ANSWER.in_mode::<M>())
    }

    unsafe fn move_params(from: Prompt, to: Prompt) {
        // SAFETY: both prompts have these types, and the second has no parameters to overwrite.
        unsafe {
            if core::mem::replace(&mut (*from.get()).params, Params::Absent) != Params::Absent {
                to.put_params(Self::owned(from).read());
            } else {
                to.lose_params();
            }
        }
    }
}
