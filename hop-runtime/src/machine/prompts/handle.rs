//! Making, running and copying the prompt of a handler whose types are known.

use super::captured::Keep;
use super::code::{Code, Installs, is_exclusive};
use super::installing::Installing;
use super::lifetimes::{Kin, Labels, key};
use super::passing::Facets;
use super::prompt::{Nature, Params, Prompt, Whole};
use crate::machine::clauses::table::Clauses;
use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::frames::saved::Saved;
use crate::machine::frames::unstarted::pack;
use crate::machine::values::fits::clone_in;
use crate::modes::Mode;
use crate::protocol::handler::Handler;
use crate::protocol::turn::Ending;
use crate::row::label::Effect;
use crate::row::search::RowEnd;
use core::any::{TypeId, type_name};
use core::marker::PhantomData;
use core::task::Context;

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Puts this chain, whose row is `Row`, under `handler`.
    #[inline(always)]
    pub(crate) fn handle<H, Row>(self, handler: H) -> Chain<'a, H::Answer, M>
    where
        H: Installs<'a, M, Input = T>,
    {
        let (params, body) = (handler.into_params(), self.into_frames());
        // SAFETY: the parameters fit `M`, and they and the body outlive `'a`.
        unsafe {
            if const { Installing::<H, Row, M>::IS_POSSIBLE } {
                Chain::unstarted(Installing::<H, Row, M>::UNSTARTED, pack((body, params)))
            } else {
                Chain::from_root(Typed::<H, M>::around::<Row>(body, params))
            }
        }
    }
}

pub(super) type ParamsOf<H, M> = (<H as Handler<M>>::Params, <H as Handler<M>>::Shared);

/// Every unsafe function requires that its prompt is alive, and has the parameters and answer of `H`.
pub(in crate::machine) struct Typed<H, M>(PhantomData<(H, M)>);

impl<H: Code<M>, M: Mode> Typed<H, M> {
    pub(super) const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Self::destroy,
        clone: Self::clone,
        role: Role::Prompt,
        lends: false,
        place: Some(H::PLACE),
    };

    pub const NATURE: &'static Nature = &Nature {
        address: H::Effect::ADDRESS.0,
        clauses: Clauses::<H, M>::ENTRIES.as_ptr(),
        mode: M::KIND,
        captures: H::CLAUSES.captures || H::Facets::CAPTURES,
        keeps: <H::Keep as Keep>::KEEPS || H::Tail::IS_OPEN,
        uses_effects: !H::Uses::IS_EMPTY || H::Tail::IS_OPEN,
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

    /// The root of a chain that runs `body`, whose row is `Row`, under this handler.
    #[inline(always)]
    pub(super) unsafe fn around<Row>(body: Frames, (params, shared): ParamsOf<H, M>) -> Frame {
        let prompt = Self::prompt(Some(params), shared, Kin::of::<H::Effect, Row, H::Uses>());
        // SAFETY: the prompt is fresh.
        unsafe {
            if const { H::Latent::BORROWERS > 0 } && H::Latent::any_has_lifetimes() {
                prompt.note_promised::<H::Latent>(&body);
            }
            prompt.enclose(H::Facets::enclose::<Row>(body)).into_root()
        }
    }

    /// An attached prompt, which is linked to nothing yet.
    #[inline(always)]
    pub fn prompt(params: Option<H::Params>, shared: H::Shared, kin: Kin) -> Prompt {
        let frame = Frame::uninit::<Whole<H::Params, H::Shared>>(Self::VTABLE);
        // SAFETY: the frame is fresh.
        unsafe { Self::init(frame, params, shared, kin) }
    }

    /// The same in `frame`, which has only its header so far.
    #[inline(always)]
    pub(super) unsafe fn init(
        frame: Frame,
        params: Option<H::Params>,
        shared: H::Shared,
        kin: Kin,
    ) -> Prompt {
        // SAFETY: the frame has room for all this.
        unsafe {
            let prompt = Prompt::init(frame, Self::NATURE, key::<H::Effect>(), kin);
            (&raw mut (*Self::stored(prompt)).shared).write(shared);
            if let Some(params) = params {
                Self::owned(prompt).write(params);
                (*prompt.get()).params = Params::Present;
            }
            prompt
        }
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
            prompt.free::<H::Params, H::Shared>(const { Installing::<H, (), M>::IS_POSSIBLE });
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
            machine.conclude(Self::answer(prompt, machine))
        }
    }

    /// Ends a prompt that has been popped, while the register holds its body's value.
    #[inline(always)]
    pub(super) unsafe fn answer<'h>(prompt: Prompt, machine: Machine) -> Lowered<'h, H::Answer, M>
    where
        H: 'h,
    {
        // SAFETY: the caller's promise.
        unsafe {
            let value = machine.take::<H::Input>();
            let (Some(params), shared) = Self::end(prompt) else { Self::NATURE.parameters_lost() };
            H::finish((params, shared), value, Ending::new())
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
            let owned = (H::COPIES.is_some() || (*original.get()).params != Params::Absent)
                .then(|| clone_in::<H::Params, M>(&*Self::owned(original)));
            let shared = Self::shared(original);
            let copy = original.twin::<H::Params, H::Shared>();
            (&raw mut (*Self::stored(copy)).shared).write(shared);
            if let Some(owned) = owned {
                Self::owned(copy).write(owned);
            }
            copy.frame()
        }
    }

    /// The call site has just found a handler of the effect that is served, so that needs no guard.
    fn guard(code: Frames, promised: &[(TypeId, u64)]) -> (Frames, bool) {
        let served =
            Some(key::<H::Effect>()).filter(|own| !H::Facets::ANY && !H::Latent::has(*own));
        H::Site::guard(code, served, promised)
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
