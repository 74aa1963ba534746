//! Keys: owned where they are stored, and borrowed where they are looked up.

use proc_macro2::{Delimiter, Group, TokenStream};
use quote::{ToTokens, quote};

use super::data::borrow;
use super::{Expander, hidden, key_slot};
use crate::checked::{Brackets, NewKey, Rust};
use crate::syntax::{Key, Tokens};

/// `(value)` at the place of `tokens`.
fn parenthesized(value: TokenStream, tokens: &Tokens) -> TokenStream {
    let mut group = Group::new(Delimiter::Parenthesis, value);
    group.set_span(proc_macro2::Span::mixed_site().located_at(tokens.span()));
    group.into_token_stream()
}

/// As in `(.., _)`.
fn gaps<T>(key: &Key<T>) -> String {
    match key.untyped() {
        Key::Any => "..".to_string(),
        Key::Tuple(keys) => format!("({})", keys.iter().map(gaps).collect::<Vec<_>>().join(", ")),
        _ => "_".to_string(),
    }
}

impl Expander<'_> {
    /// A `Pattern`, which borrows the key's values.
    pub(super) fn pattern(&self, key: &Key<Rust>, tokens: &Tokens) -> TokenStream {
        let private = &self.private;
        match key {
            Key::Value(value) => {
                self.call_at(&value.tokens, quote!(Given), [borrow(self.index(value), &value.tokens)])
            }
            Key::Any => quote!(#private::Any),
            Key::Tuple(keys) => {
                let patterns = keys.iter().map(|key| self.pattern(key, tokens));
                parenthesized(quote!(#(#patterns,)*), tokens)
            }
            Key::Typed(key, _) => self.pattern(key, tokens),
        }
    }

    /// A call of `select` or `keys_matching`.
    pub(super) fn with_brackets(
        &self,
        function: TokenStream,
        whole: TokenStream,
        brackets: &Brackets,
    ) -> TokenStream {
        let (private, Brackets { name, key, tokens }, gaps) = (&self.private, brackets, gaps(&brackets.key));
        let spelling = quote!(#private::Spelling { name: #name, gaps: #gaps });
        self.call_at(tokens, function, [borrow(whole, tokens), spelling, self.pattern(key, tokens)])
    }

    pub(super) fn new_key(&self, NewKey { key, number, tokens }: &NewKey) -> TokenStream {
        let (slot, key) = (key_slot(*number), parenthesized(self.owned(key, tokens), tokens));
        self.call_at(tokens, quote!(noted_key), [borrow(slot, tokens), key])
    }

    fn owned(&self, key: &Key<Rust>, tokens: &Tokens) -> TokenStream {
        let private = &self.private;
        match key {
            Key::Typed(key, named) => {
                self.call_at(tokens, quote!(key::<#named>), [self.pattern(key, tokens)])
            }
            Key::Tuple(keys) => {
                let keys = keys.iter().map(|key| self.owned(key, tokens));
                quote!((#(#keys,)*))
            }
            Key::Any => quote!(()),
            Key::Value(value) => {
                let peeled = |value: TokenStream| quote!((&&&&#private::probe::Probe(#value)).peeled());
                let (join, names) = (hidden("join"), ["first", "second", "third", "fourth"].map(hidden));
                let whole = peeled(borrow(self.index(value), &value.tokens));
                let owned = names.iter().map(|name| {
                    self.call_at(
                        &value.tokens,
                        quote!(owned),
                        [parenthesized(peeled(quote!(#name)), &value.tokens)],
                    )
                });
                quote!(match (&&#private::probe::Probe(#whole)).components() { (#join, #(#names),*) => #join.join((#(#owned),*)) })
            }
        }
    }
}
