//! What these programs can do. A *shelf* is a shared cell for paused continuations.

use crate::program::pick;
use fastrand::Rng;

pub type Program = crate::program::Program<Kind>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Nothing,
    Tick,
    Tock,
    Show,
    Pause,
    /// Takes a continuation from the shelf.
    Take(Use),
    Both,
    Scoped,
    /// A call that is small enough for the native stack.
    Call,
    /// A body and its clean-up, where the interpreter has that. Elsewhere they just run in order.
    Guarded,
    /// A body, and what a destructor in its caller runs.
    Parting,
    /// Runs its part under a keeper, and shelves it if it pauses.
    Keep,
    /// Its part borrows from a new owner, and keeps the shelf.
    Lend,
    /// The same in a nested `run`, on another thread if the mode allows.
    Run,
    NewShelf,
    /// From `once`, these go on in another mode.
    Sendable,
    Multi,
    /// Handles its first part. The handler runs the other three.
    Under(Plan),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Resume,
    ResumeClone,
    Cancel,
    Drop,
    Leak,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub layer: Layer,
    pub fate: Fate,
    /// The body and the resumptions use the shelf from outside the handler, as its clauses do.
    pub is_open: bool,
}

/// The handlers of the interpreter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layer {
    Lending,
    Owning,
    Nesting,
    Masked,
    MaskedTock,
    Remembering,
    Escaping,
    CapturingTick,
    CapturingTock,
    Glancing,
    CapturingShow,
    Lingering,
    Late,
    Watching,
    CapturingScope,
    Fetching(Role),
}

/// The handlers around an effect that borrows; see [`fetching`](crate::fetching).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Its resumptions fetch a lasting borrow from a handler outside it.
    Using,
    /// The same, but it captures.
    Capturing,
    /// They fetch it from a handler inside it.
    Latent,
    /// It gives a short borrow.
    Namesake,
}

impl Kind {
    /// Whether even a tidy program may run a continuation outside its host. A nested `run` is outside every
    /// handler, and `multi` lends through one. Clones share a shelf, so one can find what another has left.
    pub fn may_leave_host(self) -> bool {
        match self {
            Self::Under(Plan { layer, fate, .. }) => {
                layer == Layer::Nesting
                    || matches!(fate, Fate::Rehandle(Layer::Nesting) | Fate::Twice)
            }
            other => matches!(other, Self::Run | Self::Lend | Self::Parting),
        }
    }
}

impl Layer {
    /// A program that it handles.
    fn operation(self) -> Program {
        match self {
            Self::Watching | Self::CapturingScope => {
                Program::new(Kind::Scoped, [Program::default()])
            }
            Self::Glancing | Self::CapturingShow | Self::Lingering | Self::Late => {
                Program::new(Kind::Show, [])
            }
            Self::CapturingTock | Self::MaskedTock | Self::Nesting => Program::new(Kind::Tock, []),
            _ => Program::new(Kind::Tick, []),
        }
    }
}

/// What a capturing clause does with its continuation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Resume,
    ResumeLater,
    GoOn,
    Twice,
    Cancel,
    Drop,
    Leak,
    Rehandle(Layer),
}

#[derive(Clone, Copy)]
pub struct Grammar {
    /// Nothing is leaked, and no continuation is shelved outside a handler that it ran in.
    pub is_tidy: bool,
    pub has_clean_up: bool,
    pub has_namesakes: bool,
}

impl Grammar {
    pub fn program(self, rng: &mut Rng) -> Program {
        let first = match rng.u8(..5) {
            0 => self.kept_guest(rng, 3),
            1 => self.relay(rng),
            2..=3 => self.roaming(rng),
            _ => self.tree(rng, 5),
        };
        Program::new(Kind::Both, [first, self.tree(rng, 1)])
    }

    fn tree(self, rng: &mut Rng, depth: u32) -> Program {
        if depth == 0 {
            return self.leaves(rng);
        }
        let (kind, parts) = match rng.u8(..if self.has_clean_up { 49 } else { 36 }) {
            0..=2 => return self.leaves(rng),
            3..=13 => {
                let body = self.tree(rng, depth - 1);
                return self.under(rng, body, depth);
            }
            14..=15 => return self.kept_guest(rng, depth - 1),
            16..=20 => (Kind::Both, 2),
            21..=22 => (Kind::Scoped, 1),
            23..=25 => (Kind::Keep, 1),
            26..=28 => (Kind::Lend, 1),
            29..=31 => match pick(rng, &[Kind::Run, Kind::NewShelf, Kind::Sendable, Kind::Multi]) {
                // Another thread does not hold the hosts, and so leaks the guests that it drops.
                Kind::Run if self.is_tidy => {
                    let part = Program::new(Kind::NewShelf, [self.tree(rng, depth - 1)]);
                    return Program::new(Kind::Run, [part]);
                }
                kind => (kind, 1),
            },
            32..=34 => (Kind::Call, 1),
            35 => (Kind::Parting, 2),
            _ => (Kind::Guarded, 2),
        };
        Program::new(kind, (0..parts).map(|_| self.tree(rng, depth - 1)))
    }

    /// Chance alone seldom puts an owner, a handler, a keeper and another handler in this order.
    fn kept_guest(self, rng: &mut Rng, depth: u32) -> Program {
        let mut body = self.tree(rng, depth / 2);
        for _ in 0..rng.u8(..3) {
            body = self.under(rng, body, depth);
        }
        body = Program::new(Kind::Keep, [body]);
        if rng.bool() {
            body = Program::new(Kind::Both, [body, self.tree(rng, depth / 2)]);
        }
        Program::new(Kind::Lend, [self.under(rng, body, depth)])
    }

    /// As [`kept_guest`](Self::kept_guest), and the outer handler's code reaches the inner one, which
    /// captures it, and then any handler that this slides under it.
    fn relay(self, rng: &mut Rng) -> Program {
        use Layer::*;
        let layer =
            pick(rng, &[CapturingTick, CapturingTock, CapturingTock, CapturingShow, Lingering]);
        let (outer, mut inner) = (self.plan(rng), Plan { layer, ..self.plan(rng) });
        if rng.bool() {
            inner.fate = Fate::Rehandle(pick(rng, &[Late, Late, Lingering]));
        }
        let mut script = self.leaves(rng);
        if let Fate::Rehandle(slid) = inner.fate {
            script = Program::new(Kind::Both, [slid.operation(), script]);
        }
        script = Program::new(Kind::Both, [inner.layer.operation(), script]);
        let pause = Program::new(Kind::Both, [Program::new(Kind::Pause, []), self.leaves(rng)]);
        let inner_script = if rng.bool() { pause } else { self.leaves(rng) };
        let body = [outer.layer.operation(), inner_script, self.leaves(rng), Program::default()];
        let kept = Program::new(Kind::Keep, [Program::new(Kind::Under(inner), body)]);
        let host =
            Program::new(Kind::Under(outer), [kept, script, self.leaves(rng), Program::default()]);
        Program::new(Kind::Lend, [host])
    }

    /// A continuation is kept with a guest in it, and is then taken by a clause, clean-up or a destructor.
    /// That lies inside the host, is the host's own, or lies outside it.
    fn roaming(self, rng: &mut Rng) -> Program {
        use Layer::*;
        let both = |first, second| Program::new(Kind::Both, [first, second]);
        let layer = match rng.u8(..8) {
            0..=3 if self.has_namesakes => {
                Fetching(pick(rng, &[Role::Using, Role::Capturing, Role::Latent, Role::Latent]))
            }
            0..=5 => pick(rng, &[Lending, Lending, Owning, Masked, Watching, Glancing]),
            _ => pick(rng, &[CapturingTick, CapturingShow, Lingering, Remembering, Escaping]),
        };
        let (host, mut taker) = (Plan { layer, ..self.plan(rng) }, self.plan(rng));
        if rng.u8(..3) > 0 {
            taker.layer = pick(rng, &[Nesting, MaskedTock, CapturingTock, Lingering, Late]);
        }
        let depth = rng.u32(..2);
        let mut kept = both(layer.operation(), self.tree(rng, depth));
        if self.has_clean_up && rng.bool() {
            kept = Program::new(Kind::Guarded, [kept, self.leaves(rng)]);
        }
        let is_inside = self.is_tidy || rng.bool();
        let taking = |rng: &mut Rng, body| match rng.u8(..8) {
            0 => Program::new(Kind::Parting, [body, self.take(rng)]),
            1..=2 if self.has_clean_up => Program::new(Kind::Guarded, [body, self.take(rng)]),
            _ => {
                let body = both(body, taker.layer.operation());
                let parts = [body, self.take(rng), self.take(rng), self.take(rng)];
                Program::new(Kind::Under(taker), parts)
            }
        };
        let rest = if is_inside {
            let body = self.tree(rng, 0);
            taking(rng, body)
        } else {
            pick(rng, &[taker.layer, taker.layer, layer]).operation()
        };
        let body = both(Program::new(Kind::Keep, [kept]), rest);
        let pause = both(Program::new(Kind::Pause, []), self.tree(rng, 0));
        let mut own = || if rng.bool() { self.take(rng) } else { Program::default() };
        let hosted = Program::new(Kind::Under(host), [body, pause, own(), own()]);
        let hosted = if rng.u8(..3) == 0 { Program::new(Kind::Lend, [hosted]) } else { hosted };
        if is_inside { hosted } else { taking(rng, hosted) }
    }

    /// A script that starts by taking a continuation.
    fn take(self, rng: &mut Rng) -> Program {
        let how = match rng.u8(..8) {
            0 if self.has_clean_up => Use::Cancel,
            1 => pick(rng, &[Use::ResumeClone, Use::ResumeClone, Use::Drop]),
            _ => Use::Resume,
        };
        let mut script = Program::new(Kind::Take(how), []);
        if self.has_namesakes && rng.bool() {
            let layer = Layer::Fetching(Role::Namesake);
            let plan = Plan { layer, fate: Fate::Resume, is_open: !self.is_tidy };
            let parts = [script, Program::default(), Program::default(), Program::default()];
            script = Program::new(Kind::Under(plan), parts);
        }
        if rng.bool() { script } else { Program::new(Kind::Both, [script, self.leaves(rng)]) }
    }

    fn under(self, rng: &mut Rng, body: Program, depth: u32) -> Program {
        let plan = self.plan(rng);
        let mut script = || {
            let depth = rng.u32(..=depth / 2);
            self.tree(rng, depth)
        };
        let (resumption, clause) = (script(), script());
        let last = if rng.u8(..4) == 0 { self.leaves(rng) } else { Program::default() };
        Program::new(Kind::Under(plan), [body, resumption, clause, last])
    }

    fn plan(self, rng: &mut Rng) -> Plan {
        use Layer::*;
        let layer = |rng: &mut Rng| match rng.u8(..if self.has_namesakes { 10 } else { 9 }) {
            0..=2 => pick(rng, &[Lending, Lending, Owning, Masked, Remembering, Escaping]),
            3..=4 => pick(rng, &[CapturingTick, CapturingTock, CapturingTock]),
            5..=6 => pick(rng, &[Glancing, CapturingShow, Lingering, Late, Late]),
            7 => pick(rng, &[Watching, CapturingScope]),
            8 => pick(rng, &[Nesting, Masked, MaskedTock]),
            _ => Fetching(pick(rng, &[Role::Using, Role::Capturing, Role::Latent, Role::Namesake])),
        };
        let fate = match rng.u8(..12) {
            0..=4 => Fate::Rehandle(layer(rng)),
            5 if !self.is_tidy => Fate::Leak,
            6 if self.has_clean_up => Fate::Cancel,
            _ => pick(rng, &[Fate::Resume, Fate::ResumeLater, Fate::GoOn, Fate::Twice, Fate::Drop]),
        };
        Plan { layer: layer(rng), fate, is_open: !self.is_tidy && rng.u8(..8) > 0 }
    }

    fn leaves(self, rng: &mut Rng) -> Program {
        let kind = match rng.u8(..24) {
            0 if !self.is_tidy => Kind::Take(Use::Leak),
            1..=2 if self.has_clean_up => Kind::Take(Use::Cancel),
            0..=3 => {
                Kind::Take(pick(rng, &[Use::Resume, Use::Resume, Use::ResumeClone, Use::Drop]))
            }
            _ => pick(rng, &[Kind::Tick, Kind::Tock, Kind::Show, Kind::Pause]),
        };
        let leaf = Program::new(kind, []);
        if rng.bool() { leaf } else { Program::new(Kind::Both, [leaf, self.leaves(rng)]) }
    }
}
