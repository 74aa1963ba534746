//! `var` and `param` as calls of the `Builder`.

use proc_macro2::TokenStream;
use quote::quote;

use super::data::located;
use super::{Expander, hidden};
use crate::checked::{Clause, Each, Layout, Local, NewKey, Node};
use crate::syntax::Structure;

impl Expander<'_> {
    pub(super) fn variable(
        &self,
        local: Local,
        each: &Each,
        layout: &Layout,
        bounds: [&Option<Node>; 2],
    ) -> TokenStream {
        let (builder, name, layout) = (hidden("builder"), self.name(local), self.layout(layout));
        let [lower, upper] = bounds.map(|bound| self.bound(bound.as_ref()));
        match each {
            Each::One => quote!(#builder.declare(#name, #layout, #lower, #upper)),
            Each::Count(count) => {
                let count = self.index(count);
                self.family(&quote!(#builder.declare_many(#name, #count, #layout, #lower, #upper)))
            }
            Each::Keys(clauses, key) => {
                self.keyed(clauses, key, &quote!(#layout, #lower, #upper), &quote!(declare_keyed), &name)
            }
        }
    }

    pub(super) fn parameter(&self, local: Local, each: &Each, layout: &Layout, value: &Node) -> TokenStream {
        let (builder, name, layout, value) =
            (hidden("builder"), self.name(local), self.layout(layout), self.node(value));
        match each {
            Each::One => quote!(#builder.declare_parameter(#name, #layout, #value)),
            Each::Count(count) => {
                let count = self.index(count);
                self.family(&quote!(#builder.declare_parameters(#name, #count, #layout, #value)))
            }
            Each::Keys(clauses, key) => {
                let member =
                    quote!(#layout, ::core::option::Option::Some(#value), ::core::option::Option::None);
                self.keyed(clauses, key, &member, &quote!(declare_keyed_parameter), &name)
            }
        }
    }

    fn family(&self, members: &TokenStream) -> TokenStream {
        let private = &self.private;
        quote!(<#private::Family as ::core::convert::From<_>>::from(#members))
    }

    /// Gathers a key and a `member` in each pass, and then declares them all.
    fn keyed(
        &self,
        clauses: &[Clause],
        key: &NewKey,
        member: &TokenStream,
        declare: &TokenStream,
        name: &str,
    ) -> TokenStream {
        let tokens = &key.tokens;
        let (private, builder, draft, key) =
            (&self.private, hidden("builder"), hidden("draft"), self.new_key(key));
        let loops = self.loops(clauses, quote!(#draft.push(#key, #member);));
        let gathered = located(quote!(#draft), tokens);
        let declared = located(quote!(#builder.#declare(#name, #gathered)), tokens);
        quote!({
            let mut #draft = <#private::KeyedDraft<_> as ::core::default::Default>::default();
            #loops
            #declared
        })
    }

    fn layout(&self, layout: &Layout) -> TokenStream {
        let private = &self.private;
        let sizes: Vec<_> = layout.sizes.iter().map(|size| self.index(size)).collect();
        let variant = match (sizes.len(), layout.structure) {
            (0, Some(Structure::Complex)) => quote!(ComplexScalar),
            (1, Some(Structure::Complex)) => quote!(ComplexVector),
            (_, Some(Structure::Complex)) => quote!(ComplexMatrix),
            (0, _) => quote!(Scalar),
            (1, _) => quote!(Vector),
            (_, None | Some(Structure::Polynomial | Structure::Sos)) => quote!(Matrix),
            (_, Some(Structure::Hermitian)) => quote!(Hermitian),
            (_, Some(Structure::HermitianPsd)) => quote!(HermitianPsd),
            (_, Some(Structure::Symmetric)) => quote!(Symmetric),
            (_, Some(Structure::Psd)) => quote!(Psd),
        };
        let shape = match layout.sizes.first() {
            Some(first) => self.call_at(&first.tokens, quote!(Layout::#variant), sizes),
            None => quote!(#private::Layout::#variant),
        };
        let Some((x, degree)) = layout.basis.as_deref() else { return shape };
        let (x, degree, is_sos) =
            (self.node(x), self.index(degree), layout.structure == Some(Structure::Sos));
        quote!(#shape.of_polynomials(&#x, #degree, #is_sos))
    }

    fn bound(&self, bound: Option<&Node>) -> TokenStream {
        match bound.map(|bound| self.node(bound)) {
            Some(bound) => quote!(::core::option::Option::Some(#bound)),
            None => quote!(::core::option::Option::None),
        }
    }
}
