//! The user's own Rust inside the expansion.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::{Expander, building, hidden, slot};
use crate::checked::{Axis, Data, Need, Place, Rust};
use crate::syntax::Tokens;

/// A span of ours, which lints pass over, at the place of the user's token.
fn at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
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
        let moved = |mut tree: TokenTree| {
            tree.set_span(tree.span().located_at(tokens.span()));
            tree
        };
        quote!(#private::#function(#(#arguments),*)).into_iter().map(moved).collect()
    }

    /// Evaluates `code` where the model's names in `rust` are bound to copies of their expressions.
    pub(super) fn lend(&self, rust: &Rust, code: TokenStream) -> TokenStream {
        if rust.borrows.is_empty() {
            return code;
        }
        let copies = rust.borrows.iter().map(|(name, local)| {
            let (room, local) = (make_room(name), Self::local(*local));
            quote!(#room #[allow(unused_mut, unused_variables)] let mut #name = ::core::clone::Clone::clone(&#local);)
        });
        quote!(({ #(#copies)* #code }))
    }

    /// A `for`. As in `x.iter()`, the iterator may borrow a name, so the name must outlive the loop.
    pub(super) fn repeat(&self, pattern: &Tokens, iterator: &Rust, body: &TokenStream) -> TokenStream {
        let tokens = &iterator.tokens;
        let passes = self.lend(iterator, quote!(for #pattern in (#tokens) { #body }));
        quote!(#passes;)
    }

    pub(super) fn if_head(&self, test: &Rust) -> TokenStream {
        let binds =
            (0..test.tokens.trees().len()).any(|i| test.tokens.ident(i).is_some_and(|word| word == "let"));
        // An `if let` cannot stand in a block of ours.
        let test = if binds { test.tokens.to_token_stream() } else { self.rust(test) };
        quote!(if #test)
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
        let (list, settled, value) = (hidden("list"), hidden("settled"), self.index(index));
        let (key, lookup, part) = self.indexing(&data.place, index, fields);
        let converted = self.follow_path(data, part, rest);
        quote! {
            match (#whole, #value) {
                (#list, #key) => match #lookup {
                    ::core::option::Option::Some(#settled) => #settled,
                    ::core::option::Option::None => #converted,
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
                if #private::misses(&mut #builder, #lookup) { break #label; }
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
        let function = format_ident!("{}", ["data", "data_at", "data_at2"][data.picks.len()]);
        let picks = || data.picks.iter().map(|index| self.pick(index));
        let convert =
            |whole| self.call_at(&data.place.tokens, quote!(#function), [whole].into_iter().chain(picks()));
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
