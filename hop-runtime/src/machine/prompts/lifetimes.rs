//! Keeping apart two effects that differ only in a lifetime.
//!
//! Lifetimes are gone when a program runs, so `Reader<&'short T>` and `Reader<&'long T>` have one key.
//! An operation of one must never reach a handler of the other. Rows see to that wherever they show
//! all their effects: a row that has both is refused. That leaves the places where a row hides some.
//!
//! - *A handler is put around a row with a tail.* The tail is a row variable, or stands for the rest
//!   of a call site or for all that is outside a clause. It may hide a namesake, whose operations
//!   would stop at this handler. [`Kin::of`] looks at the row. If there can be one, and a handler for it
//!   is visible further out, this handler is *doubted*.
//! - *A resumption performs an effect that its handler only uses, or that is latent.* Some handler
//!   around the call site has that very type, but the nearest may be a namesake. A guard under the
//!   resumption is doubted unless all of them are known to have one type. Such a resumption also counts
//!   as borrowing, so it stays inside its host, whose row promised the handler. But the handler of a latent
//!   effect may be inside the host, where it can end first, and other handlers' code can call the host from
//!   anywhere. So the host notes those prompts as it is made, and a guard that cannot see one is doubted.
//! - *An effect is masked.* Its operations pass the handler that their row promised, and the next may be
//!   a namesake. So they meet such a guard first.
//!
//! An operation that reaches a doubted prompt panics.
//!
//! # What this relies on
//!
//! Effects without lifetimes must go on reaching the nearest handler, and generic code can learn
//! whether a type has any, or what a row variable holds, only from [`type_name`]. Its format is not
//! specified. So a name counts as plain only if it has nothing but paths, numbers and brackets, and only
//! if [`names_are_as_expected`]. Otherwise every handler of an effect that may borrow is doubted as
//! soon as it lies inside another.

use super::passing::passing;
use super::prompt::{Nature, Prompt};
use crate::machine::clauses::table::{DOUBTED, PASSING_ON};
use crate::machine::frames::chain::{Chain, Frames};
use crate::machine::guests::Origin;
use crate::machine::unwinding::boundary::cancelled_by;
use crate::modes::Mode;
use crate::row::call_site::CallSite;
use crate::row::label::Effect;
use crate::row::{Async, Cons, Nil, Outer};
use core::any::{TypeId, type_name};
use core::marker::PhantomData;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The key of an effect, which its lifetimes do not change.
#[inline(always)]
pub(in crate::machine) fn key<E>() -> TypeId {
    typeid::of::<E>()
}

/// References, lifetime arguments, trait objects and closures all show another character.
fn is_plain(name: &str) -> bool {
    let is_plain = |pair: &[u8]| match pair {
        [b',' | b';', b' '] => true,
        [_, next] => {
            !next.is_ascii() || next.is_ascii_alphanumeric() || b"_:<>,;()[]".contains(next)
        }
        _ => false,
    };
    name.as_bytes().windows(2).all(is_plain)
}

/// The name of a generic type, as far as its arguments.
fn head<T>() -> &'static str {
    type_name::<T>().split_inclusive('<').next().unwrap_or_default()
}

/// Whether `name` ends among the arguments of the type that it starts with.
fn stays_open(name: &str) -> bool {
    let mut depth = 0_usize;
    // A constant of the type `char` could pass for a bracket.
    !name.contains("'<'")
        && name.as_bytes().windows(2).all(|pair| match pair {
            [_, b'<'] => {
                depth += 1;
                true
            }
            [before, b'>'] if *before != b'-' => {
                depth = depth.saturating_sub(1);
                depth > 0
            }
            _ => true,
        })
}

/// Whether this compiler's names show each kind of lifetime, and name a row by its parts.
fn names_are_as_expected() -> bool {
    struct Holder<T = &'static str>(PhantomData<T>);
    struct Borrower<'a>(PhantomData<&'a ()>);

    let closure = || ();
    let with_lifetimes = [
        type_name::<Holder>(),
        type_name::<Holder<Borrower<'_>>>(),
        type_name::<Holder<alloc::boxed::Box<dyn Send>>>(),
        type_name::<Holder<fn(Borrower<'static>)>>(),
        core::any::type_name_of_val(&closure),
    ];
    let row = type_name::<Cons<Holder, CallSite<'_, Cons<Outer<'_>, Cons<Holder, Nil>>>>>();
    !with_lifetimes.into_iter().any(is_plain)
        && row.matches(type_name::<Holder>()).count() == 2
        && [head::<CallSite<'_, Nil>>(), head::<Outer<'_>>()]
            .iter()
            .all(|head| row.matches(head).count() == 1)
}

/// What only the names of some types can answer. The compiler does not read them ahead of time, so
/// the answers are remembered.
#[repr(align(4))]
struct Question(fn() -> Kin);

/// Each entry is zero, or the address of a question with its answer in the two lowest bits.
static ANSWERS: [AtomicUsize; 512] = [const { AtomicUsize::new(0) }; 512];

impl Question {
    /// Two questions have one address only if they have the same code, and so the same answer.
    #[inline(always)]
    fn answer(&'static self) -> Kin {
        let address = core::ptr::from_ref(self).addr();
        let entry = &ANSWERS[address / size_of::<Self>() % ANSWERS.len()];
        match entry.load(Relaxed) ^ address {
            0 => Kin::Apart,
            1 => Kin::Same,
            2 => Kin::Hiding,
            _ => self.work_out(entry),
        }
    }

    #[cold]
    fn work_out(&'static self, entry: &AtomicUsize) -> Kin {
        let kin = self.0();
        entry.store(core::ptr::from_ref(self).addr() | kin as usize, Relaxed);
        kin
    }
}

fn shows_lifetimes(name: &str) -> bool {
    !(is_plain(name) && names_are_as_expected())
}

/// Whether `T` may have a lifetime in it.
#[inline(always)]
pub(in crate::machine) fn may_have_lifetimes<T>() -> bool {
    let question = const {
        &Question(|| if shows_lifetimes(type_name::<T>()) { Kin::Hiding } else { Kin::Apart })
    };
    question.answer() == Kin::Hiding
}

/// Whether `E` can have a namesake.
#[inline(always)]
fn has_lifetimes<E: Effect>() -> bool {
    E::MAY_BORROW && may_have_lifetimes::<E>()
}

/// What is known of a prompt's effect, beside that of the next prompt outward with its key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::machine) enum Kin {
    /// All operations that stop here are of its own type.
    Apart = 0,
    /// It has the type of the next one.
    Same = 1,
    /// Operations that are meant for the next one may stop here.
    Hiding = 2,
    /// It is a guard, and passes all operations on.
    Guard = 3,
}

impl Kin {
    /// Of a handler of `E` around a body of the row `Row`. `Uses` is the row that its clauses perform.
    #[inline(always)]
    pub fn of<E: Effect, Row, Uses: Labels>() -> Self {
        if const { E::MAY_BORROW } {
            const {
                &Question(|| {
                    Self::in_row(type_name::<E>(), type_name::<Row>(), Uses::has(key::<E>()))
                })
            }
            .answer()
        } else {
            Self::Apart
        }
    }

    fn in_row(effect: &str, row: &str, is_passed_on: bool) -> Self {
        if !shows_lifetimes(effect) {
            return Self::Apart;
        }
        let mut places = row.match_indices(effect).map(|(place, _)| place);
        let (Some(place), None, true) = (places.next(), places.next(), names_are_as_expected())
        else {
            return Self::Hiding;
        };
        match row.rfind(head::<CallSite<'_, Nil>>()) {
            // The clause's own row names it: it is the handler's effect, or a guard has checked it.
            Some(call_site) if row.get(call_site..place).is_some_and(stays_open) => Self::Same,
            Some(_) => Self::Hiding,
            None if row.contains(head::<Outer<'_>>()) => Self::Hiding,
            None if is_passed_on => Self::Same,
            None => Self::Apart,
        }
    }
}

impl Prompt {
    /// Decides whether this prompt, which is not [`Kin::Apart`], is doubted under the scope `outer`.
    #[cold]
    pub(super) unsafe fn weigh(self, outer: Self) {
        // SAFETY: Lookup: the prompts outward from a fresh scope are alive.
        unsafe {
            let this = self.get();
            let nearest = outer.search((*this).key);
            let is_doubted = match (*this).kin {
                Kin::Apart => false,
                Kin::Same => nearest.is_some_and(|nearest| nearest.is_doubted()),
                Kin::Hiding => nearest.is_some(),
                Kin::Guard => {
                    // A mask hides no namesake from this search, as the effect may be the masked one.
                    // A doubted guard stands for a handler that may be missing.
                    let handles = |prompt: &Self| {
                        (*prompt.get()).key == (*this).key
                            && ((*prompt.get()).kin != Kin::Guard || prompt.is_doubted())
                            && !prompt.nature().skips
                    };
                    let mut namesakes = outer.outward().filter(handles);
                    namesakes.any(|prompt| (*prompt.get()).kin != Kin::Same)
                        && namesakes.next().is_some()
                        || self.promised().iter().any(|&(_, id)| outer.find_identity(id).is_none())
                }
            };
            (*this).clauses = if is_doubted { DOUBTED.as_ptr() } else { self.nature().clauses };
        }
    }

    /// The reference must be given up before any other code runs.
    pub unsafe fn promised<'a>(self) -> &'a [(TypeId, u64)] {
        // SAFETY: the prompt is alive.
        unsafe { self.rare() }.map_or(&[], |rare| &rare.promised)
    }

    /// Notes the prompts of its `Latent` effects that have been put around `body`.
    ///
    /// A latent row has only effects of handlers that enclose one another directly, or through a `cancel`,
    /// and that neither have started nor use effects.
    #[cold]
    pub(super) unsafe fn note_promised<Latent: Labels>(self, body: &Frames) {
        // SAFETY: this prompt is new, and the chain is ours. No other thread knows a prompt that has not
        // started and is no proxy.
        unsafe {
            let mut next = Some(body.0);
            while let Some(prompt) = next.and_then(|frame| Self::in_frame(frame)) {
                if prompt.has_frames() || prompt.nature().uses_effects {
                    break;
                }
                let key = (*prompt.get()).key;
                if Latent::has(key) {
                    self.rare_mut().promised.push((key, prompt.identity()));
                }
                next = cancelled_by(prompt).or((*prompt.get()).next);
            }
        }
    }

    /// Puts the guards that it needs around what this handler resumes with.
    #[inline(always)]
    pub unsafe fn guarded(self, code: Frames, origin: Origin) -> (Frames, Origin) {
        // SAFETY: the prompt is alive.
        let Some(guard) = (unsafe { self.nature().guard }) else { return (code, origin) };
        // SAFETY: guards run no code of the user's.
        let (code, is_guarded) = guard(code, unsafe { self.promised() });
        (code, Origin { borrows: origin.borrows || is_guarded, ..origin })
    }

    pub unsafe fn is_doubted(self) -> bool {
        // SAFETY: the prompt is alive.
        unsafe { (*self.get()).clauses == DOUBTED.as_ptr() }
    }
}

#[cold]
pub(in crate::machine) fn refuse_namesakes(effect: &str) -> ! {
    panic!(
        "hop: `{effect}` has two handlers here whose types may differ in a lifetime, and a row \
         variable or a call site hides which is meant; give one of them a tag"
    )
}

/// A row that is written out.
pub trait Labels {
    /// How many of its effects may borrow.
    const BORROWERS: usize;
    const IS_EMPTY: bool = false;

    fn has(key: TypeId) -> bool;

    fn any_has_lifetimes() -> bool;

    /// Puts `code` under a guard for each effect that has lifetimes, and tells whether there is one.
    fn guard(code: Frames, except: Option<TypeId>, promised: &[(TypeId, u64)]) -> (Frames, bool);
}

impl Labels for Nil {
    const BORROWERS: usize = 0;
    const IS_EMPTY: bool = true;

    #[inline(always)]
    fn has(_: TypeId) -> bool {
        false
    }

    #[inline(always)]
    fn any_has_lifetimes() -> bool {
        false
    }

    #[inline(always)]
    fn guard(code: Frames, _: Option<TypeId>, _: &[(TypeId, u64)]) -> (Frames, bool) {
        (code, false)
    }
}

impl<E: Keyed, Rest: Labels> Labels for Cons<E, Rest> {
    const BORROWERS: usize = E::MAY_BORROW as usize + Rest::BORROWERS;

    #[inline(always)]
    fn has(sought: TypeId) -> bool {
        key::<E>() == sought || Rest::has(sought)
    }

    #[inline(always)]
    fn any_has_lifetimes() -> bool {
        E::has_lifetimes() || Rest::any_has_lifetimes()
    }

    #[inline(always)]
    fn guard(code: Frames, except: Option<TypeId>, promised: &[(TypeId, u64)]) -> (Frames, bool) {
        const GUARD: &Nature = &Nature { clauses: PASSING_ON.as_ptr(), ..Nature::INERT };

        let (code, is_guarded) = Rest::guard(code, except, promised);
        if Some(key::<E>()) == except || !E::has_lifetimes() {
            return (code, is_guarded);
        }
        // SAFETY: the prompt is fresh, and gives what `code` gives.
        unsafe {
            let guard = passing(GUARD, key::<E>(), Kin::Guard);
            for own in promised.iter().filter(|(effect, _)| *effect == key::<E>()) {
                guard.rare_mut().promised.push(*own);
            }
            (guard.enclose(code), true)
        }
    }
}

/// An effect, or `Async`.
pub trait Keyed {
    const MAY_BORROW: bool;

    fn has_lifetimes() -> bool;
}

impl<E: Effect> Keyed for E {
    const MAY_BORROW: bool = E::MAY_BORROW;

    #[inline(always)]
    fn has_lifetimes() -> bool {
        has_lifetimes::<E>()
    }
}

impl Keyed for Async {
    const MAY_BORROW: bool = false;

    #[inline(always)]
    fn has_lifetimes() -> bool {
        false
    }
}

impl<'a, T, M: Mode> Chain<'a, T, M> {
    /// Makes the operations of `E` in this chain pass the nearest handler. Its row must gain an `E`, so
    /// that there is one to pass.
    pub(crate) fn mask<E: Effect>(self) -> Self {
        let nature = const { &Nature { mode: M::KIND, skips: true, ..Nature::INERT } };
        let (code, _) = Cons::<E, Nil>::guard(self.into_frames(), None, &[]);
        // SAFETY: the prompt is fresh, and gives what this chain gives.
        unsafe {
            Self::from_root(passing(nature, key::<E>(), Kin::Apart).enclose(code).into_root())
        }
    }
}
