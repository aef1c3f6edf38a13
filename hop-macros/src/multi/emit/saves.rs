//! Moves variables into their slots.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::emitter::Emitter;
use crate::multi::graph::{NodeId, ProbeId, VariableId};
use crate::multi::plan::{Home, Keeper, Park, Save};
use crate::multi::probe::verdict_name;
use crate::multi::syntax::{self, generated, hygienic};

impl Emitter<'_> {
    /// Saves the variables at `exit`. If there is an `.await`, `advance` is what gives its value.
    pub fn saves(&self, exit: NodeId, advance: Option<&TokenStream>) -> TokenStream {
        let private = self.private;
        let (mut code, mut if_returning, mut if_diverging) = (Vec::new(), Vec::new(), Vec::new());
        for (id, save) in self.plan.saves.get(&exit).into_iter().flatten() {
            let id = *id;
            match save {
                Save::Always => {
                    code.extend(self.borrow_as_next_use(exit, id));
                    code.push(self.put(exit, id));
                }
                Save::IfCopy => {
                    let copies = generated("copies", id);
                    code.push(only_if(Some(quote!(#copies)), self.put(exit, id)));
                }
                Save::IfWhole(probe) => {
                    code.push(only_if(self.all_whole(None, &[*probe]), self.put(exit, id)));
                }
                Save::UnlessDiverging(probes) => {
                    if_returning.push(self.put(exit, id));
                    let whole = probes.as_ref().map(|probes| self.all_whole(None, probes));
                    if_diverging.extend(whole.map(|whole| only_if(whole, self.put(exit, id))));
                }
                Save::Keep(probes) => code.push(self.keep_or_drop(exit, id, probes)),
                Save::Parked => {
                    let (resting, parking) = (self.resting_place(id), generated("parking", id));
                    code.push(quote!(#resting = #parking;));
                }
                Save::StayInSlot => {
                    let closing = generated("closing", id);
                    code.push(quote!(#closing.cancel();));
                }
            }
        }
        if !if_returning.is_empty() {
            let observe = syntax::never_run(
                private,
                hygienic!(__step_gate.observe({ #advance.unwrap().value(); });),
            );
            let returning =
                only_if(Some(hygienic!(__step_gate.returns())), quote!(#(#if_returning)*));
            let diverging = (!if_diverging.is_empty()).then(|| {
                only_if(Some(hygienic!(__step_gate.returns().not())), quote!(#(#if_diverging)*))
            });
            code.push(hygienic! {
                let __step_gate = #private::ReturnGate::default();
                #observe
                #returning
                #diverging
            });
        }
        quote!(#(#code)*)
    }

    fn put(&self, exit: NodeId, id: VariableId) -> TokenStream {
        let (home, variable) = (self.home(id), self.moved_at(exit, id));
        quote_spanned!(self.location(id)=> #home.put(#variable);)
    }

    /// The verdict that `first` holds and that all `probes` find their variable whole, unless that
    /// goes without saying.
    pub fn all_whole(&self, first: Option<TokenStream>, probes: &[ProbeId]) -> Option<TokenStream> {
        let verdicts = probes.iter().map(|&probe| verdict_name(probe)).map(|name| quote!(#name));
        first.into_iter().chain(verdicts).reduce(|all, next| quote!(#all.and(#next)))
    }

    /// The verdict that the variable's keeper takes it, and the value to put in its slot then.
    fn kept(&self, id: VariableId, variable: TokenStream) -> (Option<TokenStream>, TokenStream) {
        let (storage, policy) = (&self.plan.storage[id], generated("policy", id));
        let keeps = (storage.keeper != Some(Keeper::Home)).then(|| quote!(#policy.keeps()));
        match storage.home {
            Home::Persistent => (keeps, variable),
            _ => (keeps, quote_spanned!(self.location(id)=> #policy.keep(#variable))),
        }
    }

    fn keep_or_drop(&self, exit: NodeId, id: VariableId, probes: &[ProbeId]) -> TokenStream {
        let (storage, resting) = (&self.plan.storage[id], self.resting_place(id));
        let (keeps, value) = self.kept(id, self.moved_at(exit, id));
        let put = quote_spanned!(self.location(id)=> #resting.put(#value););
        let mut code = only_if(self.all_whole(keeps, probes), put);
        if storage.keeper == Some(Keeper::Borrowing) && !storage.pinned {
            let (policy, variable) = (generated("policy", id), self.moved_at(exit, id));
            let drops = self.all_whole(Some(quote!(#policy.drops())), probes);
            code.extend(only_if(drops, quote!(let __step_dropped = #variable;)));
            // The borrow checker must see that it has gone on every path.
            code.extend(hygienic!(else { __step_verdict.not().pass(); }));
        }
        code
    }

    pub fn park(&self, park: &Park) -> TokenStream {
        let (keeps, value) = self.kept(park.variable, self.refer_to(park.variable));
        let is_needed = self.all_whole(None, &park.moved).map(|whole| quote!(#whole.not()));
        let first =
            keeps.into_iter().chain(is_needed).reduce(|one, other| quote!(#one.and(#other)));
        let parking = generated("parking", park.variable);
        let code = only_if(self.all_whole(first, &park.whole), quote!(#parking.put(#value);));
        let quiet = syntax::quiet();
        quote!(#quiet { #code };)
    }

    /// Has rustc check that a macro has not just declared another variable of this one's name.
    pub fn check_unveiled(&self, id: VariableId) -> TokenStream {
        let (private, outer, inner) = (self.private, self.refer_to(id), &self.variable(id).name);
        let at_variable = syntax::located_at(private, self.location(id));
        let quiet = syntax::quiet();
        quote_spanned! {self.location(id)=>
            #quiet
            #at_variable::one_variable(if false {
                #private::unreachable_step();
                #private::Witness::of(&|| { let _ = (&#outer, &#inner); })
            } else {
                #private::Witness::NEW
            });
        }
    }
}

/// Runs `code` if `verdict` holds. If not, its moves are not checked.
fn only_if(verdict: Option<TokenStream>, code: TokenStream) -> TokenStream {
    let Some(verdict) = verdict else { return code };
    hygienic! {
        let __step_verdict = #verdict;
        if __step_verdict.holds() {
            __step_verdict.pass();
            #code
        }
    }
}
