use proc_macro::{Group, TokenStream, TokenTree};

/// Turns each `x.await` into `x.watched().await`, also among the arguments of macros.
#[proc_macro_attribute]
pub fn watch_awaits(_: TokenStream, item: TokenStream) -> TokenStream {
    rewrite(item)
}

fn rewrite(tokens: TokenStream) -> TokenStream {
    let rewrite_one = |token| match token {
        TokenTree::Ident(word) if word.to_string() == "await" => {
            let mut call: TokenStream = "watched().".parse().unwrap();
            call.extend([TokenTree::Ident(word)]);
            call
        }
        TokenTree::Group(group) => {
            let mut rewritten = Group::new(group.delimiter(), rewrite(group.stream()));
            rewritten.set_span(group.span());
            TokenTree::Group(rewritten).into()
        }
        other => TokenStream::from(other),
    };
    tokens.into_iter().map(rewrite_one).collect()
}
