//! Distributes the steps over their segments.
//!
//! A segment keeps the nesting of the source. One that starts inside some scopes opens them again
//! when it comes to their ends:
//!
//! ```text
//! let a; { let b; AWAIT; f(b); } g(a)   =>   let a = TAKE; { let b = TAKE; f(b); } g(a)
//! ```

use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, Lifetime, Stmt, Token, parse_quote};

use super::dispatch::{self, Link};
use super::emitter::Emitter;
use crate::multi::graph::{NodeId, VariableId};
use crate::multi::plan::Binding;
use crate::multi::step::{Arm, Body, MatchTokens, Scope, Step};
use crate::multi::syntax::{HoleFiller, generated, hygienic};

/// A segment that is being written.
struct Open {
    entry: NodeId,
    prologue: TokenStream,
    code: Vec<TokenStream>,
    /// What it binds in the scopes that it has not come to the end of, innermost last.
    bindings: Vec<(VariableId, Binding)>,
}

/// The code of a scope so far.
#[derive(Default)]
struct Written {
    /// The part that belongs to the segment which entered the scope.
    head: Vec<TokenStream>,
    /// The latest segment that started in the scope.
    open: Option<Open>,
}

impl Written {
    fn push(&mut self, code: TokenStream) {
        match &mut self.open {
            Some(open) => open.code.push(code),
            None => self.head.push(code),
        }
    }
}

impl Emitter<'_> {
    /// Writes the segment that starts at `entry` with `prologue` and `scope`, and those inside it.
    pub fn whole_segment(&mut self, entry: NodeId, prologue: TokenStream, scope: Scope) {
        let mut open = self.open(entry, prologue);
        open.code.push(self.closed_scope(scope));
        self.finish(open);
    }

    fn open(&self, entry: NodeId, prologue: TokenStream) -> Open {
        let bindings = &self.plan.segments[&entry].bindings;
        Open {
            entry,
            prologue,
            code: Vec::new(),
            bindings: bindings.iter().map(|(&id, &b)| (id, b)).collect(),
        }
    }

    fn finish(&mut self, open: Open) {
        let last = self.plan.segments[&open.entry].number;

        let bindings = open.bindings.iter().map(|&(id, b)| self.bind_again(open.entry, id, b));
        let (number, prologue, code) = (dispatch::number(last), open.prologue, open.code);
        let code = hygienic!(if __step_at == #number { '__step_segment: { #prologue #(#bindings)* #(#code)* } });
        self.chain.insert(open.entry, Link { last, code });
    }

    fn switch(&mut self, written: &mut Written, next: Open) {
        if let Some(previous) = written.open.replace(next) {
            self.finish(previous);
        }
    }

    fn scope(&mut self, scope: Scope) -> Written {
        let mut written = Written::default();
        written.push(self.after_declaring(scope.bound));
        let last_await = scope.steps.iter().rposition(Step::awaits);
        for (index, mut step) in scope.steps.into_iter().enumerate() {
            self.complete(&mut step);
            let before = self.watch(&mut step, last_await.is_some_and(|last| index < last));
            written.push(before);
            self.step(step, &mut written);
        }
        if let Some(open) = &mut written.open {
            let first = scope.variables.start;
            let inner = open.bindings.partition_point(|&(id, _)| id < first);
            let bindings = open.bindings.split_off(inner).into_iter();
            let bindings = bindings.map(|(id, binding)| self.bind_again(open.entry, id, binding));
            let code = &open.code;
            open.code = vec![quote!({ #(#bindings)* #(#code)* };)];
        }
        written
    }

    /// Writes a scope that nothing runs out of, and gives the block that enters it.
    fn closed_scope(&mut self, scope: Scope) -> TokenStream {
        let Written { head, open } = self.scope(scope);
        if let Some(open) = open {
            self.finish(open);
        }
        quote!({ #(#head)* })
    }

    fn step(&mut self, step: Step, written: &mut Written) {
        match step {
            Step::Plain { mut statement, declared } => {
                if let Stmt::Local(local) = &mut statement {
                    local.attrs.extend(self.lints_to_allow(declared.clone()));
                }
                written.push(statement.into_token_stream());
                written.push(self.after_declaring(declared));
            }
            Step::Await(mut step) => {
                let (leave, resume) = self.suspension(&mut step);
                written.push(leave);
                self.switch(written, self.open(step.resume, resume));
            }
            Step::Cut(node) if self.plan.layout.is_entry(node) => {
                written.push(self.go_to(node - 1, node, None));
                self.switch(written, self.open(node, TokenStream::new()));
            }
            Step::Cut(_) => {}
            Step::Scope(scope) => {
                let clear = self.clear(scope.variables.clone());
                let Written { head, open } = self.scope(scope);
                written.push(quote!({ #(#head)* };));
                if let Some(open) = open {
                    self.switch(written, open);
                    written.push(clear);
                }
            }
            Step::Join { label, body, end } => self.join(&label, body, end, written),
            Step::Loop { label, body, head } => written.push(self.repeat(&label, body, head)),
            Step::Enclosed { unsafety, body, entry } => {
                written.push(self.enclosed(unsafety, body, entry))
            }
            Step::If { condition, then } => {
                let mut test: syn::ExprIf = parse_quote!(if true {});
                *test.cond = condition;
                let then = Expr::Verbatim(self.closed_scope(then));
                test.then_branch.stmts.push(Stmt::Expr(then, None));
                written.push(test.into_token_stream());
            }
            Step::Match { scrutinee, tokens, arms } => {
                written.push(self.match_arms(scrutinee, tokens, arms))
            }
            Step::LetElse { mut local, otherwise, declared } => {
                let otherwise = Box::new(Expr::Verbatim(self.closed_scope(otherwise)));
                if let Some(init) = &mut local.init {
                    init.diverge = Some((Default::default(), otherwise));
                }
                written.push(local.into_token_stream());
                written.push(self.after_declaring(declared));
            }
        }
    }

    fn join(&mut self, label: &Lifetime, body: Scope, end: NodeId, written: &mut Written) {
        let clear = self.clear(body.variables.clone());
        let body = self.closed_scope(body);
        if self.plan.layout.is_entry(end) {
            written.push(quote!(#body;));
            self.switch(written, self.open(end, clear));
        } else {
            written.push(quote!(#label: #body;));
        }
    }

    fn repeat(&mut self, label: &Lifetime, body: Scope, head: NodeId) -> TokenStream {
        if self.plan.layout.is_entry(head) {
            self.whole_segment(head, self.clear(body.variables.clone()), body);
            return self.go_to(head - 1, head, None);
        }
        // The inner label makes rustc refuse a `break` that some macro hides from this pass.
        let body = self.closed_scope(body);
        let round = Lifetime { apostrophe: label.apostrophe, ident: generated("round", head) };
        hygienic!(#label: loop { #round: #body })
    }

    fn enclosed(
        &mut self,
        unsafety: Option<Token![unsafe]>,
        body: Body,
        at: NodeId,
    ) -> TokenStream {
        self.whole_segment(at, TokenStream::new(), body.scope);
        let inside: Vec<_> = self.chain.split_off(&at).into_values().collect();
        let last = inside.iter().map(|link| link.last).max().unwrap_or(0);
        let (items, inside) = (body.items, dispatch::join(inside));
        let code = match self.unreached(at, &body.unreached) {
            Some(unreached) => hygienic! {
                #unsafety { #(#items)* '__step_enclosed: { #inside break '__step_enclosed; #unreached } }
            },
            None => quote!(#unsafety { #(#items)* #inside }),
        };
        self.chain.insert(at, Link { last, code });
        self.go_to(at - 1, at, None)
    }

    fn match_arms(&mut self, scrutinee: Expr, tokens: MatchTokens, arms: Vec<Arm>) -> TokenStream {
        let mut expr: syn::ExprMatch = parse_quote!(match () {});
        (*expr.expr, (expr.match_token, expr.brace_token)) = (scrutinee, tokens);
        for arm in arms {
            let mut body = Group::new(Delimiter::Brace, self.closed_scope(arm.body));
            body.set_span(arm.end);
            expr.arms.push(syn::Arm {
                attrs: arm.attrs,
                pat: arm.pattern,
                fat_arrow_token: Default::default(),
                body: Box::new(Expr::Verbatim(body.into_token_stream())),
                comma: Some(Default::default()),
            });
        }
        quote!(#expr;)
    }

    /// Writes the jumps and returns in the code of `step` itself.
    fn complete(&self, step: &mut Step) {
        step.visit_code(&mut { self.returns });
        step.visit_code(&mut HoleFiller(|exit| self.jump(exit)));
    }

    fn jump(&self, exit: NodeId) -> Expr {
        let private = self.private;
        match self.plan.layout.target(exit) {
            Some(target) if self.plan.layout.is_entry(target) => {
                let code = self.go_to(exit, target, None);
                Expr::Verbatim(quote!({ #code }))
            }
            Some(_) => self.plan.layout.graph.jumps[&exit].clone(),
            None => Expr::Verbatim(quote!(#private::unreachable_step())),
        }
    }

    /// Statements that go from `exit` to the segment that starts at `target`. If there is an `.await`
    /// between them, `advance` is what gives its value.
    pub fn go_to(
        &self,
        exit: NodeId,
        target: NodeId,
        advance: Option<&TokenStream>,
    ) -> TokenStream {
        let mut code = self.saves(exit, advance);
        if !code.is_empty() {
            code = quote!(#[allow(clippy::all, clippy::pedantic)] { #code };);
        }
        let number = dispatch::number(self.plan.segments[&target].number);
        code.extend(match target > exit {
            true => hygienic!(__step_at = #number; break '__step_segment;),
            false => hygienic!(__step_at = #number; continue '__step_dispatch;),
        });
        code
    }
}
