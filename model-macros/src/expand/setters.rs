//! The methods that change a model: its setters, those of its parts, and `extend`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::Expander;
use super::fields::{Entry, Group, Kind};
use super::types::Types;
use crate::checked::Members;

impl Types<'_> {
    /// For a type whose first field has `setter()`.
    pub(super) fn setters(&self) -> TokenStream {
        let parameters = self.entries(&[Kind::Parameter]).into_iter().map(|entry| self.setter(entry));
        parameters
            .chain(self.entries(&[Kind::Part]).into_iter().map(|entry| self.part_setters(entry)))
            .collect()
    }

    fn setter(&self, Entry { number, field, .. }: Entry<'_>) -> TokenStream {
        let Self { expander: Expander { dikin, private, .. }, visibility, .. } = self;
        let (docs, setter, name) = (&field.docs, format_ident!("set_{}", field.name), field.name.unraw());
        let (what, argument, call) = match field.members {
            Members::One => (
                "",
                quote!(mut value: impl #dikin::Data + #private::Argument),
                quote!(one(#number, #private::Argument::borrowed(&mut value))),
            ),
            Members::List => (
                ", given a value for each member or pairs of a position and a value",
                quote!(values: impl ::core::iter::IntoIterator<Item = impl #private::Listed>),
                quote!(list(#number, values)),
            ),
            Members::Keyed(key) => {
                let key = self.key_type(key);
                let pairs = quote!(pairs: impl ::core::iter::IntoIterator<Item = impl #dikin::Pair<#key>>);
                (" at the keys that come with a value", pairs, quote!(keyed::<#key>(#number, pairs)))
            }
        };
        let summary =
            format!("Changes `{name}`{what}. A wrong shape or sign, or NaN, is refused and changes nothing.");
        quote! {
            #[doc = #summary]
            #[doc = ""]
            #(#docs)*
            #visibility fn #setter(&mut self, #argument) -> ::core::result::Result<(), #dikin::ModelError> {
                self.0.setter().#call
            }
        }
    }

    fn part_setters(&self, entry: Entry<'_>) -> TokenStream {
        let Self { expander: Expander { dikin, private, .. }, visibility, .. } = self;
        let (method, name, number) =
            (format_ident!("{}_mut", entry.field.name), entry.field.name.unraw().to_string(), entry.number);
        let (part, summary) =
            (self.own_type(entry), format!("The setters of the parameters of the part `{name}`."));
        let setters = quote!(<#part as #private::Part>::Setters<'_>);
        let Members::Keyed(key) = entry.field.members else {
            return quote! {
                #[doc = #summary]
                #visibility fn #method(&mut self) -> #setters {
                    ::core::convert::From::from(self.0.setter().part(#number))
                }
            };
        };
        let key = self.key_type(key);
        quote! {
            #[doc = #summary]
            #visibility fn #method(&mut self, key: impl #dikin::AsKey<#key>) -> ::core::result::Result<#setters, #dikin::ModelError> {
                self.0.setter().part_at::<#key>(#number, #name, key).map(::core::convert::From::from)
            }
        }
    }

    /// For a type whose first field has `extend`.
    pub(super) fn extend(&self) -> TokenStream {
        let Self { expander: Expander { dikin, private, .. }, visibility, .. } = self;
        let names = self.type_in(Group::Names, &quote!(#private::Expressions));
        quote! {
            /// Lets `add` go on building the model, whose names it gets as `Expr`s, and returns what it does.
            /// After an error the model is as it was.
            #visibility fn extend<__R>(&mut self, add: impl ::core::ops::FnOnce(&mut #dikin::Builder, &#names) -> __R)
                -> ::core::result::Result<__R, #dikin::ModelError>
            {
                self.0.extend(|builder| {
                    let names = builder.names_in(0);
                    add(builder, &names)
                })
            }
        }
    }
}
