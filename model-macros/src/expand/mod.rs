//! Spells a checked model as Rust.
//!
//! The user's tokens keep their spans, so that rustc's own errors land on them. Every local of ours is
//! hygienic, and no item of ours is in scope where the user's tokens are.

mod data;
mod index;
mod node;
mod solution;
mod step;
mod types;

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse_quote;

use crate::rank::{Rank, RankRule};
use crate::syntax::Item;
use crate::{checked, syntax};
use types::Types;

pub(crate) fn model(dikin: &TokenStream, parsed: &syntax::Model, model: &checked::Model) -> TokenStream {
    let errors: Vec<_> =
        parsed.errors.iter().chain(&model.errors).map(syn::Error::to_compile_error).collect();
    let infers = parsed.item.is_none() && errors.is_empty();
    let observed =
        model.labels.iter().filter(|_| infers).flat_map(|label| label.field.rank.slots()).collect();
    let expander =
        Expander { dikin, private: quote!(#dikin::__private), model, observed, warns: errors.is_empty() };
    // After a syntax error some names are missing, and rustc would only add follow-on errors.
    let build = parsed.errors.is_empty().then(|| expander.build());
    match &parsed.item {
        Some(item) => expander.item_form(item, build, &errors),
        None if errors.is_empty() => expander.expression_form(build),
        None => failure(build, &errors),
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

/// A model is no place for lints on style: its capitals and indexed loops are those of the mathematics.
fn allow_style() -> TokenStream {
    quote!(#[allow(non_snake_case, clippy::all, clippy::pedantic, clippy::nursery)])
}

impl Expander<'_> {
    /// The statement that binds the built model to `__built`.
    fn build(&self) -> TokenStream {
        let (private, builder, built, allow) =
            (&self.private, hidden("builder"), hidden("built"), allow_style());
        let labels = self.model.labels.iter().map(|label| label.field.name.unraw().to_string());
        let (label, steps) = (building(), self.steps(&self.model.steps));
        // Rust that was refused stands as `unreachable!()`.
        let refused = (!self.warns).then(|| quote!(unreachable_code));
        quote! {
            #allow
            #[allow(unused_imports, unused_parens, unused_braces, unused_labels, #refused)]
            let #built = {
                use #private::probe::methods::*;
                let mut #builder = #private::Builder::new();
                #builder.declare_labels(&[#(#labels),*]);
                #label: { #steps }
                #builder.build()
            };
        }
    }

    fn expression_form(&self, build: Option<TokenStream>) -> TokenStream {
        let (private, built, model) = (&self.private, hidden("built"), hidden("model"));
        let types = Types::new(self, format_ident!("Model"), parse_quote!(pub), Vec::new());
        let (declarations, name) = (types.declare(), &types.model);
        let slots = self.observed.iter().map(|&number| slot(number));
        let witnesses = types.inferred().map(|label| self.witness(&label.field.rank));
        quote!({
            #(let #slots = #private::probe::Slot(::core::marker::PhantomData);)*
            #build
            {
                #declarations
                #built.map(|#model| #name(#model, (#(#witnesses,)*)))
            }
        })
    }

    fn item_form(&self, item: &Item, build: Option<TokenStream>, errors: &[TokenStream]) -> TokenStream {
        let Item { attributes, visibility, signature, type_name } = item;
        let (dikin, built, model, allow) = (self.dikin, hidden("built"), hidden("model"), allow_style());
        let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg")).cloned();
        let declarations =
            Types::new(self, type_name.clone(), visibility.clone(), conditions.collect()).declare();
        let output = parse_quote!(-> ::core::result::Result<#type_name, #dikin::ModelError>);
        let signature = syn::Signature { output, ..signature.clone() };
        let body = if errors.is_empty() {
            quote!({ #build #built.map(|#model| #type_name(#model, ())) })
        } else {
            failure(build, errors)
        };
        quote! {
            #allow
            #(#attributes)*
            #visibility #signature #body

            #declarations
        }
    }

    /// The type that holds a value of this rank.
    fn type_of(&self, rank: Rank) -> TokenStream {
        let dikin = self.dikin;
        match rank {
            Rank::Scalar => quote!(::core::primitive::f64),
            Rank::Vector => quote!(::std::vec::Vec<::core::primitive::f64>),
            Rank::Row | Rank::Matrix => quote!(#dikin::Matrix),
        }
    }

    /// A `PhantomData` of the type that the rule picks for the data's real types.
    fn witness(&self, rule: &RankRule) -> TokenStream {
        match rule {
            RankRule::Is(rank) => {
                let held = self.type_of(*rank);
                quote!(::core::marker::PhantomData::<#held>)
            }
            RankRule::Depends { slot: number, outcomes, .. } => {
                let (slot, outcomes) = (slot(*number), outcomes.iter().map(|outcome| self.witness(outcome)));
                quote!(#slot.choose(#(#outcomes),*))
            }
        }
    }
}
