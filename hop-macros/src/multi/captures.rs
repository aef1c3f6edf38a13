//! Decides what each marked block takes from the code around it.
//!
//! ```text
//! f(#[__hop_multi] async { a + b });   =>   f(machine owning `a` and a clone of `b`);
//! g(b)                                      g(b)
//! ```

use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{Block, Error, Expr, Ident};

use super::flow::{self, MarkedBlock, Mention, SharedUse};
use super::graph::{Graph, Origin, Outside, Variable};
use super::liveness::{VariableSet, live_variables};
use super::{receiver, syntax};

pub(super) struct Capture {
    /// Its name outside the block.
    pub name: Ident,
    pub cloned: bool,
    /// Whether the block may change it. Changing a clone would lose the change without a word.
    pub mutable: bool,
    /// Whether it is certain to be declared `mut`, and would seem not to need that once moved.
    pub declared_mut: bool,
    /// What the block does to a clone that would go wrong if that is a cell.
    pub shared_use: Option<SharedUse>,
}

impl Capture {
    /// The capture as seen from inside the block.
    pub fn variable(&self) -> Variable {
        let name = match &self.name {
            name if name == "self" => receiver::renamed(name.span()),
            name => name.clone(),
        };
        Variable::new(name, Origin::Parameter, self.mutable)
    }
}

/// Replaces the outermost marked blocks in `code` by what `lower` makes of them.
pub(super) fn replace_marked_blocks(
    known: Vec<Variable>,
    outside: Outside,
    code: &mut Expr,
    lower: impl Fn(Vec<Capture>, Block) -> syn::Result<Expr>,
) {
    let (graph, blocks) = flow::extract_marked_blocks(known, outside, code);
    if blocks.is_empty() {
        return;
    }
    let live = live_variables(&graph);
    let replace = |block: MarkedBlock| {
        let capture = |mention| capture(&graph, &live[block.after], block.moves, mention);
        let captures = block.mentions.iter().map(capture);
        lower(captures.collect::<syn::Result<_>>()?, block.body)
    };
    let report = |error: Error| {
        let errors = error.into_compile_error();
        Expr::Verbatim(quote!({ #errors }))
    };
    let mut machines: Vec<_> =
        blocks.into_iter().map(|block| block.and_then(replace).unwrap_or_else(report)).collect();
    syntax::HoleFiller(|number| syntax::take(&mut machines[number])).visit_expr_mut(code);
}

fn capture(
    graph: &Graph,
    live_after: &VariableSet,
    always_moves: bool,
    mention: &Mention,
) -> syn::Result<Capture> {
    let variable = &graph.variables[mention.variable];
    let needed_after = live_after.contains(mention.variable)
        || mention.must_stay
        || variable.origin == Origin::Guessed;
    let cloned = needed_after && !always_moves;
    if cloned && let Some(write) = &mention.write {
        let message = format!(
            "this changes only a clone of `{write}`: a `multi` block clones the variables that may \
             be needed after it\n\
             help: give the new value as the block's result, or share it in an `Rc<Cell<_>>`; to \
             change the clone on purpose, start the block with `let mut {write} = {write};`"
        );
        return Err(Error::new(write.span(), message));
    }
    let mutable = variable.mutable && !cloned;
    Ok(Capture {
        name: variable.name.clone(),
        cloned,
        mutable,
        declared_mut: mutable && variable.origin == Origin::Pattern && !mention.must_stay,
        shared_use: mention.shared_use.filter(|_| cloned),
    })
}
