//! Spells a checked model as Rust.
//!
//! The user's tokens keep their spans, so that rustc's own errors land on them. Every local of ours is
//! hygienic, and no item of ours is in scope where the user's tokens are.

mod data;
mod declaration;
mod derivative;
mod fields;
mod index;
mod item;
mod keys;
mod node;
mod part;
mod setters;
mod solution;
mod step;
mod types;

use std::collections::BTreeSet;

use dikin_rules::Algebra;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse_quote;

use crate::rank::{Rank, RankRule};
use crate::{checked, syntax};
use types::Types;

pub(crate) fn model(dikin: &TokenStream, parsed: &syntax::Model, model: &checked::Model) -> TokenStream {
    let errors: Vec<_> =
        parsed.errors.iter().chain(&model.errors).map(syn::Error::to_compile_error).collect();
    let infers = parsed.item.is_none() && errors.is_empty();
    let ranked = model.labels.iter().map(|label| &label.field).chain(&model.outputs);
    let observed = ranked.filter(|_| infers).flat_map(|field| field.rank.slots()).collect();
    let (private, is_item) = (quote!(#dikin::__private), parsed.item.is_some());
    let expander = Expander { dikin, private, model, observed, is_item, warns: errors.is_empty() };
    // After a syntax error some names are missing, and rustc would only add follow-on errors.
    let build = parsed.errors.is_empty().then(|| expander.build());
    match &parsed.item {
        Some(item) => expander.item_form(item, build, &errors),
        None if errors.is_empty() => expander.expression_form(build),
        None => failure(build.map(|build| expander.with_builder(&build)), &errors),
    }
}

/// A block whose type is an error, which silences all that depends on it.
fn failure(build: Option<TokenStream>, errors: &[TokenStream]) -> TokenStream {
    quote!({ #build #(#errors);* })
}

struct Expander<'a> {
    dikin: &'a TokenStream,
    /// The path of the macro's run-time interface.
    private: TokenStream,
    model: &'a checked::Model,
    /// The slots whose ranks rustc is to infer.
    observed: BTreeSet<usize>,
    /// Whether the model has the item form, which names all its types.
    is_item: bool,
    /// Whether to warn of unused names; in a faulty model they may only seem unused.
    warns: bool,
}

/// A local that no token of the user's can name. The underscores keep it clear of their constants too.
fn hidden(name: &str) -> Ident {
    format_ident!("__{name}", span = Span::mixed_site())
}

/// The label of the block that holds all steps.
fn building() -> syn::Lifetime {
    syn::Lifetime::new("'__building", Span::mixed_site())
}

fn slot(number: usize) -> Ident {
    hidden(&format!("rank{number}"))
}

/// The local that has the type of the keys with this number.
fn key_slot(number: usize) -> Ident {
    hidden(&format!("keys{number}"))
}

/// The local that has the type of a part's model.
fn part_slot(number: usize) -> Ident {
    hidden(&format!("part{number}"))
}

/// A model is no place for lints on style: its capitals and indexed loops are those of the mathematics.
fn allow_style() -> TokenStream {
    quote!(#[allow(non_snake_case, clippy::all, clippy::pedantic, clippy::nursery)])
}

impl Expander<'_> {
    /// The statements that run the model's on `__builder`, a `&mut Builder`.
    fn build(&self) -> TokenStream {
        let (private, builder, allow) = (&self.private, hidden("builder"), allow_style());
        let labels = self.model.labels.iter().map(|label| label.field.name.unraw().to_string());
        let (label, steps, slots) = (building(), self.steps(&self.model.steps), self.slots());
        // Rust that was refused stands as `unreachable!()`.
        let refused = (!self.warns).then(|| quote!(unreachable_code));
        quote! {
            #slots
            #allow
            #[allow(unused_imports, unused_parens, unused_braces, unused_labels, #refused)]
            let () = {
                use #private::probe::methods::*;
                #builder.declare_labels(&[#(#labels),*]);
                #label: { #steps }
            };
        }
    }

    /// The locals through which the statements tell the model's type its ranks, keys and parts.
    fn slots(&self) -> TokenStream {
        let private = &self.private;
        let typed = |slot: Ident, named: Option<TokenStream>| {
            let named = named.unwrap_or_else(|| quote!(_));
            quote!(let #slot = #private::TypeSlot::<#named>(::core::marker::PhantomData);)
        };
        let ranks = self.observed.iter().map(|&number| slot(number));
        let keys = self
            .model
            .key_types
            .iter()
            .enumerate()
            .map(|(number, named)| typed(key_slot(number), named.as_ref().map(|named| quote!(#named))));
        let parts =
            (0..self.model.parts.len()).map(|number| typed(part_slot(number), self.named_part(number)));
        quote!(#(let #ranks = #private::probe::Slot(::core::marker::PhantomData);)* #(#keys)* #(#parts)*)
    }

    /// Runs `build` on a new builder, which is `__own`.
    fn with_builder(&self, build: &TokenStream) -> TokenStream {
        let (private, own, builder) = (&self.private, hidden("own"), hidden("builder"));
        quote!(let mut #own = #private::Builder::new(); let #builder = &mut #own; #build)
    }

    fn expression_form(&self, build: Option<TokenStream>) -> TokenStream {
        let (own, model, build) =
            (hidden("own"), hidden("model"), self.with_builder(&build.unwrap_or_default()));
        let types = Types::new(self, format_ident!("Model"), parse_quote!(pub), Vec::new());
        let (declarations, name) = (types.declare(), &types.model);
        let witnesses = types.parameters.iter().map(|parameter| &parameter.witness);
        quote!({
            #build
            {
                #declarations
                #own.build().map(|#model| #name(#model, (#(#witnesses,)*)))
            }
        })
    }

    /// The type that holds a value of this rank.
    fn type_of(&self, rank: Rank, algebra: Algebra) -> TokenStream {
        let dikin = self.dikin;
        let (scalar, matrix) = match algebra {
            Algebra::Real => (quote!(::core::primitive::f64), quote!(#dikin::Matrix)),
            Algebra::Hermitian | Algebra::Complex => {
                (quote!(#dikin::Complex64), quote!(#dikin::ComplexMatrix))
            }
            Algebra::Polynomial => (quote!(#dikin::Polynomial), quote!(::std::vec::Vec<#dikin::Polynomial>)),
        };
        match rank {
            Rank::Scalar => scalar,
            Rank::Vector => quote!(::std::vec::Vec<#scalar>),
            Rank::Row | Rank::Matrix => matrix,
        }
    }

    /// A `PhantomData` of the type that the rule picks for the data's real types.
    fn witness(&self, rule: &RankRule, algebra: Algebra) -> TokenStream {
        match rule {
            RankRule::Is(rank) => {
                let held = self.type_of(*rank, algebra);
                quote!(::core::marker::PhantomData::<#held>)
            }
            RankRule::Depends { slot: number, outcomes, .. } => {
                let (slot, outcomes) =
                    (slot(*number), outcomes.iter().map(|outcome| self.witness(outcome, algebra)));
                quote!(#slot.choose(#(#outcomes),*))
            }
        }
    }
}
