//! `use`, and the names of parts.
//!
//! A part's statements run in the builder of the model that uses it, so they can take its expressions as arguments.
//! The call that the user wrote never runs. It gives the type of the part's model, whose placer has the statements.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::data::borrow;
use super::{Expander, building, hidden, part_slot, slot};
use crate::checked::{Brackets, Each, Local, OfPart, Part, Rust};

/// The item form declares this name for its type beside its function, so that another can find one by the other.
pub(super) fn alias_of(function: &Ident) -> Ident {
    format_ident!("__type_of_{}", function, span = function.span())
}

impl Expander<'_> {
    /// The type of a part's model, where it is written or must be.
    pub(super) fn named_part(&self, number: usize) -> Option<TokenStream> {
        let Part { function, named, .. } = &self.model.parts[number];
        let mut alias = function.clone();
        if let Some(last) = alias.segments.last_mut() {
            *last = alias_of(&last.ident).into();
        }
        named.as_ref().map(|named| quote!(#named)).or(self.is_item.then(|| quote!(#alias)))
    }

    pub(super) fn use_part(&self, local: Local, number: usize, each: &Each, call: &Rust) -> TokenStream {
        let (private, builder, slot) = (&self.private, hidden("builder"), part_slot(number));
        let Part { field, function, .. } = &self.model.parts[number];
        let (name, method, written) =
            (field.name.unraw().to_string(), function.segments.last(), &call.tokens);
        let arguments = written.trees().last().and_then(|last| match last {
            proc_macro2::TokenTree::Group(arguments) => Some(arguments.stream()),
            _ => None,
        });
        let (outside, outcome) = (hidden("outside"), hidden("outcome"));
        let place = |key: TokenStream| {
            self.lend(
                call,
                quote!({
                    if false { #slot.note(#written); ::core::unreachable!() }
                    let #outside = #builder.begin_part(#name, #key);
                    let #outcome = #slot.placer().#method(#builder, #arguments);
                    #builder.end_part(#outside, #outcome)
                }),
            )
        };
        let (names, unit, key) =
            (quote!(#slot.names::<#private::Expressions>()), hidden("unit"), hidden("key"));
        let placed = match each {
            Each::Keys(clauses, new_key) => {
                let (new_key, place) =
                    (self.new_key(new_key), place(quote!(::core::option::Option::Some(&#key))));
                let loops = self.loops(
                    clauses,
                    quote!(let #key = #new_key; let #outcome = #place; #unit.push((#key, #outcome));),
                );
                quote!({ let mut #unit = ::std::vec::Vec::new(); #loops #builder.place_keyed(#names, #name, #unit) })
            }
            Each::One | Each::Count(_) => {
                let place = place(quote!(::core::option::Option::None));
                quote!({ let #unit = #place; #builder.place(#names, #unit) })
            }
        };
        let (local, label) = (Self::local(local), building());
        quote!(let ::core::option::Option::Some(#local) = (#placed) else { break #label };)
    }

    pub(super) fn of_part(&self, of_part: &OfPart) -> TokenStream {
        let local = Self::local(of_part.local);
        let value = self.follow_fields(of_part, quote!(#local), &of_part.path);
        let (private, root) = (&self.private, hidden("names"));
        let field =
            of_part.path.iter().enumerate().fold(quote!(#root), |whole, (depth, (key, field))| match key {
                Some(_) if depth > 0 => quote!(#private::probe::one_of(&#whole)?.#field),
                _ => quote!(#whole.#field),
            });
        let (part, needs, tokens) =
            (part_slot(of_part.number), &self.model.slots[of_part.slot], &of_part.tokens);
        let ask = |question: TokenStream, names: TokenStream| {
            let find = quote!(|#root| ::core::option::Option::Some(&#field));
            self.call_at(tokens, quote!(probe::#question), [names, find])
        };
        let rank = self.observed.contains(&of_part.slot).then(|| {
            let question = if of_part.last.is_some() { quote!(member_rank) } else { quote!(whole_rank) };
            let (slot, rank) =
                (slot(of_part.slot), ask(question, quote!(#part.names::<#private::Numbers>())));
            quote!(#slot.note(#rank))
        });
        let demand = |needs: TokenStream| {
            let (found, bend) = (ask(quote!(bend_of), quote!(#part.bends())), hidden("bend"));
            let check = self.call_at(tokens, quote!(probe::#needs), [borrow(&bend, tokens)]);
            quote!(match #found { #bend => #check })
        };
        let convex = needs.needs_convex.then(|| demand(quote!(needs_convex)));
        let concave = needs.needs_concave.then(|| demand(quote!(needs_concave)));
        let questions = [rank, convex, concave].into_iter().flatten();
        quote!({ #(#questions;)* #value })
    }

    fn follow_fields(
        &self,
        of_part: &OfPart,
        whole: TokenStream,
        path: &[(Option<Brackets>, Ident)],
    ) -> TokenStream {
        let (part, tokens) = (hidden("part"), &of_part.tokens);
        match (path.split_first(), &of_part.last) {
            (None, None) => self.call_at(tokens, quote!(data), [borrow(whole, tokens)]),
            (None, Some(brackets)) => self.with_brackets(quote!(select), whole, brackets),
            (Some(((None, field), rest)), _) => self.follow_fields(of_part, quote!(#whole.#field), rest),
            (Some(((Some(Brackets { name, key, tokens }), field), rest)), _) => {
                let found = self.call_at(
                    tokens,
                    quote!(part_at),
                    [borrow(whole, tokens), self.pattern(key, tokens), quote!(#name)],
                );
                let value = self.follow_fields(of_part, quote!(#part.#field), rest);
                quote!(match #found { ::core::result::Result::Ok(#part) => #value, ::core::result::Result::Err(#part) => #part })
            }
        }
    }
}
