//! The user's own Rust inside the expansion.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::{Expander, hidden, slot};
use crate::checked::{Axis, Data, Need, Rust};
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

    pub(super) fn borrowed(&self, rust: &Rust) -> TokenStream {
        borrow(self.rust(rust), &rust.tokens)
    }

    /// Evaluates `code` where the model's names in `rust` are bound to copies of their expressions.
    pub(super) fn lend(&self, rust: &Rust, code: TokenStream) -> TokenStream {
        if rust.borrows.is_empty() {
            return code;
        }
        let copies = rust.borrows.iter().map(|(name, local)| {
            let local = Self::local(*local);
            quote!(#[allow(unused_mut, unused_variables)] let mut #name = ::core::clone::Clone::clone(&#local);)
        });
        quote!(({ #(#copies)* #code }))
    }

    pub(super) fn for_head(&self, pattern: &Tokens, iterator: &Rust) -> TokenStream {
        if iterator.borrows.is_empty() {
            let iterator = &iterator.tokens;
            return quote!(for #pattern in (#iterator));
        }
        // As in `x.iter()`, the iterator may borrow a name, so the name must outlive the loop.
        let tokens = &iterator.tokens;
        let (names, locals): (Vec<_>, Vec<_>) =
            iterator.borrows.iter().map(|(name, local)| (name, Self::local(*local))).unzip();
        quote! {
            #(#[allow(unused_mut, unused_variables)] let mut #names = ::core::clone::Clone::clone(&#locals);)*
            for #pattern in (#tokens)
        }
    }

    pub(super) fn if_head(&self, test: &Rust) -> TokenStream {
        let binds =
            (0..test.tokens.trees().len()).any(|i| test.tokens.ident(i).is_some_and(|word| word == "let"));
        // An `if let` cannot stand in a block of ours.
        let test = if binds { test.tokens.to_token_stream() } else { self.rust(test) };
        quote!(if #test)
    }

    pub(super) fn data(&self, data: &Data) -> TokenStream {
        let root = borrow(&data.root.tokens, &data.tokens);
        self.lend(&data.root, self.follow_path(data, root, &data.path))
    }

    /// Applies Rust's indices one by one. Out of range, they give a failed expression instead of a panic.
    fn follow_path(&self, data: &Data, whole: TokenStream, path: &[(Rust, Tokens)]) -> TokenStream {
        let Some(((index, fields), rest)) = path.split_first() else {
            return self.convert(data, whole);
        };
        let (private, list, settled, value) =
            (&self.private, hidden("list"), hidden("settled"), self.index(index));
        let mut key = hidden("key");
        key.set_span(at(index.tokens.span()));
        let part = quote_spanned!(at(data.tokens.span())=> (*#list)[#key] #fields);
        let converted = self.follow_path(data, borrow(part, &data.tokens), rest);
        quote! {
            match (#whole, #value) {
                (#list, #key) => match (&&&#private::probe::Lookup(#list, &#key)).settled() {
                    ::core::option::Option::Some(#settled) => #settled,
                    ::core::option::Option::None => #converted,
                },
            }
        }
    }

    /// Makes an `Expr` of borrowed data, after asking rustc about their type.
    fn convert(&self, data: &Data, borrowed: TokenStream) -> TokenStream {
        let function = format_ident!("{}", ["data", "data_at", "data_at2"][data.picks.len()]);
        let picks = || data.picks.iter().map(|index| self.pick(index));
        let convert =
            |whole| self.call_at(&data.tokens, quote!(#function), [whole].into_iter().chain(picks()));
        let (private, value) = (&self.private, hidden("value"));
        let probe = quote!(#private::probe::Probe(#value));
        let mut questions: Vec<_> = self.model.slots[data.slot]
            .needs
            .iter()
            .map(|need| self.size_check(&probe, *need, &data.tokens))
            .collect();
        if self.observed.contains(&data.slot) {
            let slot = slot(data.slot);
            questions.push(quote!(#slot.note((&&&&#probe).rank())));
        }
        if questions.is_empty() {
            return convert(borrowed);
        }
        let converted = convert(borrow(quote!(*#value), &data.tokens));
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
