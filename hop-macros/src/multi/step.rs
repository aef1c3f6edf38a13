//! A body after flattening: the control flow that holds an `.await`, around untouched Rust.
//!
//! The fields that name nodes and variables are filled in by the flow analysis.

use std::ops::Range;

use proc_macro2::Span;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Expr, Ident, Item, Lifetime, Local, Pat, Stmt, Token};

use super::graph::{NodeId, VariableId};

pub(super) struct Body {
    pub items: Vec<Item>,
    /// Statements that never run, for the items that they may declare.
    pub unreached: Vec<Stmt>,
    pub scope: Scope,
    /// No import can hide a variable in it, and no `cfg_attr` can remove a use.
    pub is_as_written: bool,
}

/// A block. Only that of [`Step::Scope`] can run off its end: the others jump or return.
pub(super) struct Scope {
    pub steps: Vec<Step>,
    /// The variables of the pattern that leads here.
    pub bound: Range<VariableId>,
    /// Those, and every variable declared inside, at any depth.
    pub variables: Range<VariableId>,
}

pub(super) enum Step {
    /// A statement without an `.await`. It may jump to the label of a `Join` or a `Loop`.
    Plain {
        statement: Stmt,
        declared: Range<VariableId>,
    },
    Await(Await),
    /// Follows code that awaits on only some paths. See [`NodeKind::Cut`](super::graph::NodeKind::Cut).
    Cut(NodeId),
    Scope(Scope),
    /// `'label: { body }`
    Join {
        label: Lifetime,
        body: Scope,
        end: NodeId,
    },
    /// `'label: loop { body }`, which only a jump to an outer label leaves.
    Loop {
        label: Lifetime,
        body: Scope,
        head: NodeId,
    },
    /// A block whose items, or whose `unsafe`, must surround all of its segments and no others.
    Enclosed {
        unsafety: Option<Token![unsafe]>,
        body: Body,
        entry: NodeId,
    },
    /// `if condition { then }`, where a `let` can only be the whole condition.
    If {
        condition: Expr,
        then: Scope,
    },
    Match {
        scrutinee: Expr,
        tokens: MatchTokens,
        arms: Vec<Arm>,
    },
    /// `local`, with `else { otherwise }` added.
    LetElse {
        local: Local,
        otherwise: Scope,
        declared: Range<VariableId>,
    },
}

pub(super) type MatchTokens = (Token![match], syn::token::Brace);

pub(super) struct Await {
    pub operand: Expr,
    /// The keyword's. The result is named with it, so that lints treat that as the user's code.
    pub span: Span,
    /// Distinguishes the names generated for this `.await`.
    pub number: usize,
    /// Whether it stands where an operation that gives `!` would cut a branch short.
    pub may_end_branch: bool,
    /// The locals to which the operand is given a reference.
    pub lent: Vec<Ident>,
    pub resume: NodeId,
}

pub(super) struct Arm {
    pub attrs: Vec<Attribute>,
    pub pattern: Pat,
    pub body: Scope,
    /// Of its last token, where rustc suggests adding an arm.
    pub end: Span,
}

impl Scope {
    pub fn new(steps: Vec<Step>) -> Self {
        Self { steps, bound: 0..0, variables: 0..0 }
    }

    pub fn awaits(&self) -> bool {
        self.steps.iter().any(Step::awaits)
    }
}

impl Step {
    pub fn awaits(&self) -> bool {
        match self {
            Self::Plain { .. } | Self::Cut(_) => false,
            Self::Await(_) => true,
            Self::Scope(body)
            | Self::Join { body, .. }
            | Self::Loop { body, .. }
            | Self::Enclosed { body: Body { scope: body, .. }, .. }
            | Self::If { then: body, .. }
            | Self::LetElse { otherwise: body, .. } => body.awaits(),
            Self::Match { arms, .. } => arms.iter().any(|arm| arm.body.awaits()),
        }
    }

    /// Visits its own Rust, and not that of the steps inside it.
    pub fn visit_code(&mut self, visitor: &mut impl VisitMut) {
        match self {
            Self::Plain { statement, .. } => visitor.visit_stmt_mut(statement),
            Self::Await(Await { operand: expr, .. }) | Self::If { condition: expr, .. } => {
                visitor.visit_expr_mut(expr);
            }
            Self::Match { scrutinee, arms, .. } => {
                visitor.visit_expr_mut(scrutinee);
                arms.iter_mut().for_each(|arm| visitor.visit_pat_mut(&mut arm.pattern));
            }
            Self::LetElse { local, .. } => visitor.visit_local_mut(local),
            _ => {}
        }
    }
}
