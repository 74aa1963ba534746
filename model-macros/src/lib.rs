//! The `model!` macro of dikin. Programs name the `dikin` crate, where it is documented.
//!
//! Tokens become a [`syntax`] tree; [`check`] resolves its names, applies the rules of `dikin-rules` and
//! gives a [`checked`] model; [`expand`] spells that as calls of the run-time interface.

#![forbid(unsafe_code)]

mod check;
mod checked;
mod expand;
#[cfg(test)]
mod fuzz;
mod rank;
mod suggest;
mod syntax;

use proc_macro2::TokenStream;
use quote::quote;

/// Takes the path of the `dikin` crate, which its `model!` supplies as `$crate`, and then the user's tokens.
#[doc(hidden)]
#[proc_macro]
pub fn model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut input = TokenStream::from(input).into_iter();
    let dikin = input.next().into_iter().collect();
    compile(&dikin, input.collect()).into()
}

fn compile(dikin: &TokenStream, input: TokenStream) -> TokenStream {
    match syntax::parse(input) {
        Ok(models) => {
            let expansions = models.iter().map(|model| expand::model(dikin, model, &check::check(model)));
            quote!(#(#expansions)*)
        }
        Err(error) => error.into_compile_error(),
    }
}
