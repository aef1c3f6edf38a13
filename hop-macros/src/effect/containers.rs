//! The functions, each named `__hop_map`, that convert the items of an `Option`, a `Result` or a `Vec`.
//!
//! These are told by their names, which may be those of a user's types. Such a type could give out
//! or take in other items than it is declared with: a reference that lasts longer, or a suspension of
//! another row. So each function is generic in the items, and compiles only if the type treats all alike.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Path;

pub(super) fn map_option(path: &Path) -> TokenStream {
    quote! {
        #[inline(always)]
        fn __hop_map<__From, AnyItem>(
            __hop_items: #path<__From>,
            __hop_each: impl ::core::ops::FnOnce(__From) -> AnyItem,
        ) -> #path<AnyItem> {
            ::core::option::Option::map(__hop_items, __hop_each)
        }
    }
}

pub(super) fn map_result(path: &Path) -> TokenStream {
    quote! {
        #[inline(always)]
        fn __hop_map<__From, AnyItem, __FromError, __ToError>(
            __hop_items: #path<__From, __FromError>,
            __hop_ok: impl ::core::ops::FnOnce(__From) -> AnyItem,
            __hop_error: impl ::core::ops::FnOnce(__FromError) -> __ToError,
        ) -> #path<AnyItem, __ToError> {
            ::core::result::Result::map(__hop_items, __hop_ok).map_err(__hop_error)
        }
    }
}

pub(super) fn map_vec(path: &Path) -> TokenStream {
    quote! {
        #[inline(always)]
        fn __hop_map<__From, AnyItem>(
            __hop_items: #path<__From>,
            __hop_each: impl ::core::ops::FnMut(__From) -> AnyItem,
        ) -> #path<AnyItem> {
            let __hop_items = ::core::iter::IntoIterator::into_iter(__hop_items);
            ::core::iter::Iterator::collect(::core::iter::Iterator::map(__hop_items, __hop_each))
        }
    }
}
