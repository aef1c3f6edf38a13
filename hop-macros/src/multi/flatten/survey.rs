//! What a body declares, wherever it does.

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, Ident, Item, Macro, PatIdent};

use crate::multi::graph::{Outside, Variable};
use crate::multi::std_macros::StdMacro;
use crate::multi::tokens;

pub(super) struct Survey {
    variables: HashSet<Ident>,
    mutable: HashSet<Ident>,
    /// The rules of each local macro.
    macros: HashMap<Ident, TokenStream>,
    types: HashSet<Ident>,
    pub has_items: bool,
    pub has_cfg_attr: bool,
    pub outside: Outside,
}

impl Survey {
    pub fn of(captures: &[Variable], outside: Outside, body: &Expr) -> Self {
        let mut survey = Self {
            variables: HashSet::new(),
            mutable: HashSet::new(),
            macros: HashMap::new(),
            types: HashSet::new(),
            has_items: false,
            has_cfg_attr: false,
            outside,
        };
        survey.visit_expr(body);
        for capture in captures {
            // A function binds each of its arguments again, as it is written.
            if survey.variables.insert(capture.name.clone()) && capture.mutable {
                survey.mutable.insert(capture.name.clone());
            }
        }
        survey
    }

    /// Whether some variable has this name.
    pub fn declares(&self, name: &Ident) -> bool {
        self.variables.contains(name)
    }

    pub fn may_be_mutable(&self, name: &Ident) -> bool {
        self.mutable.contains(name)
    }

    /// The rules of the macro that `call` calls, if the body defines that.
    pub fn rules(&self, call: &Macro) -> Option<&TokenStream> {
        self.macros.get(call.path.get_ident()?)
    }

    pub fn calls_local_macro(&self, code: TokenStream) -> bool {
        let is_local = |name: &tokens::Name| matches!(name, tokens::Name::Macro(word) if self.macros.contains_key(word));
        tokens::names(code).iter().any(is_local)
    }

    /// Whether `code` names a type or a trait of the body.
    pub fn is_type_in(&self, code: TokenStream) -> bool {
        tokens::names(code)
            .iter()
            .any(|name| matches!(name, tokens::Name::Variable(word) if self.types.contains(word)))
    }

    /// Whether `code` names a variable or a macro of the body, other than the `own` ones.
    pub fn is_named_in(&self, code: TokenStream, own: &[&Ident]) -> bool {
        tokens::names(code).iter().map(tokens::Name::word).any(|word| {
            !own.contains(&word) && (self.declares(word) || self.macros.contains_key(word))
        })
    }
}

impl Visit<'_> for Survey {
    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        if binding.ident != "None" {
            self.variables.insert(binding.ident.clone());
        }
        if binding.mutability.is_some() {
            self.mutable.insert(binding.ident.clone());
        }
        visit::visit_pat_ident(self, binding);
    }

    fn visit_attribute(&mut self, attribute: &Attribute) {
        self.has_cfg_attr |= attribute.path().is_ident("cfg_attr");
    }

    fn visit_macro(&mut self, call: &Macro) {
        if let Some(mut parsed) = StdMacro::parse(call) {
            parsed.pattern.iter().for_each(|pattern| self.visit_pat(pattern));
            parsed.expressions().for_each(|expr| self.visit_expr(expr));
        }
    }

    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                self.macros.entry(name.clone()).or_default().extend(mac.tokens.clone());
            }
            // Every body imports a trait, and under no name.
            Item::Use(import) if tokens::imports_no_name(&import.tree) => {}
            Item::Verbatim(_) => {}
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Trait(syn::ItemTrait { ident, .. }) => {
                self.types.insert(ident.clone());
                self.has_items = true;
            }
            _ => self.has_items = true,
        }
    }
}
