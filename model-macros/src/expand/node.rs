//! Expressions as calls that give an `Expr`.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::data::borrow;
use super::{Expander, hidden, slot};
use crate::checked::{Arm, Clause, Gather, Index, Local, Node, Rust};

impl Expander<'_> {
    pub(super) fn local(local: Local) -> Ident {
        hidden(&format!("name{}", local.0))
    }

    pub(super) fn node(&self, node: &Node) -> TokenStream {
        match node {
            Node::Number(number) => {
                let (sign, size) = ((*number < 0.0).then(|| quote!(-)), Literal::f64_suffixed(number.abs()));
                self.call("number", [quote!(#sign #size)])
            }
            Node::Size(size) => self.call("size", [self.index(size)]),
            Node::Local(local) => {
                let local = Self::local(*local);
                quote!(::core::clone::Clone::clone(&#local))
            }
            Node::Member(list, index) => {
                let list = Self::local(*list);
                self.call("member", [quote!(&#list), self.pick(index)])
            }
            Node::Whole(local) => {
                let local = Self::local(*local);
                self.call("data", [quote!(&#local)])
            }
            Node::Keyed(local, brackets) => {
                let local = Self::local(*local);
                self.with_brackets(quote!(select), quote!(#local), brackets)
            }
            Node::OfPart(of_part) => self.of_part(of_part),
            Node::Match(value, arms) => self.alternatives(value, arms, |body| self.node(body)),
            Node::Never(rust) => self.rust(rust),
            Node::Data(data) => self.data(data),
            Node::Negate(inner) => self.call("neg", [self.node(inner)]),
            Node::Sum(terms) => self.sum(terms),
            Node::Product(left, right) => self.call("mul", [self.node(left), self.node(right)]),
            Node::Quotient(left, right) => self.call("div", [self.node(left), self.node(right)]),
            Node::Transpose(inner) => self.call("transpose", [self.node(inner)]),
            Node::Index(whole, indices) => self.part(whole, indices),
            Node::Stack(parts) => self.call("stack", [self.nodes(parts)]),
            Node::Blocks(rows) => {
                let rows = rows.iter().map(|row| self.nodes(row));
                self.call("blocks", [quote!(&[#(#rows),*])])
            }
            Node::Atom(atom, arguments) => {
                let (private, atom) = (&self.private, format_ident!("{}", format!("{atom:?}")));
                self.call("apply", [quote!(#private::Atom::#atom), self.nodes(arguments)])
            }
            Node::Function(function, arguments) => {
                self.call(function.name(), arguments.iter().map(|a| self.node(a)))
            }
            Node::Gather(gather, term, clauses) => self.gather(*gather, term, clauses),
            Node::If(test, then, otherwise) => self.choice(test, then, otherwise),
        }
    }

    /// A slice of expressions.
    pub(super) fn nodes(&self, nodes: &[Node]) -> TokenStream {
        let nodes = nodes.iter().map(|node| self.node(node));
        quote!(&[#(#nodes),*])
    }

    pub(super) fn call(
        &self,
        function: &str,
        arguments: impl IntoIterator<Item = TokenStream>,
    ) -> TokenStream {
        let (private, function, arguments) =
            (&self.private, format_ident!("{function}"), arguments.into_iter());
        quote!(#private::#function(#(#arguments),*))
    }

    fn part(&self, whole: &Node, indices: &[Index]) -> TokenStream {
        let whole = match whole {
            Node::Local(local) => quote::ToTokens::into_token_stream(Self::local(*local)),
            _ => self.node(whole),
        };
        let picks = indices.iter().map(|Index { rust, slot: number }| {
            let Some(number) = number.filter(|number| self.observed.contains(number)) else { return self.pick(rust) };
            let (private, slot, value) = (&self.private, slot(number), hidden("value"));
            let (index, pick) = (borrow(self.index(rust), &rust.tokens), self.call_at(&rust.tokens, quote!(pick), [borrow(quote!(*#value), &rust.tokens)]));
            quote!(match #index { #value => { #slot.note((&&&&#private::probe::Probe(#value)).rank()); #pick } })
        });
        self.call(if indices.len() == 1 { "at" } else { "at2" }, [quote!(&#whole)].into_iter().chain(picks))
    }

    /// A long sum is a run of statements, as nested calls would overflow rustc's stack.
    fn sum(&self, terms: &[(bool, Node)]) -> TokenStream {
        const MOST_NESTED: usize = 3;
        let add = |total, (is_subtracted, term): &(bool, Node)| {
            self.call(if *is_subtracted { "sub" } else { "add" }, [total, self.node(term)])
        };
        let (first, rest) = (self.node(&terms[0].1), &terms[1..]);
        if terms.len() <= MOST_NESTED {
            return rest.iter().fold(first, add);
        }
        let total = hidden("total");
        let sums = rest.iter().map(|term| add(quote!(#total), term));
        quote!({ let mut #total = #first; #(#total = #sums;)* #total })
    }

    fn gather(&self, gather: Gather, term: &Node, clauses: &[Clause]) -> TokenStream {
        let (gathered, term) = (hidden("gathered"), self.node(term));
        let (empty, add, result) = match gather {
            Gather::Sum => (
                self.node(&Node::Number(0.0)),
                self.call("accumulate", [quote!(&mut #gathered), term]),
                quote!(#gathered),
            ),
            Gather::Stack => (
                quote!(::std::vec::Vec::new()),
                quote!(#gathered.push(#term)),
                self.call("stack", [quote!(&#gathered)]),
            ),
        };
        let loops = self.loops(clauses, quote!(#add;));
        quote!({ let mut #gathered = #empty; #loops #result })
    }

    pub(super) fn loops(&self, clauses: &[Clause], body: TokenStream) -> TokenStream {
        clauses.iter().rev().fold(body, |body, clause| match clause {
            Clause::For(pattern, iterator) => self.repeat(pattern, iterator, &body),
            Clause::If(test) => {
                let head = self.if_head(test);
                let filtered = self.lend_to_tests([test], quote!(#head { #body }));
                quote!(#filtered;)
            }
        })
    }

    fn choice(&self, test: &Rust, then: &Node, otherwise: &Node) -> TokenStream {
        let (head, then, otherwise) = (self.if_head(test), self.node(then), self.node(otherwise));
        self.lend_to_tests([test], quote!((#head { #then } else { #otherwise })))
    }

    pub(super) fn alternatives<T>(
        &self,
        value: &Rust,
        arms: &[Arm<T>],
        body: impl Fn(&T) -> TokenStream,
    ) -> TokenStream {
        let arms = arms.iter().map(|arm| {
            let (pattern, guard, body) =
                (&arm.pattern, arm.guard.as_ref().map(|guard| self.if_head(guard)), body(&arm.body));
            quote!(#pattern #guard => { #body })
        });
        let tokens = &value.tokens;
        self.lend(value, quote!((match #tokens { #(#arms)* })))
    }
}
