//! A handler's signature on its page, as its author wrote it.

use super::Handler;
use crate::row::Row;
use crate::written::{self, text};
use proc_macro2::Ident;
use quote::quote;
use syn::{Generics, Type};

const WIDTH: usize = 80;

pub(super) fn input(name: &Ident, ty: &Type, is_shared: bool) -> String {
    format!("{}{name}: {}", if is_shared { "#[shared] " } else { "" }, text(ty))
}

/// `generics` and `inputs` are those that were declared, with nothing added for the expansion.
pub(super) fn document(handler: &mut Handler, generics: &Generics, inputs: &[String]) {
    let Handler { visibility, name, effects, input, answer, uses, latent, within, .. } = &*handler;
    let modes: Vec<_> = handler.modes.iter().map(|mode| mode.keyword()).collect();
    let param = handler.mode_param.as_ref().map(|param| format!("{param} in ")).unwrap_or_default();
    let mut lines = vec![format!("#[modes({param}{})]", modes.join(", "))];

    let start = text(quote!(#visibility fn #name #generics));
    match format!("{start}({})", inputs.join(", ")) {
        line if line.len() <= WIDTH || inputs.is_empty() => lines.push(line),
        _ => {
            lines.push(format!("{start}("));
            lines.extend(inputs.iter().map(|input| format!("    {input},")).chain([")".into()]));
        }
    }
    lines.push(format!(
        "    handles {}: {} -> {}",
        text(quote!(#(#effects),*)),
        text(input),
        text(answer)
    ));
    for (keyword, Row { labels, variable }) in [("uses", uses), ("latent", latent)] {
        let variable = variable.iter().map(|variable| format!("..{}", text(variable)));
        let row: Vec<_> = labels.iter().map(text).chain(variable).collect();
        lines.extend((!row.is_empty()).then(|| format!("    {keyword} {}", row.join(", "))));
    }
    lines.extend(within.iter().map(|lifetime| format!("    within {lifetime}")));
    if let Some(clause) = &generics.where_clause {
        lines.push("where".into());
        lines.extend(clause.predicates.iter().map(|predicate| format!("    {},", text(predicate))));
    }
    written::document(&mut handler.attributes, &lines);
}
