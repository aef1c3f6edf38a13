//! Walks macro calls: exactly if the macro is a standard one, and by its words if not.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::visit_mut::VisitMut;
use syn::{Block, Error, Expr, ItemMacro, Macro, Pat, parse_quote};

use super::names::Position;
use super::walker::{FrameKind, SharedUse, Walker};
use crate::multi::graph::{
    Event, LocalMacro, NodeId, NodeKind, Origin, Variable, VariableId, Veil,
};
use crate::multi::std_macros::{Kind, StdMacro, is_constant, std_name};
use crate::multi::syntax;
use crate::multi::tokens::{self, Name};

impl Walker {
    /// Tells whether the macro is one of which nothing is known.
    pub fn macro_call(&mut self, call: &mut Macro) -> bool {
        let local = call.path.get_ident().and_then(|n| self.resolve_macro(n));
        if local.is_none()
            && let Some(mut parsed) = StdMacro::parse(call)
        {
            let (name, changes) = (std_name(call).unwrap_or_default(), self.changes);
            let outer = std::mem::replace(&mut self.is_in_macro, true);
            // `dbg!` would print a probe.
            self.unprobed_if(name == "dbg", |this| this.std_macro(&mut parsed));
            self.is_in_macro = outer;
            self.end_call();
            if name == "format_args" {
                self.exchange.lenders.extend(self.exchange.mentioned.clone());
                self.exchange.borrows_temporary = true;
            }
            if changes != self.changes {
                if self.edits.is_some() {
                    parsed.fix_message(&call.tokens);
                }
                call.tokens = parsed.into_token_stream();
            }
        } else if tokens::is_susp(call)
            && let Some(mut body) = susp_body(call.tokens.clone())
        {
            if let [word, TokenTree::Group(around)] =
                &Vec::from_iter(call.tokens.clone().into_iter().take(2))[..]
                && word.to_string() == "__hop_around"
            {
                self.opaque(around.stream());
            }
            let walk = |this: &mut Self| this.unprobed(|w| w.visit_block_mut(&mut body));
            // The block is expanded later, and will clone what it mentions unless it says `move`.
            for variable in self.frame(FrameKind::Closure, true, walk).mentions.into_keys() {
                self.record(self.current, variable, Event::MayMove, None);
            }
        } else if !is_constant(call) {
            local.into_iter().for_each(|id| self.use_opaquely(id));
            self.opaque(call.tokens.clone());
            self.exchange.borrows_temporary = true;
            self.may_return();
            self.end_call();
            self.refuse_marked_block(call);
            return true;
        }
        false
    }

    /// Notes that `call` may have declared variables for the rest of the scope.
    pub fn veil(&mut self, call: &Macro) {
        let mut named = self.named_in(call.tokens.clone());
        named.retain(|&id| self.graph.variables[id].origin != Origin::Item);
        let (first, repeated_from) = (self.next(NodeKind::Code), self.innermost_loop());
        let marker = self.graph.variables.len();
        self.declare(Variable::new(syntax::generated("veil", marker), Origin::Item, false));
        self.graph.veils.push(Veil { marker, named, first, last: NodeId::MAX, repeated_from });
    }

    fn std_macro(&mut self, call: &mut StdMacro) {
        match call.kind {
            _ if call.debug_only => {
                call.debug_only = false;
                self.optionally(|this| this.std_macro(call));
            }
            Kind::Values => call.expressions().for_each(|e| self.visit_expr_mut(e)),
            Kind::Matches => {
                let guarded = |pattern: &Pat| {
                    let guard = call.guard.as_ref().map(|_| quote!(if true));
                    let arm: syn::Arm = parse_quote!(#pattern #guard => (),);
                    arm.pat
                };
                let pattern = call.pattern.as_ref().map(guarded);
                self.scrutinee(&mut call.arguments[0].value, &Vec::from_iter(&pattern), false);
                if let (Some(pattern), Some(guard)) = (&call.pattern, &mut call.guard) {
                    self.optionally(|this| {
                        this.scoped(|this| {
                            this.declare_pattern(pattern, Position::Refutable, &[], true);
                            this.condition(guard, &mut Vec::new());
                        });
                    });
                }
            }
            Kind::Format | Kind::Write | Kind::Panic | Kind::Assert | Kind::AssertComparison => {
                let operands = call.kind.operands();
                for operand in call.expressions().take(operands) {
                    self.place(operand, Event::Borrow);
                }
                let checked = self.current;
                if matches!(call.kind, Kind::Assert | Kind::AssertComparison) {
                    self.branch_from(checked);
                    self.format(call);
                    self.branch_from(checked);
                } else {
                    self.format(call);
                }
                if call.kind == Kind::Panic {
                    self.diverge();
                }
            }
        }
    }

    fn format(&mut self, call: &mut StdMacro) {
        let operands = call.kind.operands();
        for argument in call.expressions().skip(operands) {
            self.place(argument, Event::Borrow);
        }
        for name in call.implicit_captures() {
            self.use_name(&name, Event::Borrow);
        }
    }

    /// Takes every word that names a variable for a use of it.
    pub fn opaque(&mut self, code: TokenStream) {
        for variable in self.named_in(code) {
            self.use_opaquely(variable);
        }
    }

    fn use_opaquely(&mut self, variable: VariableId) {
        self.record(self.current, variable, Event::MayMove, None);
        let span = self.graph.variables[variable].name.span();
        self.lend(variable, SharedUse { span, may_change: true });
        let local_macro = self.graph.variables[variable].local_macro.as_ref();
        for mention in local_macro.map_or_else(Vec::new, |m| m.mentions.clone()) {
            self.use_opaquely(mention);
        }
    }

    fn named_in(&self, code: TokenStream) -> Vec<VariableId> {
        let is_value = |&id: &VariableId| self.graph.variables[id].origin != Origin::Item;
        let resolve = |name| match name {
            Name::Variable(name) | Name::Callee(name) => self.resolve(&name).filter(is_value),
            Name::Macro(name) => self.resolve_macro(&name),
        };
        let mut named: Vec<_> = tokens::names(code).into_iter().filter_map(resolve).collect();
        named.sort_unstable();
        named.dedup();
        named
    }

    /// The rules of a local macro see the variables in scope where it is defined.
    pub fn define_macro(&mut self, definition: &mut ItemMacro) {
        if let Some(name) = &definition.ident {
            // Its calls may all come to use a repetition of it.
            definition.attrs.push(parse_quote!(#[allow(unused_macros)]));
            let local_macro = LocalMacro {
                definition: definition.clone(),
                mentions: self.named_in(definition.mac.tokens.clone()),
            };
            self.declare(Variable {
                local_macro: Some(Box::new(local_macro)),
                ..Variable::new(name.clone(), Origin::Item, false)
            });
        }
    }

    fn refuse_marked_block(&mut self, call: &mut Macro) {
        if !self.in_marked_block()
            && let Some(span) = tokens::find_word(call.tokens.clone(), &[tokens::MARKER])
        {
            let message = "a `multi` block cannot stand in the arguments of this macro\n\
                           help: bind it with `let` first, and use the variable here";
            if let Expr::Macro(hole) = self.extract(Err(Error::new(span, message))) {
                *call = hole.mac;
            }
        }
    }
}

/// The code in `susp! { … }` or `susp!(in Row => …)`, after what the body around has passed to it.
fn susp_body(arguments: TokenStream) -> Option<Block> {
    let code: Vec<TokenTree> = arguments.into_iter().collect();
    let code = if tokens::starts_with(&code, &["__hop_around"]) { code.get(2..)? } else { &code };
    let parse = |code: &[TokenTree]| {
        Block::parse_within.parse2(code.iter().cloned().collect()).ok().map(syntax::braces)
    };
    parse(code).or_else(|| {
        let arrow = (0..code.len()).find(|&i| tokens::starts_with(&code[i..], &["=", ">"]))?;
        parse(&code[arrow + 2..])
    })
}
