//! The types of one model: thin wrappers that give the run-time ones the user's names.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Visibility};

use super::fields::{Entry, Group, Kind};
use super::{Expander, allow_style, hidden, key_slot, part_slot};
use crate::checked::Members;
use crate::rank::RankRule;

pub(super) struct Types<'a> {
    pub(super) expander: &'a Expander<'a>,
    pub(super) model: Ident,
    pub(super) solution: Ident,
    pub(super) visibility: Visibility,
    /// The `cfg` attributes of the item form.
    pub(super) conditions: Vec<Attribute>,
    /// What the expression form leaves to inference: ranks, keys and parts.
    pub(super) parameters: Vec<Parameter>,
}

/// Which of a model's two types is meant. They differ in the back ends that they take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variables {
    AsDeclared,
    Relaxed,
}

/// A type parameter of a model's types.
pub(super) struct Parameter {
    pub(super) name: Ident,
    bound: TokenStream,
    /// A `PhantomData` of its type, in the block that builds the model.
    pub(super) witness: TokenStream,
    /// The name whose field needs it.
    owner: (Kind, usize),
}

impl Parameter {
    pub(super) fn bounded(&self) -> TokenStream {
        let Self { name, bound, .. } = self;
        quote!(#name: #bound,)
    }
}

impl<'a> Types<'a> {
    pub(super) fn new(
        expander: &'a Expander<'a>,
        model: Ident,
        visibility: Visibility,
        conditions: Vec<Attribute>,
    ) -> Self {
        let solution = format_ident!("{model}Solution");
        let mut types = Self { expander, solution, model, visibility, conditions, parameters: Vec::new() };
        let Expander { dikin, private, .. } = expander;
        let entries =
            types.entries(&[Kind::Variable, Kind::Parameter, Kind::Output, Kind::Label, Kind::Part]);
        for entry in entries.into_iter().filter(|_| !expander.is_item) {
            let owner = (entry.kind, entry.number);
            if let Members::Keyed(number) = entry.field.members {
                let (name, slot) = (format_ident!("Key{number}"), key_slot(number));
                types.parameters.push(Parameter {
                    name,
                    bound: quote!(#dikin::Key),
                    witness: quote!(#slot.0),
                    owner,
                });
            }
            if types.is_inferred(entry) {
                let slot = part_slot(entry.number);
                let (bound, witness) = match entry.kind {
                    Kind::Part => (quote!(#private::Part), quote!(#slot.0)),
                    _ => (quote!(#private::Rank), expander.witness(&entry.field.rank, entry.field.algebra)),
                };
                types.parameters.push(Parameter { name: parameter_name(entry), bound, witness, owner });
            }
        }
        types
    }

    pub(super) fn declare(&self) -> TokenStream {
        let is_needed = |group: &Group| self.expander.is_item || !matches!(group, Group::Values);
        let groups =
            Group::ALL.into_iter().filter(is_needed).flat_map(|group| self.group_items(group)).collect();
        let relaxation =
            if self.may_have_integers() { self.model_items(Variables::Relaxed) } else { Vec::new() };
        let as_part = if self.expander.is_item { self.part_items() } else { Vec::new() };
        self.annotated(
            [
                self.model_items(Variables::AsDeclared),
                relaxation,
                self.prepared_items(),
                self.solution_items(),
                groups,
                as_part,
            ]
            .concat(),
        )
    }

    pub(super) fn annotated(&self, items: Vec<TokenStream>) -> TokenStream {
        let (conditions, allow) = (&self.conditions, allow_style());
        let lints = quote!(#allow #[allow(dead_code, unreachable_pub, non_camel_case_types, private_interfaces, private_bounds, missing_debug_implementations)]);
        // A macro call takes no lints, and has them inside.
        let annotate = |item: &TokenStream| {
            let is_call = item
                .clone()
                .into_iter()
                .any(|tree| matches!(tree, TokenTree::Ident(word) if word == "with_serde"));
            if is_call { item.clone() } else { quote!(#(#conditions)* #lints #item) }
        };
        items.iter().map(annotate).collect()
    }

    /// A type that the user need not name. Its underscores keep it clear of their own.
    pub(super) fn hidden_type(&self, role: &str) -> Ident {
        format_ident!("__{}{role}", self.model)
    }

    /// Whether a name's rank, or a part's model, is a type parameter.
    pub(super) fn is_inferred(&self, entry: Entry<'_>) -> bool {
        !self.expander.is_item && (entry.kind == Kind::Part || !matches!(entry.field.rank, RankRule::Is(_)))
    }

    /// A part's model, or the type that names another name's rank.
    pub(super) fn own_type(&self, entry: Entry<'_>) -> TokenStream {
        match entry.kind {
            _ if self.is_inferred(entry) => parameter_name(entry).into_token_stream(),
            Kind::Part => self.expander.named_part(entry.number).unwrap_or_default(),
            _ => self.expander.type_of(entry.field.rank.presumed(), entry.field.algebra),
        }
    }

    pub(super) fn key_type(&self, number: usize) -> TokenStream {
        let named = self.expander.model.key_types[number].as_ref();
        named.map_or_else(|| format_ident!("Key{number}").into_token_stream(), ToTokens::to_token_stream)
    }

    pub(super) fn parameters_of(&self, entries: &[Entry<'_>]) -> impl Iterator<Item = &Parameter> {
        self.parameters
            .iter()
            .filter(|parameter| entries.iter().any(|entry| (entry.kind, entry.number) == parameter.owner))
    }

    /// The type parameters, each followed by a comma: bare, and with their bounds.
    pub(super) fn generics(&self) -> (TokenStream, TokenStream) {
        let names = self.parameters.iter().map(|parameter| &parameter.name);
        (quote!(#(#names,)*), self.parameters.iter().map(Parameter::bounded).collect())
    }

    fn prepared(&self) -> Ident {
        format_ident!("Prepared{}", self.model)
    }

    fn may_have_integers(&self) -> bool {
        self.expander.model.has_integers || !self.expander.model.parts.is_empty()
    }

    /// The type that `relaxed` gives.
    fn relaxed(&self) -> Ident {
        if self.may_have_integers() { format_ident!("Relaxed{}", self.model) } else { self.model.clone() }
    }

    /// The type parameter for a back end.
    pub(super) fn back_end(&self) -> Ident {
        if self.model == "S" { format_ident!("B") } else { format_ident!("S") }
    }

    /// What a back end must be to take this model and its parts, as the inside of a `where`.
    pub(super) fn fits(&self, variables: Variables) -> TokenStream {
        let (Expander { dikin, private, model, .. }, back_end) = (self.expander, self.back_end());
        let cones = model.cones.iter().map(|cone| format_ident!("{}", format!("{cone:?}")));
        let parts = self.entries(&[Kind::Part]).into_iter().map(|part| self.own_type(part));
        let (integers, solved_by) = match variables {
            Variables::AsDeclared => {
                (model.has_integers.then(|| quote!(+ #dikin::SupportsIntegers)), quote!(SolvedBy))
            }
            Variables::Relaxed => (None, quote!(RelaxationSolvedBy)),
        };
        quote!(#back_end: #dikin::Solver #(+ #dikin::Supports<#dikin::cones::#cones>)* #integers, #(#parts: #private::#solved_by<#back_end>,)*)
    }

    fn model_items(&self, variables: Variables) -> Vec<TokenStream> {
        let Self { expander: Expander { dikin, private, .. }, solution, visibility, .. } = self;
        let (prepared, back_end, fits) = (self.prepared(), self.back_end(), self.fits(variables));
        let relaxed = self.relaxed();
        let model = if variables == Variables::Relaxed { &relaxed } else { &self.model };
        let (generics, bounded) = self.generics();
        let witnesses = self.parameters.iter().map(|parameter| &parameter.name);
        let outcome = quote!(::core::result::Result<#solution<#generics>, #dikin::SolveError>);
        let (setters, extend) = (self.setters(), self.extend());
        let declaration = quote! {
            /// A model that owns its data.
            #[derive(::core::clone::Clone)]
            #visibility struct #model<#generics>(#private::Model, (#(::core::marker::PhantomData<#witnesses>,)*));
        };
        let methods = quote! {
            impl<#bounded> #model<#generics> {
                /// Solves the model with a back end at its default settings.
                #visibility fn solve<#back_end: ::core::default::Default>(&self) -> #outcome where #fits {
                    self.solve_with(<#back_end as ::core::default::Default>::default())
                }

                /// Solves the model. `Ok` holds an optimum that was checked on the original data.
                #visibility fn solve_with<#back_end>(&self, solver: #back_end) -> #outcome where #fits {
                    self.0.solve_with(solver).map(#solution::__typed)
                }

                /// Finds a point that meets the constraints, by phase I.
                #visibility fn find_feasible(&self) -> #outcome {
                    self.0.find_feasible_with(<#dikin::PhaseOne as ::core::default::Default>::default()).map(#solution::__typed)
                }

                /// Finds a point that meets the constraints with this method of phase I.
                #visibility fn find_feasible_with<#back_end>(&self, solver: #back_end) -> #outcome where #fits {
                    self.0.find_feasible_with(solver).map(#solution::__typed)
                }

                /// The best point of a solve that stopped without a verdict. It need not be feasible.
                #visibility fn best_point(&self, stop: &#dikin::Stop) -> ::core::option::Option<#solution<#generics>> {
                    self.0.best_point(stop).map(#solution::__typed)
                }

                /// A copy of the model that keeps a back end's analysis and memory from solve to solve.
                #visibility fn prepare<#back_end>(&self, solver: #back_end)
                    -> ::core::result::Result<#prepared<#back_end, #generics>, #dikin::SolveError>
                    where #fits
                {
                    let solver = self.0.prepare(solver)?;
                    ::core::result::Result::Ok(#prepared(solver, #solution::__untyped(::core::default::Default::default())))
                }

                /// The same model with continuous variables.
                #[must_use]
                #visibility fn relaxed(&self) -> #relaxed<#generics> {
                    #relaxed(self.0.relaxed(), self.1)
                }

                /// The standard form that the back ends solve.
                #visibility fn conic_form(&self) -> &#dikin::ConicForm {
                    self.0.conic_form()
                }

                #setters
                #extend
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
        let (prepared, back_end, setters, extend) =
            (self.prepared(), self.back_end(), self.setters(), self.extend());
        let (generics, bounded) = self.generics();
        let (bounded, this) =
            (quote!(#back_end: #dikin::Solver, #bounded), quote!(#prepared<#back_end, #generics>));
        let summary =
            format!("A `{model}` with a back end's analysis and memory, for solving again and again.");
        let declaration = quote! {
            #[doc = #summary]
            #visibility struct #prepared<#bounded>(#private::Prepared<#back_end>, #solution<#generics>);
        };
        let derivatives = self.derivatives();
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
                #extend
                #derivatives
            }
        };
        vec![
            declaration,
            methods,
            forward("Display", &bounded, &this, &quote!(0.model())),
            forward("Debug", &bounded, &this, &quote!(0)),
        ]
    }
}

fn parameter_name(entry: Entry<'_>) -> Ident {
    format_ident!("{}{}", format!("{:?}", entry.kind), entry.number)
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
