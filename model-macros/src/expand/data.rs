//! The user's own Rust inside the expansion.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::{Expander, building, hidden, slot};
use crate::checked::{Axis, Brackets, Data, Need, Place, Rust};
use crate::syntax::key::slice_of_keys;
use crate::syntax::{Key, Tokens};

/// A span of ours, which lints pass over, at the place of the user's token.
fn at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// Code of ours that shows in errors at the place of `tokens`.
pub(super) fn located(code: TokenStream, tokens: &Tokens) -> TokenStream {
    let moved = |mut tree: TokenTree| {
        tree.set_span(tree.span().located_at(tokens.span()));
        tree
    };
    code.into_iter().map(moved).collect()
}

/// `&(value)` with the extent of `tokens`, so that an error about it underlines just those.
pub(super) fn borrow(value: impl ToTokens, tokens: &Tokens) -> TokenStream {
    let mut parenthesized = Group::new(Delimiter::Parenthesis, value.into_token_stream());
    parenthesized.set_span(tokens.last_span());
    quote_spanned!(tokens.span()=> &#parenthesized)
}

/// Rust lets no local hide a constant, as the variable `A` may have to. A function can, and a local can hide that.
pub(super) fn make_room(name: &Ident) -> Option<TokenStream> {
    name.to_string().starts_with(char::is_uppercase).then(|| quote!(#[allow(dead_code)] fn #name() {}))
}

fn binds(test: &Rust) -> bool {
    (0..test.tokens.trees().len()).any(|i| test.tokens.ident(i).is_some_and(|word| word == "let"))
}

impl Expander<'_> {
    pub(super) fn rust(&self, rust: &Rust) -> TokenStream {
        self.lend(rust, rust.tokens.to_token_stream())
    }

    /// A call that stands where `tokens` do. rustc shows a call beside a faulty argument, and any other call
    /// of ours would show as the whole model.
    pub(super) fn call_at(
        &self,
        tokens: &Tokens,
        function: TokenStream,
        arguments: impl IntoIterator<Item = TokenStream>,
    ) -> TokenStream {
        let (private, arguments) = (&self.private, arguments.into_iter());
        located(quote!(#private::#function(#(#arguments),*)), tokens)
    }

    /// Evaluates `code` where the model's names in `rust` are bound to copies of their expressions.
    pub(super) fn lend(&self, rust: &Rust, code: TokenStream) -> TokenStream {
        if rust.borrows.is_empty() {
            return code;
        }
        let copies = rust.borrows.iter().map(|(name, local)| {
            let (room, held) = (make_room(name), Self::local(*local));
            let value = if self.model.locals[local.0].is_borrowed {
                quote!(&#held)
            } else {
                quote!(::core::clone::Clone::clone(&#held))
            };
            quote!(#room #[allow(unused_mut, unused_variables)] let mut #name = #value;)
        });
        quote!(({ #(#copies)* #code }))
    }

    /// A `for`. As in `x.iter()`, the iterator may borrow a name, so the name must outlive the loop.
    pub(super) fn repeat(&self, pattern: &Tokens, iterator: &Rust, body: &TokenStream) -> TokenStream {
        let tokens =
            slice_of_keys(&iterator.tokens).map_or(iterator.tokens.to_token_stream(), |(whole, key)| {
                let key = key.map(&mut |tokens| Rust { tokens: tokens.clone(), borrows: Vec::new() });
                let brackets = Brackets { name: String::new(), key, tokens: iterator.tokens.clone() };
                self.with_brackets(quote!(keys_matching), whole.to_token_stream(), &brackets)
            });
        let passes = self.lend(iterator, quote!(for #pattern in (#tokens) { #body }));
        quote!(#passes;)
    }

    /// An `if let` cannot stand in a block of ours, so `lend_to_tests` must go around it.
    pub(super) fn if_head(&self, test: &Rust) -> TokenStream {
        let test = if binds(test) { test.tokens.to_token_stream() } else { self.rust(test) };
        quote!(if #test)
    }

    /// Lends to `code` the keyed names and the parts that its `if let`s mention.
    pub(super) fn lend_to_tests<'a>(
        &self,
        tests: impl IntoIterator<Item = &'a Rust>,
        code: TokenStream,
    ) -> TokenStream {
        tests.into_iter().filter(|test| binds(test)).fold(code, |code, Rust { tokens, borrows }| {
            let borrows =
                borrows.iter().filter(|(_, local)| self.model.locals[local.0].is_borrowed).cloned().collect();
            self.lend(&Rust { tokens: tokens.clone(), borrows }, code)
        })
    }

    pub(super) fn data(&self, data: &Data) -> TokenStream {
        let Place { tokens, root, path } = &data.place;
        self.lend(root, self.follow_path(data, borrow(&root.tokens, tokens), path))
    }

    /// Applies Rust's indices one by one. Out of range, they give a failed expression instead of a panic.
    fn follow_path(&self, data: &Data, whole: TokenStream, path: &[(Rust, Tokens)]) -> TokenStream {
        let Some(((index, fields), rest)) = path.split_first() else {
            return self.convert(data, whole);
        };
        let (private, list, settled) = (&self.private, hidden("list"), hidden("settled"));
        // A list of indices is to serve again, as it does in `dot(cost[chosen], x[chosen])`.
        let is_name = index.tokens.as_name().is_some_and(|name| !self.model.counters.contains(name));
        let value = self.index(index);
        let value = if is_name { quote!(::core::clone::Clone::clone(&#value)) } else { value };
        let (key, lookup, part) = self.indexing(&data.place, index, fields);
        let converted = self.follow_path(data, part, rest);
        quote! {
            match (#whole, #value) {
                (#list, #key) => match &*(&&&&&#private::probe::Lookup(#list, &#key)).indexable(#list) {
                    #list => match #lookup {
                        ::core::option::Option::Some(#settled) => #settled,
                        ::core::option::Option::None => #converted,
                    },
                },
            }
        }
    }

    /// After an index out of range the name has no value, so the building ends there.
    pub(super) fn place_binding(&self, pattern: &Tokens, place: &Place, is_borrowed: bool) -> TokenStream {
        let (private, builder, list, label) = (&self.private, hidden("builder"), hidden("list"), building());
        let root = borrow(self.rust(&place.root), &place.tokens);
        let steps = place.path.iter().map(|(index, fields)| {
            let (value, (key, lookup, part)) = (self.index(index), self.indexing(place, index, fields));
            quote! {
                let #key = #value;
                if #private::misses(#builder, #lookup) { break #label; }
                let #list = #part;
            }
        });
        let value = if is_borrowed {
            quote!(#list)
        } else {
            quote!((&#private::probe::Probe(#list)).copied_or_borrowed())
        };
        quote!(let #list = #root; #(#steps)* let #pattern = #value;)
    }

    /// The local for a key, the check of `__list[key]`, and the borrow of that part.
    fn indexing(&self, place: &Place, index: &Rust, fields: &Tokens) -> (Ident, TokenStream, TokenStream) {
        let (private, list, mut key) = (&self.private, hidden("list"), hidden("key"));
        key.set_span(at(index.tokens.span()));
        let lookup = quote!((&&&#private::probe::Lookup(#list, &#key)).settled());
        let part = quote_spanned!(at(place.tokens.span())=> (*#list)[#key] #fields);
        (key, lookup, borrow(part, &place.tokens))
    }

    /// Makes an `Expr` of borrowed data, after asking rustc about their type.
    fn convert(&self, data: &Data, borrowed: TokenStream) -> TokenStream {
        let convert = |whole| self.picked(data, whole);
        let (private, value) = (&self.private, hidden("value"));
        let probe = quote!(#private::probe::Probe(#value));
        let mut questions: Vec<_> = self.model.slots[data.slot]
            .needs
            .iter()
            .map(|need| self.size_check(&probe, *need, &data.place.tokens))
            .collect();
        if self.observed.contains(&data.slot) {
            let slot = slot(data.slot);
            questions.push(quote!(#slot.note((&&&&#probe).rank())));
        }
        if questions.is_empty() {
            return convert(borrowed);
        }
        let converted = convert(borrow(quote!(*#value), &data.place.tokens));
        quote!(match #borrowed { #value => { #(#questions;)* #converted } })
    }

    fn picked(&self, data: &Data, whole: TokenStream) -> TokenStream {
        let (private, tokens) = (&self.private, &data.place.tokens);
        match &data.picks[..] {
            [] if data.may_be_list => quote!((&&#private::probe::Probe(#whole)).stacked()),
            [] => self.call_at(tokens, quote!(data), [whole]),
            [index] => self.call_at(tokens, quote!(data_at), [whole, self.pick(index)]),
            indices => {
                let key = |index: &Rust| match Key::of_indices(std::slice::from_ref(&index.tokens)) {
                    Key::Any => Key::Any,
                    _ => Key::Value(Rust { tokens: index.tokens.clone(), borrows: index.borrows.clone() }),
                };
                let brackets = Brackets {
                    name: tokens.to_string(),
                    key: Key::Tuple(indices.iter().map(key).collect()),
                    tokens: tokens.clone(),
                };
                self.with_brackets(
                    quote!(select),
                    quote!((&&#private::probe::Probe(#whole)).selectable()),
                    &brackets,
                )
            }
        }
    }

    fn size_check(&self, probe: &TokenStream, need: Need, data: &Tokens) -> TokenStream {
        let (private, size) = (&self.private, need.size);
        let axis = if need.axis == Axis::Rows { "rows" } else { "columns" };
        let needs = format_ident!("needs_{axis}{}", if need.or_one { "_or_one" } else { "" });
        // For a size of 1 both reasons can hold, and rustc would not choose.
        let why = if size == 1 { quote!(#private::probe::why::Equal) } else { quote!(_) };
        let measured = borrow(quote!(*(&#probe).measured()), data);
        self.call_at(data, quote!(probe::#needs::<#size, #why, _>), [measured])
    }
}
