//! Indices and sizes.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, ExprBinary, ExprLit, Lit};

use super::Expander;
use super::data::borrow;
use crate::checked::Rust;

impl Expander<'_> {
    /// An index into an expression. It is borrowed, so a named range can serve twice.
    pub(super) fn pick(&self, index: &Rust) -> TokenStream {
        self.call_at(&index.tokens, quote!(pick), [borrow(self.index(index), &index.tokens)])
    }

    /// The user's Rust, except that a difference below zero is out of range instead of a panic.
    pub(super) fn index(&self, index: &Rust) -> TokenStream {
        let tokens = &index.tokens;
        let subtracts = (1..tokens.trees().len()).any(|i| tokens.punct(i) == Some('-'));
        let code = match subtracts.then(|| syn::parse2(tokens.to_token_stream())) {
            Some(Ok(Expr::Range(range))) => {
                let [start, end] = [range.start, range.end].map(|end| end.map(|end| self.offset(&end)));
                let dots = range.limits;
                quote!(#start #dots #end)
            }
            Some(Ok(single)) => self.offset(&single),
            _ => tokens.to_token_stream(),
        };
        self.lend(index, code)
    }

    fn offset(&self, whole: &Expr) -> TokenStream {
        let (mut first, mut rest) = (whole, Vec::new());
        while let Expr::Binary(ExprBinary { left, op: op @ (BinOp::Add(_) | BinOp::Sub(_)), right, .. }) =
            first
        {
            rest.push((if matches!(op, BinOp::Add(_)) { "ahead" } else { "behind" }, &**right));
            first = left;
        }
        // Without a literal or a counter, the terms may be of a type with its own subtraction, such as dates.
        let is_integer = |term: &Expr| matches!(term, Expr::Lit(ExprLit { lit: Lit::Int(_), .. }));
        let terms = || rest.iter().map(|(_, term)| *term).chain([first]);
        if !(terms().any(is_integer) || terms().any(|term| self.is_counter(term))) {
            return whole.to_token_stream();
        }
        let add =
            |total, (function, term): &(&str, &Expr)| self.call(function, [total, term.to_token_stream()]);
        rest.iter().rev().fold(first.to_token_stream(), add)
    }

    fn is_counter(&self, term: &Expr) -> bool {
        matches!(term, Expr::Path(name) if self.model.counters.iter().any(|counter| name.path.is_ident(counter)))
    }
}
