//! The typed solution, with its duals and shadow prices.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::types::{Types, forward};
use super::{Expander, hidden};
use crate::checked::{Field, Label};

/// The duals or the shadow prices.
struct Readings<'a> {
    name: Ident,
    summary: &'static str,
    reading: TokenStream,
    /// Each with its number.
    labels: Vec<(usize, &'a Label)>,
}

impl Types<'_> {
    pub(super) fn solution_items(&self) -> Vec<TokenStream> {
        let Self { expander: Expander { dikin, private, model, .. }, solution, visibility, .. } = self;
        let labels = || model.labels.iter().enumerate();
        let duals = Readings {
            name: format_ident!("{}Duals", self.model),
            summary: "The multipliers of the labelled constraints.",
            reading: quote!(#private::Reading::Dual),
            labels: labels().collect(),
        };
        let prices = Readings {
            name: format_ident!("{}ShadowPrices", self.model),
            summary: "The objective's change for a unit rise of each labelled constraint's right side.",
            reading: quote!(#private::Reading::ShadowPrice),
            labels: labels().filter(|(_, label)| label.has_shadow_price).collect(),
        };
        let (generics, bounded) = self.generics();
        let (this, rest, source) = (quote!(#solution<#generics>), self.private_field(), hidden("source"));
        let (duals_type, prices_type) = (self.type_of_readings(&duals), self.type_of_readings(&prices));
        let fields = model.variables.iter().map(|variable| self.field(variable, None));
        let names: Vec<_> = model.variables.iter().map(|variable| &variable.name).collect();
        let reads = model.variables.iter().enumerate().map(|(number, Field { name, is_list, .. })| {
            let read = if *is_list { quote!(read_variables) } else { quote!(read_variable) };
            quote!(self.#rest.0.#read(#number, &mut self.#name);)
        });
        let (read_duals, read_prices) = (read(&duals, &rest, &quote!(1)), read(&prices, &rest, &quote!(2)));
        let summary = format!("The values of the variables of a `{}`.", self.model);
        let declaration = quote! {
            #[doc = #summary]
            #[derive(::core::clone::Clone)]
            #visibility struct #solution<#generics> {
                #(#fields)*
                #rest: (#private::Solution, #duals_type, #prices_type),
            }
        };
        let methods = quote! {
            impl<#bounded> #this {
                /// The objective's value; 0 if the model has none.
                #visibility fn objective(&self) -> ::core::primitive::f64 {
                    self.#rest.0.objective()
                }

                /// The cost and the accuracy of the solve.
                #visibility fn stats(&self) -> &#dikin::Stats {
                    self.#rest.0.stats()
                }

                /// The multipliers, by label: nonnegative for `<=` and `>=`, in the dual cone otherwise.
                #visibility fn dual(&self) -> &#duals_type {
                    &self.#rest.1
                }

                /// The objective's change for a unit rise of a constraint's right side, by label.
                #visibility fn shadow_price(&self) -> &#prices_type {
                    &self.#rest.2
                }

                fn __untyped(#source: #private::Solution) -> Self {
                    Self {
                        #(#names: ::core::default::Default::default(),)*
                        #rest: (#source, ::core::default::Default::default(), ::core::default::Default::default()),
                    }
                }

                fn __typed(#source: #private::Solution) -> Self {
                    let mut #source = Self::__untyped(#source);
                    #source.__read();
                    #source
                }

                fn __update(&mut self, #source: &#private::Solution) {
                    ::core::clone::Clone::clone_from(&mut self.#rest.0, #source);
                    self.__read();
                }

                fn __read(&mut self) {
                    #(#reads)*
                    #read_duals
                    #read_prices
                }
            }
        };
        let display = forward("Display", &bounded, &this, &quote!(#rest.0));
        vec![declaration, methods, display, self.debug(&names), self.readings(&duals), self.readings(&prices)]
    }

    /// Fields are not hygienic, so this one steps aside from any variable's name.
    fn private_field(&self) -> Ident {
        let mut name = String::from("__rest");
        while self.expander.model.variables.iter().any(|variable| variable.name.unraw() == name) {
            name.push('_');
        }
        format_ident!("{name}")
    }

    fn field(&self, field: &Field, parameter: Option<Ident>) -> TokenStream {
        let (Field { name, docs, rank, is_list }, visibility) = (field, &self.visibility);
        let single =
            parameter.map_or_else(|| self.expander.type_of(rank.presumed()), |parameter| quote!(#parameter));
        let held = if *is_list { quote!(::std::vec::Vec<#single>) } else { single };
        let summary = docs.is_empty().then(|| format!("Of `{}`.", name.unraw())).into_iter();
        quote!(#(#[doc = #summary])* #(#docs)* #visibility #name: #held,)
    }

    fn type_of_readings(&self, readings: &Readings<'_>) -> TokenStream {
        let (name, parameters) =
            (&readings.name, readings.labels.iter().filter_map(|(_, label)| self.parameter_of(label)));
        quote!(#name<#(#parameters),*>)
    }

    fn readings(&self, readings: &Readings<'_>) -> TokenStream {
        let (visibility, summary, this) =
            (&self.visibility, readings.summary, self.type_of_readings(readings));
        let fields =
            readings.labels.iter().map(|(_, label)| self.field(&label.field, self.parameter_of(label)));
        quote! {
            #[doc = #summary]
            #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::default::Default)]
            #visibility struct #this { #(#fields)* }
        }
    }

    fn debug(&self, variables: &[&Ident]) -> TokenStream {
        let ((generics, bounded), solution, formatter) =
            (self.generics(), &self.solution, hidden("formatter"));
        let (title, texts) = (solution.to_string(), variables.iter().map(|name| name.unraw().to_string()));
        quote! {
            impl<#bounded> ::core::fmt::Debug for #solution<#generics> {
                fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    let mut #formatter = #formatter.debug_struct(#title);
                    #(#formatter.field(#texts, &self.#variables);)*
                    #formatter.field("objective()", &self.objective()).field("dual()", self.dual()).finish_non_exhaustive()
                }
            }
        }
    }
}

/// Fills the readings, which are the part at `position` of the private field.
fn read(readings: &Readings<'_>, rest: &Ident, position: &TokenStream) -> TokenStream {
    let reading = &readings.reading;
    let reads = readings.labels.iter().map(|(number, Label { field: Field { name, is_list, .. }, .. })| {
        let read = if *is_list { quote!(read_labels) } else { quote!(read_label) };
        quote!(self.#rest.0.#read(#number, #reading, &mut self.#rest.#position.#name);)
    });
    quote!(#(#reads)*)
}
