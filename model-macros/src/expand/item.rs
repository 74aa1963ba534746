//! The item form: a function that builds the model, and a method that runs its statements in any builder.

use dikin_rules::{Facts, Truth};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{FnArg, GenericParam, Pat, Signature, parse_quote};

use super::fields::{Entry, Group, Kind};
use super::part::alias_of;
use super::types::{Types, Variables};
use super::{Expander, allow_style, failure, hidden};
use crate::checked::Members;
use crate::syntax::Item;

impl Expander<'_> {
    pub(super) fn item_form(
        &self,
        item: &Item,
        build: Option<TokenStream>,
        errors: &[TokenStream],
    ) -> TokenStream {
        let Item { attributes, visibility, signature, type_name } = item;
        let (dikin, private, builder, allow) = (self.dikin, &self.private, hidden("builder"), allow_style());
        let named = |names: &'static [&str]| {
            attributes.iter().filter(|attribute| names.iter().any(|name| attribute.path().is_ident(name)))
        };
        let types =
            Types::new(self, type_name.clone(), visibility.clone(), named(&["cfg"]).cloned().collect());
        let (placer, alias, lints) =
            (types.hidden_type("Placer"), alias_of(&signature.ident), named(&["allow", "warn", "deny"]));

        let mut method = signature.clone();
        method.abi = None;
        method.output = parse_quote!(-> ::core::result::Result<(), #dikin::ModelError>);
        method.inputs.insert(0, parse_quote!(#builder: &mut #private::Builder));
        method.inputs.insert(0, parse_quote!(self));
        let body = if errors.is_empty() {
            quote!({ #build ::core::result::Result::Ok(()) })
        } else {
            failure(build, errors)
        };
        let placing = types.annotated(vec![
            quote!(#[doc(hidden)] #[derive(::core::default::Default)] #visibility struct #placer;),
            quote!(#[doc(hidden)] #visibility type #alias = #type_name;),
            quote!(impl #placer { #(#lints)* #[doc(hidden)] #visibility #method #body }),
        ]);

        let (mut function, call) = forwarding(signature, &quote!(#placer));
        function.output = parse_quote!(-> ::core::result::Result<#type_name, #dikin::ModelError>);
        let (build, own, model, declarations) =
            (self.with_builder(&quote!(#call?;)), hidden("own"), hidden("model"), types.declare());
        quote! {
            #allow
            #(#attributes)*
            #visibility #function {
                #build
                #own.build().map(|#model| #type_name(#model, ()))
            }

            #placing
            #declarations
        }
    }
}

impl Types<'_> {
    /// What only the item form has: names for its duals, and all that lets it be a part.
    pub(super) fn part_items(&self) -> Vec<TokenStream> {
        let Self { expander: Expander { private, .. }, model, visibility, .. } = self;
        let [duals, prices] = [Group::Duals, Group::ShadowPrices].map(|group| {
            let (name, held) =
                (format_ident!("{model}{}", group.name()), self.type_in(group, &quote!(#private::Numbers)));
            quote!(#visibility type #name = #held;)
        });
        let (placer, handle, setters) =
            (self.hidden_type("Placer"), self.hidden_type("Setters"), self.setters());
        let (names, groups) =
            (Group::ALL.map(Group::name), Group::ALL.map(|group| self.type_in(group, &quote!(__V))));
        let (back_end, [fits, relaxation_fits]) = (
            self.back_end(),
            [Variables::AsDeclared, Variables::Relaxed].map(|variables| self.fits(variables)),
        );
        let (bends, curvatures) = (self.hidden_type("Bends"), self.curvatures());
        vec![
            quote!(#[doc(hidden)] #visibility struct #bends { #curvatures }),
            quote!(#[doc = "The multipliers of the labelled constraints."] #duals),
            quote!(#[doc = "The objective's change for a unit rise of each labelled constraint's right side."] #prices),
            quote!(#[doc(hidden)] #visibility struct #handle<'a>(#private::Setter<'a>);),
            quote!(impl #handle<'_> { #setters }),
            quote! {
                impl<'a> ::core::convert::From<#private::Setter<'a>> for #handle<'a> {
                    fn from(setter: #private::Setter<'a>) -> Self { Self(setter) }
                }
            },
            quote! {
                impl #private::Part for #model {
                    type Placer = #placer;
                    type Bends = #bends;
                    type Setters<'a> = #handle<'a>;
                    #(type #names<__V: #private::View> = #groups;)*
                }
            },
            quote!(impl<#back_end> #private::SolvedBy<#back_end> for #model where #fits {}),
            quote!(impl<#back_end> #private::RelaxationSolvedBy<#back_end> for #model where #relaxation_fits {}),
        ]
    }

    /// A field for each name, whose type tells its curvature.
    fn curvatures(&self) -> TokenStream {
        let Expander { dikin, private, model, .. } = self.expander;
        let field = |entry: Entry<'_>| {
            let facts =
                if entry.kind == Kind::Output { model.output_facts[entry.number] } else { Facts::UNKNOWN };
            let bend = match (facts.convex == Truth::No, facts.concave == Truth::No) {
                (false, false) => quote!(Either),
                (false, true) => quote!(Convex),
                (true, false) => quote!(Concave),
                (true, true) => quote!(Neither),
            };
            let part = self.own_type(entry);
            let held = match (entry.kind, entry.field.members) {
                (Kind::Part, Members::Keyed(_)) => {
                    quote!(#dikin::Keyed<(), <#part as #private::Part>::Bends>)
                }
                (Kind::Part, _) => quote!(<#part as #private::Part>::Bends),
                _ => quote!(#private::probe::bend::#bend),
            };
            self.field(entry.field, &held)
        };
        self.members(Group::Names).into_iter().map(field).collect()
    }
}

/// The signature with a plain name for each argument, and the call that passes them all on to the placer.
fn forwarding(signature: &Signature, placer: &TokenStream) -> (Signature, TokenStream) {
    let (mut function, mut arguments) = (signature.clone(), Vec::new());
    for (number, argument) in function.inputs.iter_mut().enumerate() {
        let FnArg::Typed(argument) = argument else { continue };
        let name = match &*argument.pat {
            Pat::Ident(pattern) => pattern.ident.clone(),
            _ => format_ident!("argument_{number}", span = proc_macro2::Span::mixed_site()),
        };
        let conditions = argument.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        arguments.push(quote!(#(#conditions)* #name));
        *argument.pat = parse_quote!(#name);
    }
    let generics = signature.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    });
    let (name, builder, wait) =
        (&signature.ident, hidden("builder"), signature.asyncness.map(|_| quote!(.await)));
    let call = quote!(#placer.#name::<#(#generics),*>(#builder, #(#arguments),*) #wait);
    (function, if signature.unsafety.is_some() { quote!(unsafe { #call }) } else { call })
}
