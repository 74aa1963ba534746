//! The typed solution, with its duals, shadow prices and reduced costs.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::fields::Group;
use super::types::{Types, forward};
use super::{Expander, hidden};

impl Types<'_> {
    pub(super) fn solution_items(&self) -> Vec<TokenStream> {
        let Self { expander: Expander { private, .. }, solution, visibility, .. } = self;
        let ((generics, bounded), entries) = (self.generics(), self.members(Group::Values));
        let (this, rest, formatter) =
            (quote!(#solution<#generics>), self.private_field(), hidden("formatter"));
        let types: Vec<_> =
            entries.iter().map(|&entry| self.field_type(entry, Group::Values, None)).collect();
        let fields = entries.iter().zip(&types).map(|(entry, held)| self.field(entry.field, held));
        let names: Vec<_> = entries.iter().map(|entry| &entry.field.name).collect();
        let (title, texts) = (solution.to_string(), names.iter().map(|name| name.unraw().to_string()));
        let [duals, prices, costs] = [Group::Duals, Group::ShadowPrices, Group::Variables]
            .map(|group| self.type_in(group, &quote!(#private::Numbers)));
        let summary = format!("The values of the variables and outputs of a `{}`.", self.model);
        let declaration = quote! {
            #[doc = #summary]
            #[derive(::core::clone::Clone)]
            #visibility struct #solution<#bounded> {
                #(#fields)*
                #rest: (#private::Solution, #duals, #prices, ::std::sync::OnceLock<#costs>, ::core::marker::PhantomData<(#generics)>),
            }
        };
        let debug = quote! {
            impl<#bounded> ::core::fmt::Debug for #this {
                fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #private::debug(#formatter, #title, &[#(#texts),*], &[#(&self.#names),*])
                        .field("objective()", &self.objective())
                        .field("dual()", self.dual())
                        .finish_non_exhaustive()
                }
            }
        };
        let (mut serialized, bounds) = self.serialized(&entries, &types);
        if serialized.iter().all(|(name, _)| name != "objective") {
            serialized.insert(0, ("objective".to_string(), quote!(self.objective())));
        }
        let (accessors, reading) = (self.accessors(&rest), self.reading(&rest, &names));
        vec![
            declaration,
            quote!(impl<#bounded> #this { #accessors #reading }),
            forward("Display", &bounded, &this, &quote!(#rest.0)),
            debug,
            self.serialize(&bounded, &this, &title, serialized, &bounds),
        ]
    }

    fn accessors(&self, rest: &Ident) -> TokenStream {
        let Self { expander: Expander { dikin, private, .. }, visibility, .. } = self;
        let (numbers, matrices) = (quote!(#private::Numbers), quote!(#private::Matrices));
        let [duals, prices, costs] =
            [Group::Duals, Group::ShadowPrices, Group::Variables].map(|group| self.type_in(group, &numbers));
        let [full_duals, full_prices] =
            [Group::Duals, Group::ShadowPrices].map(|group| self.type_in(group, &matrices));
        let [cost_ranges, side_ranges] = [Group::Variables, Group::ShadowPrices]
            .map(|group| self.type_in(group, &quote!(#private::Spans)));
        quote! {
            /// The objective's value; 0 if the model has none.
            #visibility fn objective(&self) -> ::core::primitive::f64 {
                self.#rest.0.objective()
            }

            /// The cost and the accuracy of the solve.
            #visibility fn stats(&self) -> &#dikin::Stats {
                self.#rest.0.stats()
            }

            /// The multipliers, by label: nonnegative for `<=` and `>=`, in the dual cone otherwise.
            #visibility fn dual(&self) -> &#duals {
                &self.#rest.1
            }

            /// The objective's change for a unit rise of a constraint's right side, by label.
            #visibility fn shadow_price(&self) -> &#prices {
                &self.#rest.2
            }

            /// As `dual`, with a `Matrix` of all entries for each constraint. It has those of an `f64` that is NaN.
            #visibility fn full_dual(&self) -> #full_duals {
                self.#rest.0.fields::<#matrices, _>(#private::Reading::Value)
            }

            /// As `shadow_price`, with a `Matrix` of all entries for each constraint.
            #visibility fn full_shadow_price(&self) -> #full_prices {
                self.#rest.0.fields::<#matrices, _>(#private::Reading::Price)
            }

            /// The objective's change for a unit rise of each variable's binding bound; 0 where none binds.
            #visibility fn reduced_cost(&self) -> &#costs {
                self.#rest.3.get_or_init(|| self.#rest.0.fields::<#numbers, _>(#private::Reading::Price))
            }

            /// After a `Vertex` solve, the values of each cost and right side over which the basis stays optimal.
            #visibility fn ranges(&self) -> ::core::option::Option<#dikin::Sensitivity<#cost_ranges, #side_ranges>> {
                self.#rest.0.range_fields()
            }

            /// The same solution, for the expressions and constraints that `extend` made.
            #visibility fn untyped(&self) -> &#dikin::Solution {
                &self.#rest.0
            }
        }
    }

    /// The private methods that make and fill a solution. Filling it again allocates nothing.
    fn reading(&self, rest: &Ident, names: &[&Ident]) -> TokenStream {
        let (private, source, default) =
            (&self.expander.private, hidden("source"), quote!(::core::default::Default::default()));
        let (reads, reader) = (self.reads(&self.members(Group::Values)), hidden("reader"));
        let numbers = quote!(#private::Numbers);
        let blanks = self.members(Group::Values).into_iter().map(|entry| self.blank(entry, &numbers));
        quote! {
            fn __untyped(#source: #private::Solution) -> Self {
                Self { #(#names: #blanks,)* #rest: (#source, #default, #default, #default, #default) }
            }

            fn __typed(#source: #private::Solution) -> Self {
                let mut #source = Self::__untyped(#source);
                #source.__read();
                #source
            }

            fn __update(&mut self, #source: &#private::Solution) {
                ::core::clone::Clone::clone_from(&mut self.#rest.0, #source);
                self.#rest.3.take();
                self.__read();
            }

            fn __read(&mut self) {
                let #reader = [(&self.#rest.0, #private::Reading::Value), (&self.#rest.0, #private::Reading::Price)];
                #private::Fields::read(&mut self.#rest.1, #private::numbers(&#reader[0]));
                #private::Fields::read(&mut self.#rest.2, #private::numbers(&#reader[1]));
                let #source = #private::numbers(&#reader[0]);
                #reads
            }
        }
    }

    /// Fields are not hygienic, so this one steps aside from any of the user's names.
    fn private_field(&self) -> Ident {
        let (mut name, entries) = (String::from("__rest"), self.members(Group::Values));
        while entries.iter().any(|entry| entry.field.name.unraw() == name) {
            name.push('_');
        }
        format_ident!("{name}")
    }
}
