//! Rust tries a guard for each alternative of a pattern that matches. One that awaits needs an arm for each.
//!
//! ```text
//! (a, _) | (_, a) if f(a).await => b   =>   (a, _) if f(a).await => b, (_, a) if f(a).await => b
//! ```

use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Error, Expr, Pat};

use super::flattener::Flattener;
use super::guards::has_awaiting_guard;
use crate::multi::patterns;

/// Each has a copy of the arm's code.
const MOST_ARMS: usize = 64;

impl Flattener<'_> {
    pub(super) fn split_overlaps(&mut self, arm: Arm) -> Vec<Arm> {
        if !has_awaiting_guard(&arm) {
            return vec![arm];
        }
        let (mut done, mut pending) = (Vec::new(), vec![arm]);
        while let Some(arm) = pending.pop() {
            let cases = choose(&arm, 0).map_or(0, |(_, cases)| cases);
            if done.len() + pending.len() + cases > MOST_ARMS {
                let message = "in a `multi` body, a guard that awaits cannot follow this many \
                               alternatives that may overlap\nhelp: split the arm";
                self.refuse(Error::new_spanned(patterns::bare(&arm.pat), message));
                return vec![arm];
            }
            pending.extend((0..cases).rev().filter_map(|case| Some(choose(&arm, case)?.0)));
            if cases == 0 {
                done.push(arm);
            }
        }
        done
    }
}

/// `arm` with one `case` in place of its first or-pattern that may overlap, and how many that has.
fn choose(arm: &Arm, case: usize) -> Option<(Arm, usize)> {
    let (mut arm, mut chooser) = (arm.clone(), Chooser { case, cases: None });
    chooser.visit_pat_mut(&mut arm.pat);
    Some((arm, chooser.cases?))
}

struct Chooser {
    case: usize,
    cases: Option<usize>,
}

impl VisitMut for Chooser {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match pattern {
            _ if self.cases.is_some() => {}
            Pat::Or(or) if may_overlap(&Vec::from_iter(&or.cases)) => {
                self.cases = Some(or.cases.len());
                *pattern = or.cases[self.case].clone();
            }
            _ => visit_mut::visit_pat_mut(self, pattern),
        }
    }

    fn visit_expr_mut(&mut self, _: &mut Expr) {}
}

fn may_overlap(cases: &[&Pat]) -> bool {
    let overlaps_later = |(index, one): (usize, &&Pat)| {
        cases[index + 1..].iter().any(|other| !are_disjoint(one, other))
    };
    cases.iter().enumerate().any(overlaps_later)
}

fn are_disjoint(one: &Pat, other: &Pat) -> bool {
    let variant = |pattern: &Pat| match pattern {
        Pat::TupleStruct(syn::PatTupleStruct { path, .. })
        | Pat::Struct(syn::PatStruct { path, .. })
        | Pat::Path(syn::ExprPath { path, .. }) => Some(path.segments.last()?.ident.to_string()),
        Pat::Ident(name) if !patterns::looks_like_binding(name) => Some(name.ident.to_string()),
        _ => None,
    };
    // Two constants may be equal.
    let is_variant = |name: &String| name.contains(char::is_lowercase);
    match (patterns::bare(one), patterns::bare(other)) {
        (Pat::Lit(_), Pat::Lit(_)) => true,
        (Pat::Tuple(one), Pat::Tuple(other)) => {
            let is_listed = |(one, other): &(&Pat, &Pat)| {
                !matches!(one, Pat::Rest(_)) && !matches!(other, Pat::Rest(_))
            };
            one.elems
                .iter()
                .zip(&other.elems)
                .take_while(is_listed)
                .any(|(one, other)| are_disjoint(one, other))
        }
        (one, other) => {
            let names = variant(one).filter(is_variant).zip(variant(other).filter(is_variant));
            names.is_some_and(|(one, other)| one != other)
        }
    }
}
