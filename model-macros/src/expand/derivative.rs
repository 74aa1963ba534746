//! The derivatives of a prepared model, in the user's names.

use proc_macro2::TokenStream;
use quote::quote;

use super::fields::Group;
use super::types::Types;
use super::{Expander, hidden};

impl Types<'_> {
    pub(super) fn derivatives(&self) -> TokenStream {
        let Self { expander: Expander { dikin, private, .. }, visibility, .. } = self;
        let [variables, parameters] = [Group::Variables, Group::Parameters]
            .map(|group| self.type_in(group, &quote!(#private::Numbers)));
        let [of_variables, of_parameters] = [&variables, &parameters].map(
            |fields| quote!(::core::result::Result<#dikin::Derivative<#fields>, #dikin::DerivativeError>),
        );
        let (change, seed) = (hidden("change"), hidden("seed"));
        quote! {
            /// How each variable moves as the parameters move in the direction that `change` sets, from zero.
            #visibility fn forward(&mut self, #change: impl ::core::ops::FnOnce(&mut #parameters)) -> #of_variables {
                self.0.forward_fields(#change)
            }

            /// The gradient in the parameters of a loss, whose gradient in the variables `seed` sets, from zero.
            #visibility fn backward(&mut self, #seed: impl ::core::ops::FnOnce(&mut #variables)) -> #of_parameters {
                self.0.backward_fields(#seed)
            }

            /// The gradient of the optimal objective in the parameters.
            #visibility fn objective_gradient(&mut self) -> #of_parameters {
                self.0.objective_gradient_fields()
            }
        }
    }
}
