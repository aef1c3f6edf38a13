//! Scopes, patterns and the resolution of names.

use std::ops::Range;

use syn::ext::IdentExt;
use syn::{Attribute, Ident, Item, Pat, PatIdent, UseTree};

use super::walker::Walker;
use crate::extent::Extent;
use crate::multi::graph::{Event, NodeId, NodeKind, Origin, Outside, Usage, Variable, VariableId};
use crate::multi::patterns::{self, Parts};
use crate::multi::{cfg, syntax};

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Refutable,
    /// It matches every value, so a constant in it would be of no use.
    Irrefutable,
}

impl Walker {
    pub fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let (depth, veils) = (self.in_scope.len(), self.graph.veils.len());
        let result = walk(self);
        let mut ends_veil = false;
        for veil in self.graph.veils[veils..].iter_mut().filter(|veil| veil.last == NodeId::MAX) {
            (veil.last, ends_veil) = (self.current, true);
        }
        for id in self.in_scope.drain(depth..) {
            let variable = &mut self.graph.variables[id];
            variable.last = self.current;
            self.bindings.get_mut(&key(variable)).and_then(Vec::pop);
        }
        if ends_veil {
            self.next(NodeKind::Code);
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
        self.exchange.assigned.push(id);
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
        position: Position,
        attributes: &[Attribute],
        initialised: bool,
    ) -> Range<VariableId> {
        let first = self.graph.variables.len();
        let mut parts = Parts::of([pattern]);
        for call in parts.macros {
            self.opaque(call.tokens.clone());
            self.veil(call);
        }
        parts.names.retain(|name| self.is_binding(name, position));
        for binding in parts.names {
            let mutable = binding.mutability.is_some() && binding.by_ref.is_none();
            self.declare(Variable {
                initialised,
                mut_span: binding.mutability.map(|keyword| keyword.span),
                attributed: !attributes.is_empty(),
                conditions: attributes.iter().filter(|a| cfg::is_cfg(a)).cloned().collect(),
                ..Variable::new(binding.ident.clone(), Origin::Pattern, mutable)
            });
        }
        first..self.graph.variables.len()
    }

    /// No constant is visible where a variable of its name is. An irrefutable pattern can name only
    /// the one value of some type, which can be kept like a variable.
    fn is_binding(&self, name: &PatIdent, position: Position) -> bool {
        let is_variable = |id: VariableId| self.graph.variables[id].origin != Origin::Item;
        patterns::looks_like_binding(name)
            || position == Position::Irrefutable
            || self.resolve(&name.ident).is_some_and(is_variable)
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
        let alike = |&&id: &&VariableId| syntax::same_hygiene(&self.graph.variables[id].name, name);
        let closest = match namesakes.as_slice() {
            [only] => Some(only),
            several => several.iter().rev().find(alike).or(several.last()),
        };
        closest.copied()
    }

    pub fn resolve_macro(&self, name: &Ident) -> Option<VariableId> {
        self.bindings.get(&format!("{name}!"))?.last().copied()
    }

    /// The variable that `name`, which is known to stand for a value, refers to.
    pub fn variable_or_guess(&mut self, name: &Ident) -> Option<VariableId> {
        let guessing = self.outside == Outside::Unknown && self.in_marked_block();
        let is_meant = |id: VariableId| {
            let variable = &self.graph.variables[id];
            variable.origin != Origin::Pattern || syntax::same_hygiene(&variable.name, name)
        };
        if guessing
            && syntax::looks_like_variable(name)
            && !self.resolve(name).is_some_and(is_meant)
        {
            let variable = Variable::new(name.clone(), Origin::Guessed, true);
            let namesakes = self.bindings.entry(key(&variable)).or_default();
            namesakes.insert(0, self.graph.variables.len());
            self.graph.variables.push(variable);
        }
        self.variable(name)
    }

    pub fn variable(&self, name: &Ident) -> Option<VariableId> {
        self.resolve(name).filter(|&id| self.graph.variables[id].origin != Origin::Item)
    }

    /// Records a use of `name`, which is known to stand for a value.
    pub fn use_name(&mut self, name: &Ident, mut event: Event) {
        let Some(variable) = self.variable_or_guess(name) else { return };
        if event == Event::Move && !self.is_certainly(variable, name) {
            event = Event::MayMove;
        }
        let is_doubtful = !self.may_probe
            || !self.is_certainly(variable, name)
            || self.is_in_macro && event == Event::Move;
        self.graph.variables[variable].has_doubtful_use |= is_doubtful;
        self.note_usage(variable, name, event == Event::Move);
        let writes = matches!(event, Event::Assign | Event::BorrowMut | Event::WritePart);
        self.record(self.current, variable, event, writes.then(|| name.clone()));
    }

    pub fn note_usage(&mut self, variable: VariableId, name: &Ident, is_by_value: bool) {
        let (node, extent) = (self.current, Extent(name.span(), name.span()));
        self.graph.variables[variable].usages.push(Usage { node, extent, is_by_value });
    }

    /// A name from another macro expansion than its variable may mean an item instead.
    pub fn is_certainly(&self, variable: VariableId, name: &Ident) -> bool {
        !self.may_probe || syntax::same_hygiene(&self.graph.variables[variable].name, name)
    }
}

/// Macros have a namespace of their own.
fn key(variable: &Variable) -> String {
    match variable.local_macro {
        Some(_) => format!("{}!", variable.name),
        None => variable.name.unraw().to_string(),
    }
}
