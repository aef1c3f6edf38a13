//! Walks calls of functions, closures and methods.

use syn::Expr;
use syn::visit_mut::VisitMut;

use super::walker::Walker;
use crate::multi::graph::{Event, ProbeForm, ProbeId};
use crate::multi::{probe, syntax};

impl Walker {
    pub fn call(&mut self, call: &mut Expr) {
        let arguments = probe::arguments(call).len();
        let (mut lends, linked) = (true, probe::can_link(call).then_some(arguments));
        let probed = match call {
            Expr::MethodCall(call) => match call.method.to_string().as_str() {
                "__hop_enact" => {
                    self.visit_expr_mut(&mut call.receiver);
                    None
                }
                "clone" if arguments == 0 => {
                    self.place(&mut call.receiver, Event::Borrow);
                    None
                }
                method => {
                    let only_reads_a_cell = matches!(method, "get" | "borrow");
                    self.called(&mut call.receiver, linked, !only_reads_a_cell)
                }
            },
            Expr::Call(call) => match &mut *call.func {
                Expr::Verbatim(_) => {
                    lends = false;
                    None
                }
                // A free name that is only called is far more often a function than a variable.
                callee @ Expr::Path(_) => {
                    match syntax::as_name(callee).and_then(|n| self.variable(n)) {
                        Some(_) => self.called(callee, linked, true),
                        None => None,
                    }
                }
                callee => self.called(callee, linked, true),
            },
            _ => None,
        };
        for argument in probe::arguments(call) {
            match argument {
                Expr::Reference(reference) if !lends => {
                    self.place(&mut reference.expr, Event::Borrow)
                }
                _ => self.visit_expr_mut(argument),
            }
        }
        self.still_in_use(call);
        if lends {
            self.end_call();
        }
        if let Some(id) = probed {
            self.edit_call(call, id);
        }
    }

    /// Walks a receiver or a callee, which is moved or borrowed as its type has it. If the call can be
    /// probed, it has this many `arguments`.
    fn called(
        &mut self,
        place: &mut Expr,
        arguments: Option<usize>,
        may_change: bool,
    ) -> Option<ProbeId> {
        let in_closure = !self.frames.is_empty();
        let form = |_: &Expr| ProbeForm::Call { arguments: arguments.unwrap_or(0), in_closure };
        let is_variable = syntax::as_name(syntax::innermost_place(place)).is_some();
        let probed = self
            .unprobed_if(is_variable && arguments.is_none(), |this| this.probe(place, true, form));
        self.lend_place(place, may_change);
        if let Some(name) = syntax::as_name(syntax::ungrouped(place))
            && let Some(variable) = self.variable(name)
            && let Some(mention) =
                self.frames.last_mut().and_then(|f| f.mentions.get_mut(&variable))
        {
            mention.is_whole = true;
        }
        probed
    }

    /// A call holds its borrows to the end, so a marked block among its arguments cannot move them.
    fn still_in_use(&mut self, call: &mut Expr) {
        let subject =
            probe::subject(call).and_then(|subject| self.variable(syntax::place_root(subject)?));
        let borrowed = probe::arguments(call).into_iter().filter_map(|argument| match argument {
            Expr::Reference(reference) => self.variable(syntax::place_root(&reference.expr)?),
            _ => None,
        });
        for variable in subject.into_iter().chain(borrowed).collect::<Vec<_>>() {
            self.record(self.current, variable, Event::ReadPart, None);
        }
    }
}
