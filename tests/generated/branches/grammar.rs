//! What these programs can do.

use super::cuts::{Cut, Planned};
use crate::program::pick;
use fastrand::Rng;

pub type Program = crate::program::Program<Kind>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Nothing,
    Sleep(u32),
    /// An operation with an owned argument.
    Ask,
    /// One whose argument borrows from the call site.
    Show,
    Pause,
    Both,
    Scoped,
    Finally,
    Bracket,
    Join,
    Race,
    All(usize),
    /// `future!` under the combinators of `futures`. `Select` drops its loser.
    ForeignJoin,
    Nested,
    Select,
    /// One `future!`, which its body may cut short.
    Branch(Planned),
    /// Starts its first part as a branch, and runs the second before polling that again.
    Aside,
    /// The same, but the second is a branch too.
    Overtaken,
    /// Its first two parts are `buffered`, and the third is a branch for each of their values.
    Buffered,
    /// A task with handlers of its own, which is awaited like any future.
    Task(Planned),
    /// Runs its first part under a keeper, and the second at each pause.
    Keep(Planned),
    /// The same, but each stretch of the first part runs under a new handler.
    Move(Layer, Fate),
    /// Handles its first part. The handler runs the other two.
    Under(Layer, Fate),
}

impl Kind {
    /// It neither cuts a clause short, puts one aside nor moves a continuation, so hop has no reason to refuse it.
    pub fn is_calm(self) -> bool {
        match self {
            Self::Select | Self::Move(..) | Self::Keep(_) => false,
            Self::Aside | Self::Overtaken | Self::Buffered => false,
            Self::Branch(cut) | Self::Task(cut) => matches!(cut, None | Some((_, Cut::Cancel))),
            other => !other.refuses(),
        }
    }

    /// It may leave an operation without a result, and so end a clean-up from within.
    pub fn refuses(self) -> bool {
        let (Self::Under(layer, fate) | Self::Move(layer, fate)) = self else { return false };
        match layer {
            Layer::Aborting | Layer::Escaping => true,
            Layer::CapturingAsk | Layer::CapturingShow | Layer::Lingering => {
                matches!(fate, Fate::Drop | Fate::Cancel | Fate::Leak)
            }
            _ => false,
        }
    }

    /// It neither cancels, captures, nor has a clause that borrows, so a branch can safely be put aside.
    pub fn is_plain(self) -> bool {
        match self {
            Self::Race | Self::Select | Self::Move(..) | Self::Keep(_) => false,
            Self::Branch(cut) | Self::Task(cut) => cut.is_none(),
            Self::Under(layer, _) => {
                matches!(layer, Layer::Owned | Layer::Copied | Layer::Shared | Layer::Guarding)
            }
            _ => true,
        }
    }
}

/// The handlers of the interpreter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layer {
    Owned,
    Copied,
    Shared,
    Aborting,
    Escaping,
    CapturingAsk,
    Glancing,
    CapturingShow,
    Lingering,
    Racing,
    Guarding,
}

/// What a capturing clause does with its continuation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Resume,
    ResumeLater,
    GoOn,
    Rehandle,
    Drop,
    Cancel,
    Leak,
}

#[derive(Clone, Copy)]
pub struct Grammar {
    /// Nothing is leaked, and no continuation leaves a handler that it ran in.
    pub is_tidy: bool,
}

impl Grammar {
    pub fn program(self, rng: &mut Rng) -> Program {
        let depth = rng.u32(2..=3);
        let mut program = match rng.u8(..6) {
            0..=1 => self.crowd(rng),
            2 => self.farewell(rng),
            _ => self.tree(rng, depth),
        };
        for _ in 0..rng.u8(1..=4) {
            program = self.around(rng, program);
        }
        program
    }

    fn tree(self, rng: &mut Rng, depth: u32) -> Program {
        let (kind, parts) = match if depth == 0 { 0 } else { rng.u8(..32) } {
            0..=2 if rng.u8(..3) == 0 => {
                return Program::new(Kind::Both, [(); 2].map(|()| self.tree(rng, 0)));
            }
            0..=2 => (Self::leaf(rng), 0),
            3..=8 => {
                let body = self.tree(rng, depth - 1);
                return self.around(rng, body);
            }
            9..=12 => (Kind::Both, 2),
            13..=18 => (pick(rng, &[Kind::Finally, Kind::Finally, Kind::Bracket]), 2),
            19..=22 => (pick(rng, &[Kind::Join, Kind::Race]), 2),
            23 => (Kind::All(rng.usize(1..=3)), 3),
            24..=26 => (pick(rng, &[Kind::ForeignJoin, Kind::Nested, Kind::Select]), 2),
            27 => pick(rng, &[(Kind::Aside, 2), (Kind::Overtaken, 2), (Kind::Buffered, 3)]),
            28..=29 => (Kind::Branch(self.cut(rng)), 1),
            30 => (Kind::Scoped, 1),
            _ => (Kind::Task(self.cut(rng)), 1),
        };
        Program::new(kind, (0..parts).map(|_| self.tree(rng, depth - 1)))
    }

    /// Branches that queue for a handler whose clause waits with its parameters.
    fn crowd(self, rng: &mut Rng) -> Program {
        use {
            Kind::{Ask, Show},
            Layer::*,
        };
        let (layer, operation) = pick(
            rng,
            &[(Owned, Ask), (Owned, Ask), (Copied, Ask), (Copied, Ask), (Glancing, Show)],
        );
        let jobs = [(); 3].map(|()| {
            let ask = Program::new(operation, []);
            match rng.u8(..5) {
                0 => ask,
                1 => Program::new(Kind::Branch(self.cut(rng)), [ask]),
                2 => Program::new(Kind::Finally, [self.tree(rng, 0), ask]),
                _ => self.tree(rng, 1),
            }
        });
        let kinds = [Kind::All(3), Kind::All(3), Kind::Aside, Kind::Overtaken, Kind::Buffered];
        let mut body = Program::new(pick(rng, &kinds), jobs);
        if rng.bool() {
            body = self.around(rng, body);
        }
        let kind = Kind::Under(layer, Fate::Resume);
        let mut clause = Program::new(Kind::Sleep(rng.u32(..4)), []);
        if rng.bool() {
            let depth = rng.u32(..2);
            clause = Program::new(Kind::Both, [clause, self.tree(rng, depth)]);
        }
        Program::new(kind, [body, self.tree(rng, 0), clause])
    }

    /// Clean-up under a keeper, which it or a clause that it calls may pause.
    fn farewell(self, rng: &mut Rng) -> Program {
        let step = |rng: &mut Rng| match rng.bool() {
            true => Program::new(Kind::Pause, []),
            false => self.tree(rng, 0),
        };
        let mut body = step(rng);
        for _ in 0..rng.u8(2..=4) {
            let other = step(rng);
            body = match rng.u8(..8) {
                0..=3 => Program::new(Kind::Finally, [body, other]),
                4 => Program::new(pick(rng, &[Kind::Join, Kind::Race]), [body, other]),
                _ => {
                    let layers =
                        [Layer::CapturingAsk, Layer::CapturingShow, Layer::Lingering, Layer::Owned];
                    let fate = pick(rng, &[Fate::ResumeLater, Fate::ResumeLater, Fate::GoOn]);
                    Program::new(Kind::Under(pick(rng, &layers), fate), [body, other, step(rng)])
                }
            };
        }
        Program::new(Kind::Keep(None), [body, Program::default()])
    }

    fn around(self, rng: &mut Rng, body: Program) -> Program {
        use {Fate::*, Layer::*};
        let layer = match rng.u8(..8) {
            0..=2 => pick(rng, &[Owned, Copied, Shared]),
            3..=4 => pick(rng, &[Aborting, Escaping, CapturingAsk, CapturingAsk]),
            5..=6 => pick(rng, &[Glancing, CapturingShow, Lingering]),
            _ => pick(rng, &[Racing, Guarding]),
        };
        let fates = [Resume, ResumeLater, GoOn, Rehandle, Drop, Cancel, Leak];
        let fate = pick(rng, &fates[..fates.len() - usize::from(self.is_tidy)]);
        let (kind, scripts) = match rng.u8(..12) {
            0..=1 => (Kind::Keep(self.cut(rng)), 1),
            2..=3 if !self.is_tidy => (Kind::Move(layer, fate), 2),
            _ => (Kind::Under(layer, fate), 2),
        };
        let scripts = (0..scripts).map(|_| match rng.u8(..8) {
            0..=1 => Program::default(),
            2..=3 => Program::new(Kind::Sleep(rng.u32(..4)), []),
            4..=5 => self.tree(rng, 0),
            _ => self.tree(rng, 1),
        });
        Program::new(kind, [body].into_iter().chain(scripts))
    }

    fn cut(self, rng: &mut Rng) -> Planned {
        let cuts = [Cut::Cancel, Cut::Cancel, Cut::Drop, Cut::Leak];
        let cut = pick(rng, &cuts[..cuts.len() - usize::from(self.is_tidy)]);
        (rng.u8(..3) == 0).then(|| (rng.u32(..3), cut))
    }

    fn leaf(rng: &mut Rng) -> Kind {
        match rng.u8(..12) {
            0..=3 => Kind::Sleep(rng.u32(..4)),
            4..=7 => Kind::Ask,
            8..=9 => Kind::Show,
            _ => Kind::Pause,
        }
    }
}
