//! The types of one model: thin wrappers that give the run-time ones the user's names.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Visibility};

use super::{Expander, allow_style, hidden};
use crate::checked::Label;
use crate::rank::RankRule;

pub(super) struct Types<'a> {
    pub(super) expander: &'a Expander<'a>,
    pub(super) model: Ident,
    pub(super) solution: Ident,
    pub(super) visibility: Visibility,
    /// The `cfg` attributes of the item form.
    conditions: Vec<Attribute>,
}

impl<'a> Types<'a> {
    pub(super) fn new(
        expander: &'a Expander<'a>,
        model: Ident,
        visibility: Visibility,
        conditions: Vec<Attribute>,
    ) -> Self {
        Self { expander, solution: format_ident!("{model}Solution"), model, visibility, conditions }
    }

    pub(super) fn declare(&self) -> TokenStream {
        let items = [self.model_items(), self.prepared_items(), self.solution_items()].concat();
        let (conditions, allow) = (&self.conditions, allow_style());
        let attributes = quote!(#(#conditions)* #allow #[allow(dead_code, unreachable_pub)]);
        quote!(#(#attributes #items)*)
    }

    /// The labels whose duals have a type parameter for a type.
    pub(super) fn inferred(&self) -> impl Iterator<Item = &Label> {
        self.expander.model.labels.iter().filter(|label| self.parameter_of(label).is_some())
    }

    pub(super) fn parameter_of(&self, label: &Label) -> Option<Ident> {
        let is_inferred = !self.expander.observed.is_empty() && !matches!(label.field.rank, RankRule::Is(_));
        let number = self.expander.model.labels.iter().position(|other| std::ptr::eq(other, label))?;
        is_inferred.then(|| format_ident!("Dual{number}"))
    }

    /// The type parameters, each followed by a comma: bare, and with their bounds.
    pub(super) fn generics(&self) -> (TokenStream, TokenStream) {
        let private = &self.expander.private;
        let names: Vec<_> = self.inferred().filter_map(|label| self.parameter_of(label)).collect();
        let bounds = quote!(#private::Target + ::core::default::Default + ::core::fmt::Debug);
        (quote!(#(#names,)*), quote!(#(#names: #bounds,)*))
    }

    fn prepared(&self) -> Ident {
        format_ident!("Prepared{}", self.model)
    }

    /// The type parameter for a back end.
    fn back_end(&self) -> Ident {
        if self.model == "S" { format_ident!("B") } else { format_ident!("S") }
    }

    /// What a back end must be to take this model.
    fn back_end_bounds(&self) -> TokenStream {
        let dikin = self.expander.dikin;
        let cones = self.expander.model.cones.iter().map(|cone| format_ident!("{}", format!("{cone:?}")));
        quote!(#dikin::Solver #(+ #dikin::Supports<#dikin::cones::#cones>)*)
    }

    fn model_items(&self) -> Vec<TokenStream> {
        let Self { expander: Expander { dikin, private, .. }, model, solution, visibility, .. } = self;
        let (prepared, back_end, fits) = (self.prepared(), self.back_end(), self.back_end_bounds());
        let (generics, bounded) = self.generics();
        let witnesses = self.inferred().filter_map(|label| self.parameter_of(label));
        let outcome = quote!(::core::result::Result<#solution<#generics>, #dikin::SolveError>);
        let setters = self.setters();
        let declaration = quote! {
            /// A model that owns its data.
            #[derive(::core::clone::Clone)]
            #visibility struct #model<#generics>(#private::Model, (#(::core::marker::PhantomData<#witnesses>,)*));
        };
        let methods = quote! {
            impl<#bounded> #model<#generics> {
                /// Solves the model with a back end at its default settings.
                #visibility fn solve<#back_end: #fits + ::core::default::Default>(&self) -> #outcome {
                    self.solve_with(<#back_end as ::core::default::Default>::default())
                }

                /// Solves the model. `Ok` holds an optimum that was checked on the original data.
                #visibility fn solve_with<#back_end: #fits>(&self, solver: #back_end) -> #outcome {
                    self.0.solve_with(solver).map(#solution::__typed)
                }

                /// Finds a point that meets the constraints, by phase I.
                #visibility fn find_feasible(&self) -> #outcome {
                    self.find_feasible_with(<#dikin::PhaseOne as ::core::default::Default>::default())
                }

                /// Finds a point that meets the constraints with this method of phase I.
                #visibility fn find_feasible_with<#back_end: #fits>(&self, solver: #back_end) -> #outcome {
                    self.0.find_feasible_with(solver).map(#solution::__typed)
                }

                /// The best point of a solve that stopped without a verdict. It need not be feasible.
                #visibility fn best_point(&self, stop: &#dikin::Stop) -> ::core::option::Option<#solution<#generics>> {
                    self.0.best_point(stop).map(#solution::__typed)
                }

                /// A copy of the model that keeps a back end's analysis and memory from solve to solve.
                #visibility fn prepare<#back_end: #fits>(&self, solver: #back_end)
                    -> ::core::result::Result<#prepared<#back_end, #generics>, #dikin::SolveError>
                {
                    let solver = self.0.prepare(solver)?;
                    ::core::result::Result::Ok(#prepared(solver, #solution::__untyped(::core::default::Default::default())))
                }

                /// The standard form that the back ends solve.
                #visibility fn conic_form(&self) -> &#dikin::ConicForm {
                    self.0.conic_form()
                }

                #setters
            }
        };
        let this = quote!(#model<#generics>);
        vec![
            declaration,
            methods,
            forward("Display", &bounded, &this, &quote!(0)),
            forward("Debug", &bounded, &this, &quote!(0)),
        ]
    }

    fn prepared_items(&self) -> Vec<TokenStream> {
        let Self { expander: Expander { dikin, private, .. }, model, solution, visibility, .. } = self;
        let (prepared, back_end, setters) = (self.prepared(), self.back_end(), self.setters());
        let (generics, bounded) = self.generics();
        let (bounded, this) =
            (quote!(#back_end: #dikin::Solver, #bounded), quote!(#prepared<#back_end, #generics>));
        let summary =
            format!("A `{model}` with a back end's analysis and memory, for solving again and again.");
        let declaration = quote! {
            #[doc = #summary]
            #visibility struct #prepared<#back_end: #dikin::Solver, #generics>(#private::Prepared<#back_end>, #solution<#generics>);
        };
        let methods = quote! {
            impl<#bounded> #this {
                /// Solves the model with the parameters' present values.
                #visibility fn solve(&mut self) -> ::core::result::Result<&#solution<#generics>, #dikin::SolveError> {
                    self.1.__update(self.0.solve()?);
                    ::core::result::Result::Ok(&self.1)
                }

                /// The best point of a solve that stopped without a verdict. It need not be feasible.
                #visibility fn best_point(&self, stop: &#dikin::Stop) -> ::core::option::Option<#solution<#generics>> {
                    self.0.model().best_point(stop).map(#solution::__typed)
                }

                /// The standard form, with the parameters' present values.
                #visibility fn conic_form(&self) -> &#dikin::ConicForm {
                    self.0.model().conic_form()
                }

                #setters
            }
        };
        vec![
            declaration,
            methods,
            forward("Display", &bounded, &this, &quote!(0.model())),
            forward("Debug", &bounded, &this, &quote!(0)),
        ]
    }

    fn setters(&self) -> TokenStream {
        let Self { expander: Expander { dikin, private, model, .. }, visibility, .. } = self;
        let setters = model.parameters.iter().enumerate().map(|(number, parameter)| {
            let (docs, setter) = (&parameter.docs, format_ident!("set_{}", parameter.name));
            let summary = format!(
                "Changes `{}`. A wrong shape or sign, or NaN, is refused and changes nothing.",
                parameter.name.unraw()
            );
            quote! {
                #[doc = #summary]
                #[doc = ""]
                #(#docs)*
                #visibility fn #setter(&mut self, mut value: impl #dikin::Data + #private::Argument)
                    -> ::core::result::Result<(), #dikin::ModelError>
                {
                    self.0.set_parameter(#number, #private::Argument::borrowed(&mut value))
                }
            }
        });
        quote!(#(#setters)*)
    }
}

/// Implements `Display` or `Debug` by that of a part.
pub(super) fn forward(
    format: &str,
    bounded: &TokenStream,
    this: &TokenStream,
    part: &TokenStream,
) -> TokenStream {
    let (format, formatter) = (format_ident!("{format}"), hidden("formatter"));
    quote! {
        impl<#bounded> ::core::fmt::#format for #this {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::#format::fmt(&self.#part, #formatter)
            }
        }
    }
}
