//! The structs whose fields have the user's names.
//!
//! Each holds one [`Group`] of names and is generic over a view, which says what stands for a scalar, a vector and
//! a matrix. So the duals as numbers, the duals as matrices and the variables as expressions all come from here.

use std::collections::BTreeMap;

use dikin_rules::Algebra;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::hidden;
use super::types::Types;
use crate::checked::{Field, Members};

/// Which names a struct has beside the parts. Each is also a type of the trait `Part`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Group {
    /// Variables and outputs.
    Values,
    Variables,
    Parameters,
    /// Variables, parameters and outputs.
    Names,
    Duals,
    ShadowPrices,
}

impl Group {
    pub(super) const ALL: [Self; 6] =
        [Self::Values, Self::Variables, Self::Parameters, Self::Names, Self::Duals, Self::ShadowPrices];

    pub(super) fn name(self) -> Ident {
        format_ident!("{}", format!("{self:?}"))
    }
}

/// The list of the checked model that a name is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Variable,
    Parameter,
    Output,
    Label,
    Part,
}

/// A name, with its place in its list.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) kind: Kind,
    pub(super) number: usize,
    pub(super) field: &'a Field,
}

impl<'a> Types<'a> {
    pub(super) fn entries(&self, kinds: &[Kind]) -> Vec<Entry<'a>> {
        let model = self.expander.model;
        let of_kind = |&kind: &Kind| {
            let fields: Vec<_> = match kind {
                Kind::Variable => model.variables.iter().collect(),
                Kind::Parameter => model.parameters.iter().collect(),
                Kind::Output => model.outputs.iter().collect(),
                Kind::Label => model.labels.iter().map(|label| &label.field).collect(),
                Kind::Part => model.parts.iter().map(|part| &part.field).collect(),
            };
            fields.into_iter().enumerate().map(move |(number, field)| Entry { kind, number, field })
        };
        kinds.iter().flat_map(of_kind).collect()
    }

    pub(super) fn members(&self, group: Group) -> Vec<Entry<'a>> {
        use Kind::{Label, Output, Parameter, Part, Variable};
        let has_price = |entry: &Entry<'_>| {
            entry.kind == Part || self.expander.model.labels[entry.number].has_shadow_price
        };
        match group {
            Group::Values => self.entries(&[Variable, Output, Part]),
            Group::Variables => self.entries(&[Variable, Part]),
            Group::Parameters => self.entries(&[Parameter, Part]),
            Group::Names => self.entries(&[Variable, Parameter, Output, Part]),
            Group::Duals => self.entries(&[Label, Part]),
            Group::ShadowPrices => self.entries(&[Label, Part]).into_iter().filter(has_price).collect(),
        }
    }

    /// The type of a group's struct in a view. An empty one is the same in all.
    pub(super) fn type_in(&self, group: Group, view: &TokenStream) -> TokenStream {
        let (name, entries) = (self.hidden_type(&group.name().to_string()), self.members(group));
        let (parameters, view) = (
            self.parameters_of(&entries).map(|parameter| &parameter.name),
            (!entries.is_empty()).then_some(view),
        );
        quote!(#name<#(#parameters,)* #view>)
    }

    /// `view` is `None` for plain numbers, whose types are then spelt as a reader of the documentation knows them.
    pub(super) fn field_type(
        &self,
        entry: Entry<'_>,
        group: Group,
        view: Option<&TokenStream>,
    ) -> TokenStream {
        let (dikin, private) = (self.expander.dikin, &self.expander.private);
        let (own, numbers, group) = (self.own_type(entry), quote!(#private::Numbers), group.name());
        let single = match view.unwrap_or(&numbers) {
            view if entry.kind == Kind::Part => quote!(<#own as #private::Part>::#group<#view>),
            _ if view.is_none() && !self.is_inferred(entry) => own,
            view => quote!(<#own as #private::Rank>::In<#view>),
        };
        match entry.field.members {
            Members::One => single,
            Members::List => quote!(::std::vec::Vec<#single>),
            Members::Keyed(number) => {
                let key = self.key_type(number);
                quote!(#dikin::Keyed<#key, #single>)
            }
        }
    }

    pub(super) fn field(&self, Field { name, docs, .. }: &Field, held: &TokenStream) -> TokenStream {
        let (visibility, summary) =
            (&self.visibility, docs.is_empty().then(|| format!("Of `{}`.", name.unraw())).into_iter());
        quote!(#(#[doc = #summary])* #(#docs)* #visibility #name: #held,)
    }

    /// A field's value before it is read.
    pub(super) fn blank(&self, entry: Entry<'_>, view: &TokenStream) -> TokenStream {
        let (private, rank) = (&self.expander.private, self.own_type(entry));
        match entry.field.members {
            Members::One if entry.kind != Kind::Part => quote!(<#rank as #private::Rank>::blank::<#view>()),
            Members::One | Members::List | Members::Keyed(_) => quote!(::core::default::Default::default()),
        }
    }

    /// The statements that fill the fields of `self` from `__source`.
    pub(super) fn reads(&self, entries: &[Entry<'_>]) -> TokenStream {
        let (private, source) = (&self.expander.private, hidden("source"));
        let read = |&entry: &Entry<'_>| {
            let Entry { kind, number, field: Field { name, members, .. } } = entry;
            let (rank, list) = (self.own_type(entry), format_ident!("{}", format!("{kind:?}")));
            let method = match (kind, members) {
                (Kind::Part, Members::Keyed(_)) => return quote!(#source.parts(#number, &mut self.#name);),
                (Kind::Part, _) => return quote!(#source.part(#number, &mut self.#name);),
                (_, Members::One) => quote!(one::<#rank>),
                (_, Members::List) => quote!(list::<#rank>),
                (_, Members::Keyed(_)) => quote!(keyed::<#rank, _>),
            };
            quote!(#source.#method(#private::Kind::#list, #number, &mut self.#name);)
        };
        entries.iter().map(read).collect()
    }

    pub(super) fn group_items(&self, group: Group) -> Vec<TokenStream> {
        let (private, visibility, view) = (&self.expander.private, &self.visibility, quote!(__V));
        let (name, this, entries) =
            (self.hidden_type(&group.name().to_string()), self.type_in(group, &view), self.members(group));
        let parameters: TokenStream =
            self.parameters_of(&entries).map(|parameter| parameter.bounded()).collect();
        let with_view = quote!(#parameters #view: #private::View);
        let bounded = if entries.is_empty() { &parameters } else { &with_view };
        let types: Vec<_> = entries.iter().map(|&entry| self.field_type(entry, group, Some(&view))).collect();
        let fields = entries.iter().zip(&types).map(|(entry, held)| self.field(entry.field, held));
        let names: Vec<_> = entries.iter().map(|entry| &entry.field.name).collect();
        let (title, texts) =
            (format!("{}{group:?}", self.model), names.iter().map(|name| name.unraw().to_string()));
        let (source, formatter, reads) = (hidden("source"), hidden("formatter"), self.reads(&entries));
        let blanks = entries.iter().map(|&entry| self.blank(entry, &view));
        let mut items = vec![
            quote!(#[doc(hidden)] #[derive(::core::clone::Clone)] #visibility struct #name<#bounded> { #(#fields)* }),
            quote! {
                impl<#bounded> ::core::default::Default for #this {
                    fn default() -> Self {
                        Self { #(#names: #blanks,)* }
                    }
                }
            },
            quote! {
                impl<#bounded> ::core::fmt::Debug for #this {
                    fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        #private::debug(#formatter, #title, &[#(#texts),*], &[#(&self.#names),*]).finish()
                    }
                }
            },
            quote! {
                impl<#with_view> #private::Fields<#view> for #this {
                    fn read(&mut self, #source: #private::Source<'_, #view>) { #reads }
                }
            },
        ];
        if !matches!(group, Group::Names) {
            let (fields, bounds) = self.serialized(&entries, &types);
            items.push(self.serialize(bounded, &this, &title, fields, &bounds));
        }
        items
    }

    /// Each field's name with what is written for it, and the bounds that this puts on the fields' `types`.
    pub(super) fn serialized(
        &self,
        entries: &[Entry<'_>],
        types: &[TokenStream],
    ) -> (Vec<(String, TokenStream)>, Vec<TokenStream>) {
        let private = &self.expander.private;
        let written = |(entry, held): (&Entry<'_>, &TokenStream)| {
            let (name, text) = (&entry.field.name, entry.field.name.unraw().to_string());
            match entry.field.algebra {
                Algebra::Real | Algebra::Polynomial => {
                    ((text, quote!(self.#name)), quote!(#held: #private::serde::Serialize))
                }
                Algebra::Hermitian | Algebra::Complex => (
                    (text, quote!(#private::AsPairs::as_pairs(&self.#name))),
                    quote!(#held: #private::AsPairs),
                ),
            }
        };
        entries.iter().zip(types).map(written).unzip()
    }

    /// Implements `Serialize` if dikin has the feature. `fields` are names with values.
    pub(super) fn serialize(
        &self,
        bounded: &TokenStream,
        this: &TokenStream,
        title: &str,
        fields: Vec<(String, TokenStream)>,
        bounds: &[TokenStream],
    ) -> TokenStream {
        let private = &self.expander.private;
        let (serde, serializer, count) = (quote!(#private::serde), hidden("serializer"), fields.len());
        let bounds =
            bounds.iter().map(|bound| (bound.to_string(), bound)).collect::<BTreeMap<_, _>>().into_values();
        let (texts, values): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        let (conditions, allow) = (&self.conditions, super::allow_style());
        quote!(#private::with_serde! {
            #(#conditions)* #allow
            impl<#bounded> #serde::Serialize for #this where #(#bounds,)* {
                fn serialize<__S: #serde::Serializer>(&self, #serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    #[allow(unused_mut)]
                    let mut #serializer = #serde::Serializer::serialize_struct(#serializer, #title, #count)?;
                    #(#serde::ser::SerializeStruct::serialize_field(&mut #serializer, #texts, &#values)?;)*
                    #serde::ser::SerializeStruct::end(#serializer)
                }
            }
        })
    }
}
