//! Adds the plan's code to the user's, on the second walk.

use quote::{ToTokens, quote};
use syn::{Block, Expr, Macro, Stmt, parse_quote};

use super::walker::Walker;
use crate::multi::graph::{ProbeId, VariableId};
use crate::multi::{probe, syntax};

impl Walker {
    /// The jump that the first walk replaced by `hole`.
    pub fn jump_in(&self, hole: &Macro) -> Option<Expr> {
        self.edits.as_ref()?.jumps.get(&syntax::hole_number(hole)?).cloned()
    }

    pub fn edit_call(&mut self, call: &mut Expr, id: ProbeId) {
        let Some(edits) = self.edits.as_ref().filter(|edits| edits.probes.contains(&id)) else {
            return;
        };
        let Some(mut place) = probe::subject(call).cloned() else { return };
        let (private, witnesses) = (&edits.private, probe::witnesses_name(id));
        let variable = syntax::innermost_place(&mut place);
        let variable_type = quote!(#private::Witness::of(&#variable));
        let repeated = probe::repeat(call, &probe::in_owner(place), &witnesses);
        let all = witnesses.to_token_stream();
        let question = probe::ask_if_left_whole(
            private,
            &probe::verdict_name(id),
            &variable_type,
            &all,
            &repeated,
        );
        if let Some(closure) = self.frames.last_mut() {
            let arguments = probe::arguments(call).len();
            closure.witnesses.extend(probe::declare_witnesses(private, &witnesses, arguments));
        }
        probe::link(private, call, &witnesses, &question);
        self.changes += 1;
    }

    /// `assignment` has just given values to `variables`.
    pub fn edit_assignment(&mut self, assignment: &mut Expr, variables: &[VariableId]) {
        let Some(edits) = &self.edits else { return };
        let after =
            variables.iter().filter_map(|&id| edits.after_assignment.get(&(self.current, id)));
        let after: Vec<_> = after.cloned().map(syntax::sealed).collect();
        if !after.is_empty() {
            let statements = [syntax::statement(syntax::take(assignment))].into_iter().chain(after);
            *assignment = syntax::block(statements.collect());
            self.changes += 1;
        }
    }

    pub fn has_edit_after_branch(&self) -> bool {
        self.edits.as_ref().is_some_and(|edits| edits.after_branch.contains_key(&self.current))
    }

    /// `branch` has just ended.
    pub fn edit_branch(&mut self, branch: &mut Expr) {
        let Some(edits) = &self.edits else { return };
        let Some(after) = edits.after_branch.get(&self.current) else { return };
        let private = &edits.private;
        let value = syntax::block(vec![Stmt::Expr(syntax::take(branch), None)]);
        let mut both =
            syntax::call(quote!(#private::first), [value, Expr::Verbatim(quote!({ #after }))]);
        if let Expr::Call(call) = &mut both {
            call.attrs.push(parse_quote!(#[allow(unused_braces, clippy::unit_arg)]));
        }
        *branch = syntax::block(vec![Stmt::Expr(both, None)]);
        self.changes += 1;
    }

    pub fn edit_branch_block(&mut self, branch: &mut Block) {
        if self.has_edit_after_branch() {
            let mut expr = syntax::block(std::mem::take(&mut branch.stmts));
            self.edit_branch(&mut expr);
            // In the user's braces, lints would take the call for the user's.
            *branch = syntax::braces(vec![Stmt::Expr(expr, None)]);
        }
    }
}
