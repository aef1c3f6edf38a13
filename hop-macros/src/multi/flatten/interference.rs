//! What the later operands of an expression may do to a place that an earlier one names.

use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Arm, Block, Expr, Ident, Item, Macro, Member, Pat, Stmt, UnOp};

use super::survey::Survey;
use crate::multi::patterns::{self, Parts};
use crate::multi::std_macros::{Kind, StdMacro};
use crate::multi::{cfg, syntax, tokens};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    None,
    /// That depends on types, or on the path taken.
    Possible,
    Certain,
}

pub(super) struct Later<'a> {
    pub operands: Vec<&'a Expr>,
    pub survey: &'a Survey,
    pub is_unsafe: bool,
}

/// The way from a variable to a place in it.
#[derive(Default)]
struct Route {
    /// `None` stands for an index.
    steps: Vec<Option<Member>>,
    dereferences: usize,
}

struct Write {
    route: Route,
    change: Change,
    is_assignment: bool,
}

impl Route {
    fn to(place: &Expr) -> Self {
        let (base, step) = match syntax::ungrouped(place) {
            Expr::Field(field) => (&field.base, Some(field.member.clone())),
            Expr::Index(index) => (&index.expr, None),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let route = Self::to(&unary.expr);
                return Self { dereferences: route.dereferences + 1, ..route };
            }
            _ => return Self::default(),
        };
        let mut route = Self::to(base);
        route.steps.push(step);
        route
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.steps.iter().zip(&other.steps).all(|(own, other)| own == other)
    }

    fn length(&self) -> usize {
        self.steps.len() + self.dereferences
    }
}

impl Later<'_> {
    pub fn change(&self, place: &Expr) -> Change {
        let Some(root) = syntax::place_root(place) else { return Change::None };
        let route = Route::to(place);
        let is_mutable = self.survey.may_be_mutable(root);
        let writes = self.writes(root).into_iter().filter(|write| write.route.overlaps(&route));
        let changes =
            writes.filter(|write| is_mutable || write.is_assignment).map(|write| write.change);
        // Any code may write to a `static mut`, or through a raw pointer.
        let is_exposed = self.is_unsafe && (route.dereferences > 0 || is_screaming(root));
        changes.chain(is_exposed.then_some(Change::Possible)).max().unwrap_or(Change::None)
    }

    /// The same for a place that is read. Another field may be the same memory, in a union or through `Deref`.
    pub fn change_of_subject(&self, place: &Expr) -> Change {
        let is_written =
            |root: &Ident| self.survey.may_be_mutable(root) && !self.writes(root).is_empty();
        match self.change(place) {
            Change::None if syntax::place_root(place).is_some_and(is_written) => Change::Possible,
            change => change,
        }
    }

    /// Whether a pointer on the way to `place` is given another value. A borrow of `place` allows
    /// no other assignment.
    pub fn reseats(&self, place: &Expr) -> bool {
        let (Some(root), route) = (syntax::place_root(place), Route::to(place)) else {
            return false;
        };
        self.writes(root).iter().any(|write| {
            write.is_assignment
                && write.change == Change::Certain
                && write.route.overlaps(&route)
                && write.route.length() < route.length()
        })
    }

    pub fn reseats_borrow(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Reference(reference) if self.reseats(&reference.expr))
    }

    /// Whether `expr` may be a `static mut`.
    pub fn may_change_static(&self, expr: &Expr) -> bool {
        let Expr::Path(path) = expr else { return false };
        let Some(last) = path.path.segments.last() else { return false };
        self.is_unsafe && is_screaming(&last.ident) || self.change(expr) != Change::None
    }

    fn writes(&self, root: &Ident) -> Vec<Write> {
        let mut finder = Finder { root, survey: self.survey, writes: Vec::new(), is_certain: true };
        self.operands.iter().for_each(|operand| finder.visit_expr(operand));
        finder.writes
    }
}

fn is_screaming(name: &Ident) -> bool {
    !name.to_string().contains(char::is_lowercase)
}

struct Finder<'a> {
    root: &'a Ident,
    survey: &'a Survey,
    writes: Vec<Write>,
    /// Whether the code runs whenever the operands do.
    is_certain: bool,
}

impl Finder<'_> {
    fn is_root(&self, name: &Ident) -> bool {
        name.unraw() == self.root.unraw() && syntax::same_hygiene(name, self.root)
    }

    fn is_hidden_by<'p>(&self, patterns: impl IntoIterator<Item = &'p Pat>) -> bool {
        Parts::of(patterns).names.iter().any(|name| self.is_root(&name.ident))
    }

    fn note(&mut self, place: &Expr, change: Change, is_assignment: bool) {
        if syntax::place_root(place).is_some_and(|root| self.is_root(root)) {
            let change = if self.is_certain { change } else { Change::Possible };
            self.writes.push(Write { route: Route::to(place), change, is_assignment });
        }
    }

    fn assigned(&mut self, left: &Expr) {
        let parts: Vec<_> = match syntax::ungrouped(left) {
            Expr::Tuple(tuple) => tuple.elems.iter().collect(),
            Expr::Array(array) => array.elems.iter().collect(),
            Expr::Call(call) => call.args.iter().collect(),
            Expr::Struct(literal) => literal.fields.iter().map(|field| &field.expr).collect(),
            _ => return self.note(left, Change::Certain, true),
        };
        parts.into_iter().for_each(|part| self.assigned(part));
    }

    fn matched<'p>(&mut self, place: &Expr, patterns: impl IntoIterator<Item = &'p Pat>) {
        if Parts::of(patterns).borrows_mutably() {
            self.note(place, Change::Possible, false);
        }
    }

    /// Visits code that may not run, unless `patterns` give the variable's name to another in it.
    fn perhaps<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p Pat>,
        visit: impl FnOnce(&mut Self),
    ) {
        if !self.is_hidden_by(patterns) {
            let outer = std::mem::replace(&mut self.is_certain, false);
            visit(self);
            self.is_certain = outer;
        }
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Assign(assign) => self.assigned(&assign.left),
            Expr::Binary(e) if syntax::is_compound_assignment(e.op) => self.assigned(&e.left),
            Expr::Reference(e) if e.mutability.is_some() => {
                self.note(&e.expr, Change::Certain, false)
            }
            Expr::RawAddr(e) => self.note(&e.expr, Change::Possible, false),
            Expr::MethodCall(e) if e.method != "clone" => {
                self.note(&e.receiver, Change::Possible, false)
            }
            Expr::Call(call) => self.note(&call.func, Change::Possible, false),
            Expr::Let(test) => self.matched(&test.expr, [&*test.pat]),
            Expr::Match(e) => self.matched(&e.expr, e.arms.iter().map(|arm| &arm.pat)),
            _ => {}
        }
        match expr {
            Expr::If(link) => {
                self.perhaps([], |this| this.visit_expr(&link.cond));
                self.perhaps(patterns::of_condition(&link.cond), |this| {
                    this.visit_block(&link.then_branch)
                });
                self.perhaps([], |this| {
                    link.else_branch.iter().for_each(|(_, e)| this.visit_expr(e))
                });
            }
            Expr::While(repeat) => {
                self.perhaps([], |this| this.visit_expr(&repeat.cond));
                self.perhaps(patterns::of_condition(&repeat.cond), |this| {
                    this.visit_block(&repeat.body)
                });
            }
            Expr::ForLoop(repeat) => {
                self.visit_expr(&repeat.expr);
                self.perhaps([&*repeat.pat], |this| this.visit_block(&repeat.body));
            }
            // It changes a copy, if anything.
            Expr::Closure(closure) if closure.capture.is_some() => {}
            Expr::Closure(closure) => {
                self.perhaps(&closure.inputs, |this| this.visit_expr(&closure.body))
            }
            Expr::Binary(syn::ExprBinary {
                op: syn::BinOp::And(_) | syn::BinOp::Or(_), ..
            })
            | Expr::Block(syn::ExprBlock { label: Some(_), .. })
            | Expr::Loop(_)
            | Expr::Async(_) => self.perhaps([], |this| visit::visit_expr(this, expr)),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_arm(&mut self, arm: &'ast Arm) {
        self.perhaps([&arm.pat], |this| visit::visit_arm(this, arm));
    }

    fn visit_block(&mut self, block: &'ast Block) {
        let outer = self.is_certain;
        for statement in &block.stmts {
            self.visit_stmt(statement);
            if let Stmt::Local(local) = statement {
                local.init.iter().for_each(|init| self.matched(&init.expr, [&local.pat]));
                match self.is_hidden_by([&local.pat]) {
                    true if cfg::among(&local.attrs).is_none() => break,
                    is_hidden => self.is_certain &= !is_hidden,
                }
            }
        }
        self.is_certain = outer;
    }

    fn visit_local_init(&mut self, init: &'ast syn::LocalInit) {
        self.visit_expr(&init.expr);
        self.perhaps([], |this| init.diverge.iter().for_each(|(_, e)| this.visit_expr(e)));
    }

    fn visit_item(&mut self, _: &'ast Item) {}

    fn visit_macro(&mut self, call: &'ast Macro) {
        let is_local = self.survey.rules(call).is_some();
        if let Some(mut parsed) = StdMacro::parse(call).filter(|_| !is_local) {
            if parsed.kind == Kind::Write {
                self.note(&parsed.arguments[0].value, Change::Possible, false);
            }
            return self.perhaps([], |this| parsed.expressions().for_each(|e| this.visit_expr(e)));
        }
        if is_local
            || tokens::names(call.tokens.clone())
                .iter()
                .any(|name| name.word().unraw() == self.root.unraw())
        {
            self.writes.push(Write {
                route: Route::default(),
                change: Change::Possible,
                is_assignment: false,
            });
        }
    }
}
