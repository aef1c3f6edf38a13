//! The questions that a machine asks rustc about its variables, and the warnings for those that it
//! cannot keep to the end of their scope.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Stmt;

use super::emitter::Emitter;
use crate::multi::flow::Edits;
use crate::multi::graph::{Event, NodeId, ProbeForm, ProbeId, Variable, VariableId};
use crate::multi::patterns::Parts;
use crate::multi::plan::{Home, Keeper, Loss};
use crate::multi::syntax::{self, generated};
use crate::multi::{probe, warnings};

impl Emitter<'_> {
    pub fn edits(&self) -> Option<Edits> {
        let (plan, graph) = (self.plan, &self.plan.layout.graph);
        let mut edits = Edits::default();
        let is_call = |&id: &ProbeId| matches!(graph.probes[id].form, ProbeForm::Call { .. });
        edits.probes.extend(plan.probes.iter().copied().filter(is_call));
        for (&end, parks) in &plan.parks {
            edits.after_branch.insert(end, parks.iter().map(|park| self.park(park)).collect());
        }
        for (&entry, segment) in &plan.segments {
            for &id in &segment.parking {
                let parking = generated("parking", id);
                let is_here = |node: NodeId| {
                    plan.layout.entries[node] == entry && !graph.nodes[node].deferred
                };
                for &(node, _) in
                    plan.layout.uses[id].iter().filter(|u| u.1 == Event::Assign && is_here(u.0))
                {
                    let clear = quote!(#parking.clear(););
                    edits.after_assignment.insert((node, id), clear);
                }
            }
        }
        let is_empty = edits.probes.is_empty()
            && edits.after_branch.is_empty()
            && edits.after_assignment.is_empty();
        (!is_empty).then(|| Edits {
            private: self.private.clone(),
            jumps: graph.jumps.clone(),
            ..edits
        })
    }

    /// Declares the variables whose types will be the answers.
    pub fn declare_questions(&self) -> TokenStream {
        let private = self.private;
        let mut code = self.temporaries.witnesses.clone();
        for &id in &self.plan.probes {
            let verdict = probe::verdict_name(id);
            code.extend(quote!(let #verdict = #private::Verdict::NEW;));
            if let ProbeForm::Call { arguments, in_closure: false } =
                self.plan.layout.graph.probes[id].form
            {
                code.extend(probe::declare_witnesses(
                    private,
                    &probe::witnesses_name(id),
                    arguments,
                ));
            }
        }
        for (id, storage) in self.plan.storage.iter().enumerate() {
            if storage.home == Home::Nowhere && storage.needs_type() {
                let witness = self.witness(id);
                code.extend(quote!(let #witness = #private::Witness::NEW;));
            }
            if storage.is_moved_and_needed {
                let copies = generated("copies", id);
                code.extend(quote!(let #copies = #private::Verdict::NEW;));
            }
            if storage.keeper.is_some_and(|keeper| keeper != Keeper::Home) {
                let policy = generated("policy", id);
                code.extend(quote!(let #policy = #private::Policy::NEW;));
            }
        }
        code
    }

    /// What follows, and never runs after, the segments of the block that starts at `enclosure`.
    pub fn unreached(&self, enclosure: NodeId, statements: &[Stmt]) -> Option<TokenStream> {
        let (private, quiet) = (self.private, syntax::quiet());
        let mut questions = TokenStream::new();
        for &id in &self.plan.probes {
            let details = &self.plan.layout.graph.probes[id];
            if let ProbeForm::Match { place, patterns, enclosure: its } = &details.form
                && *its == enclosure
            {
                let place = probe::in_owner((**place).clone());
                // The place may be a field of a union, or behind a raw pointer.
                let code = quote!(unsafe { match #place { #(#patterns => {})* _ => {} } });
                let witness = self.witness(details.variable);
                questions.extend(probe::ask_if_left_whole(
                    private,
                    &probe::verdict_name(id),
                    &witness,
                    &quote!(()),
                    &code,
                ));
            }
        }
        let questions = (!questions.is_empty())
            .then(|| quote!(#quiet #[allow(non_snake_case)] { #questions };));
        // The first statement after a jump takes the lint for them all.
        let is_needed = questions.is_some() || !statements.is_empty();
        is_needed.then(|| quote!(#quiet {}; #questions #(#statements)*))
    }

    /// Chooses the keepers, and warns of what they cannot keep.
    pub fn answer_questions(&self) -> Option<TokenStream> {
        let mut code = self.warn_of_temporaries();
        for (id, storage) in self.plan.storage.iter().enumerate() {
            if storage.is_moved_and_needed {
                code.extend(probe::ask_if_copy(
                    self.private,
                    &generated("copies", id),
                    &self.witness(id),
                ));
            }
            let chain = match storage.keeper {
                None | Some(Keeper::Home) => None,
                Some(Keeper::Owning) => Some(quote!(owning)),
                Some(Keeper::Unnameable) => Some(quote!(unnameable)),
                Some(Keeper::Borrowing) => Some(quote!(borrowing)),
            };
            if let Some(chain) = chain {
                let (witness, policy) = (self.witness(id), generated("policy", id));
                code.extend(
                    quote_spanned!(self.location(id)=> #witness.#chain().choose(&#policy);),
                );
            }
            code.extend(storage.losses.iter().map(|loss| self.warn(id, loss)));
        }
        let quiet = syntax::quiet();
        (!code.is_empty()).then(|| quote!(#quiet { #code };))
    }

    fn warn(&self, id: VariableId, loss: &Loss) -> TokenStream {
        let (private, policy) = (self.private, generated("policy", id));
        let (verdict, why, cure) = match loss {
            Loss::Untracked => (
                None,
                "a macro or some path may have moved it",
                "say with `drop(…)` where it ends, or keep it in an `Option`",
            ),
            Loss::Split(probe) => (
                self.all_whole(None, &[*probe]).map(|whole| quote!(#whole.not())),
                "it is moved in part, or on only some paths",
                "bind all of its parts, or keep it in an `Option`",
            ),
            Loss::Unkept(probes) => (
                self.all_whole(Some(quote!(#policy.keeps().not())), probes),
                "it may borrow a local, or be borrowed",
                "say with `drop(…)` where it ends, before or after the `.await`",
            ),
        };
        let what =
            self.shown(id).map_or_else(|| "this value".to_owned(), |name| format!("`{name}`"));
        let reason = format!(
            "a `multi` body drops {what} at an `.await`, before its scope ends, as {why}; {cure}"
        );
        let span = match loss {
            Loss::Split(probe) if self.shown(id).is_none() => self.first_binding(*probe),
            _ => None,
        };
        let span = span.unwrap_or(self.variable(id).name.span());
        warnings::if_drop_shows(private, span, &self.witness(id), verdict, &reason)
    }

    /// Warns, right after its declaration, of a variable that `#[cfg]` keeps from being saved.
    pub fn warn_if_ambiguous(&self, id: VariableId) -> Option<TokenStream> {
        let (private, Variable { name, conditions, .. }) = (self.private, self.variable(id));
        self.plan.storage[id].is_lost_to_cfg.then(|| {
            let reason = format!(
                "a `multi` body drops `{name}` at an `.await`, before its scope ends, as `#[cfg]` \
                 decides which variable has that name; give it a name of its own"
            );
            let warning = warnings::if_its_drop_shows(private, name, &reason);
            quote!(#(#conditions)* #warning)
        })
    }

    fn first_binding(&self, probe: ProbeId) -> Option<Span> {
        let ProbeForm::Match { patterns, .. } = &self.plan.layout.graph.probes[probe].form else {
            return None;
        };
        Some(Parts::of(patterns).names.first()?.ident.span())
    }
}
