//! Making, running and copying the prompt of a handler whose types are known.

use super::captured::{Keep, OutlivedBy};
use super::lookup::{self, Visible};
use super::prompt::{Handling, Prompt};
use crate::expansion::turn::Ending;
use crate::machine::clauses::lease::Lent;
use crate::machine::clauses::table::Clauses;
use crate::machine::frames::chain::Chain;
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable};
use crate::machine::values::fits::clone_in;
use crate::modes::Mode;
use crate::protocol::handler::Handler;
use std::any::TypeId;
use std::marker::PhantomData;
use std::task::Context;

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Puts this chain under `handler`.
    #[inline(always)]
    pub(crate) fn handle<H>(self, handler: H) -> Chain<'a, H::Answer, M>
    where
        H: Handler<M, Input = T, Params: 'a, Keep: OutlivedBy<'a>> + 'a,
    {
        let prompt = Typed::<H, M>::prompt(Some(handler.into_params()));
        // SAFETY: the prompt is fresh. Its parameters fit `M`, and all in it outlives `'a`.
        unsafe {
            (*prompt.get()).top = Some(prompt.frame());
            (*prompt.get()).next = Some(self.frames.into_root());
            Chain::from_root(prompt.frame())
        }
    }
}

struct Typed<H, M>(PhantomData<(H, M)>);

impl<H: Handler<M>, M: Mode> Typed<H, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Self::destroy,
        clone: Self::clone,
        role: Role::Prompt,
    };

    /// An attached prompt with a stale table, which is linked to nothing yet.
    #[inline(always)]
    fn prompt(params: Option<H::Params>) -> Prompt {
        let prompt = Prompt::of(Frame::uninit::<Handling, H::Params>(Self::VTABLE));
        let key = TypeId::of::<H::Effect>();
        let keeps = <H::Keep as Keep>::KEEPS;
        // SAFETY: each field is written once. Built elsewhere, the prompt would have to be copied.
        unsafe {
            let this = prompt.get();
            macro_rules! write_fields {
                ($($field:ident: $value:expr,)*) => {
                    let _all_fields = |Handling { visible: _, $($field: _),* }: Handling| ();
                    $((&raw mut (*this).$field).write($value);)*
                };
            }
            Visible::init(&raw mut (*this).visible);
            write_fields! {
                key: key,
                clauses: Clauses::<H, M>::ENTRIES.as_ptr(),
                outer: prompt,
                top: None,
                scope: prompt,
                next: None,
                value: None,
                identity: 0,
                guests: None,
                lent: Lent::new(),
                keeping: 0,
                switches: 0,
                has_params: false,
                never_captures: false,
                home: lookup::home(key),
                mode: M::KIND,
                keeps: keeps,
                // A kept continuation can be resumed with anything that outlives the body.
                borrows: keeps || H::STATIC.is_none(),
            }
            if let Some(params) = params {
                prompt.put_params(params);
            }
        }
        prompt
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let (machine, prompt) = (Machine::of(cx), Prompt::of(frame));
        // SAFETY: an attached prompt is stepped only when its body has finished (Result).
        unsafe {
            if prompt.is_detached() {
                prompt.attach(machine);
                if let Some(finished) = machine.run_above(prompt, cx) {
                    return finished;
                }
            }
            machine.set_scope((*prompt.get()).outer);
            machine.pop(frame);
            let (value, params) = (machine.take::<H::Input>(), prompt.take_params::<H::Params>());
            Self::free(prompt);
            machine.conclude(H::finish(params, value, Ending::new()))
        }
    }

    /// Frees an attached prompt whose parameters are gone.
    #[inline(always)]
    unsafe fn free(prompt: Prompt) {
        // SAFETY: the caller owns the prompt. An attached one holds no value.
        unsafe {
            let this = prompt.get();
            if (*this).visible.owns_memory() || (*this).guests.is_some() {
                std::hint::cold_path();
                this.drop_in_place();
            }
            prompt.frame().free::<Handling, H::Params>();
        }
    }

    unsafe fn destroy(frame: Frame) {
        let prompt = Prompt::of(frame);
        // SAFETY: Ownership: this is the content. A prompt is unfolded before it is dropped.
        unsafe {
            let _params = (*prompt.get()).has_params.then(|| prompt.params::<H::Params>().read());
            Self::free(prompt);
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        let original = Prompt::of(frame);
        // SAFETY: Ownership: this is the content, at rest. Whoever clones the chain links the copy.
        unsafe {
            let params = || clone_in::<H::Params, M>(&*original.params());
            let copy = Self::prompt((*original.get()).has_params.then(params));
            let (from, to) = (original.get(), copy.get());
            // A resumption can now hold a copy of the body, which may borrow.
            ((*from).borrows, (*to).borrows) = (true, true);
            ((*to).keeping, (*to).switches) = ((*from).keeping, (*from).switches);
            ((*to).identity, (*to).never_captures) = ((*from).identity, (*from).never_captures);
            (&raw mut (*to).guests).write((*from).guests.clone());
            copy.frame()
        }
    }
}
