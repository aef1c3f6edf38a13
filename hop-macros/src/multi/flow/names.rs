//! Scopes, patterns and the resolution of names.

use std::ops::Range;

use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Ident, Item, Pat, PatIdent, PatOr, Type, UseTree};

use super::{Event, Origin, Variable, VariableId, Walker};
use crate::multi::{Outside, cfg, syntax};

impl Walker {
    pub fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.in_scope.len();
        let result = walk(self);
        for id in self.in_scope.drain(depth..) {
            let variable = &mut self.graph.variables[id];
            variable.last = self.current;
            self.bindings.get_mut(&key(variable)).and_then(Vec::pop);
        }
        result
    }

    pub fn declare(&mut self, mut variable: Variable) {
        let id = self.graph.variables.len();
        let namesakes = self.bindings.entry(key(&variable)).or_default();
        if let Some(&shadowed) = namesakes.last() {
            self.graph.variables[shadowed].shadowed_by.push(id);
            variable.shadows = true;
        }
        namesakes.push(id);
        self.in_scope.push(id);
        variable.declared = self.current;
        let initialised = variable.initialised;
        self.graph.variables.push(variable);
        let events = &mut self.graph.nodes[self.current].events;
        events.push((id, Event::Declare { initialised }));
    }

    /// `attributes` are those of the `let` or the arm.
    pub fn declare_pattern(
        &mut self,
        pattern: &Pat,
        attributes: &[Attribute],
        initialised: bool,
    ) -> Range<VariableId> {
        let first = self.graph.variables.len();
        let mut bindings = Bindings(Vec::new());
        bindings.visit_pat(pattern);
        for binding in bindings.0 {
            let mutable = binding.mutability.is_some() && binding.by_ref.is_none();
            self.declare(Variable {
                initialised,
                attributed: !attributes.is_empty(),
                conditions: attributes.iter().filter(|a| cfg::is_cfg(a)).cloned().collect(),
                ..Variable::new(binding.ident.clone(), Origin::Pattern, mutable)
            });
        }
        first..self.graph.variables.len()
    }

    /// Keeps the lower-case names that `item` declares from being taken for variables.
    pub fn declare_item(&mut self, item: &Item) {
        match item {
            Item::Fn(function) => self.declare_item_name(&function.sig.ident),
            Item::Const(constant) => self.declare_item_name(&constant.ident),
            Item::Static(global) => self.declare_item_name(&global.ident),
            Item::Use(import) => self.declare_imports(&import.tree),
            _ => {}
        }
    }

    fn declare_imports(&mut self, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => self.declare_imports(&path.tree),
            UseTree::Group(group) => group.items.iter().for_each(|t| self.declare_imports(t)),
            // An import may be a module or a macro, so it is not trusted to hide a variable.
            UseTree::Name(syn::UseName { ident: name })
            | UseTree::Rename(syn::UseRename { rename: name, .. }) => {
                if name != "self" && self.resolve(name).is_none() {
                    self.declare_item_name(name);
                }
            }
            UseTree::Glob(_) => {}
        }
    }

    fn declare_item_name(&mut self, name: &Ident) {
        self.declare(Variable::new(name.clone(), Origin::Item, false));
    }

    pub fn resolve(&self, name: &Ident) -> Option<VariableId> {
        let namesakes = self.bindings.get(&name.unraw().to_string())?;
        // Macros can bring together variables that differ only in hygiene.
        let alike = |&&id: &&VariableId| hygiene(&self.graph.variables[id].name) == hygiene(name);
        let closest = match namesakes.as_slice() {
            [only] => Some(only),
            several => several.iter().rev().find(alike).or(several.last()),
        };
        closest.copied()
    }

    pub fn resolve_macro(&self, name: &Ident) -> Option<VariableId> {
        self.bindings.get(&format!("{name}!"))?.last().copied()
    }

    /// Records a use of `name`, which is known to stand for a value.
    pub fn use_name(&mut self, name: &Ident, event: Event) {
        let guessing = self.outside == Outside::Unknown && self.in_marked_block();
        if guessing && syntax::looks_like_variable(name) && self.resolve(name).is_none() {
            let variable = Variable::new(name.clone(), Origin::Guessed, true);
            let namesakes = self.bindings.entry(key(&variable)).or_default();
            namesakes.push(self.graph.variables.len());
            self.graph.variables.push(variable);
        }
        self.use_if_declared(name, event);
    }

    pub fn use_if_declared(&mut self, name: &Ident, event: Event) {
        let Some(variable) = self.resolve(name) else {
            return;
        };
        if self.graph.variables[variable].origin != Origin::Item {
            let writes = matches!(event, Event::Assign | Event::BorrowMut | Event::WritePart);
            self.record(self.current, variable, event, writes.then(|| name.clone()));
        }
    }
}

/// Macros have a namespace of their own.
fn key(variable: &Variable) -> String {
    match variable.local_macro {
        Some(_) => format!("{}!", variable.name),
        None => variable.name.unraw().to_string(),
    }
}

/// The syntax context of `name`, which stable Rust shows only as the `#7` of `#7 bytes(1..2)`. If
/// that format changes, all names look alike, and the innermost wins.
fn hygiene(name: &Ident) -> Option<String> {
    let span = format!("{:?}", name.span());
    Some(span.strip_prefix('#')?.split(' ').next()?.to_owned())
}

struct Bindings<'a>(Vec<&'a PatIdent>);

impl<'a> Visit<'a> for Bindings<'a> {
    fn visit_pat_ident(&mut self, pattern: &'a PatIdent) {
        let decorated =
            pattern.by_ref.is_some() || pattern.mutability.is_some() || pattern.subpat.is_some();
        if decorated || syntax::looks_like_variable(&pattern.ident) {
            self.0.push(pattern);
        }
        visit::visit_pat_ident(self, pattern);
    }

    // Every alternative binds the same names.
    fn visit_pat_or(&mut self, pattern: &'a PatOr) {
        if let Some(first) = pattern.cases.first() {
            self.visit_pat(first);
        }
    }

    fn visit_expr(&mut self, _: &'a Expr) {}

    fn visit_type(&mut self, _: &'a Type) {}
}
