//! Statements as calls of the `Builder`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use super::data::make_room;
use super::{Expander, hidden};
use crate::checked::{Constraint, Local, Node, Operator, Rust, Set, Step};
use crate::syntax::{Relation, Sense, Tokens};

impl Expander<'_> {
    pub(super) fn steps(&self, steps: &[Step]) -> TokenStream {
        steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&self, step: &Step) -> TokenStream {
        let (private, builder) = (&self.private, hidden("builder"));
        match step {
            Step::Site(statement) => {
                let text = statement.to_string();
                let place = quote_spanned!(statement.span()=> file: ::core::file!(), line: ::core::line!());
                quote!(#builder.at(&#private::Site { #place, text: #text });)
            }
            Step::Variable { local, each, layout, lower, upper } => {
                self.bind(*local, &self.variable(*local, each, layout, [lower, upper]))
            }
            Step::Integer => quote!(#builder.make_integer();),
            Step::Parameter { local, each, layout, value } => {
                self.bind(*local, &self.parameter(*local, each, layout, value))
            }
            Step::Indeterminates(local, count) => {
                let count = count.as_ref().map(|count| self.index(count));
                let count = count.map_or(quote!(None), |count| quote!(Some(#count)));
                let name = self.name(*local);
                self.bind(
                    *local,
                    &quote!(#builder.declare_indeterminates(#name, ::core::option::Option::#count)),
                )
            }
            Step::Use { local, number, each, call } => self.use_part(*local, *number, each, call),
            Step::Assign(local, operator, value) => self.assignment(*local, *operator, value),
            Step::AssignToRust(target, value) => {
                let (held, value, tokens) = (hidden("value"), self.node(value), &target.tokens);
                let assignment = self.lend(target, quote!(#tokens #held));
                quote!({ let #held = #builder.define(#value); #assignment; })
            }
            Step::Output(local) => {
                let (name, local) = (self.name(*local), Self::local(*local));
                quote!(#builder.declare_output(#name, &#local);)
            }
            Step::Let { local, value, rust } => self.named_expression(*local, value, rust.as_ref()),
            Step::RustLet { pattern, value } => {
                let value = self.rust(value);
                quote!(let #pattern = #value;)
            }
            Step::PlaceLet { pattern, place, is_borrowed } => {
                self.place_binding(pattern, place, *is_borrowed)
            }
            Step::Objective(sense, value) => {
                let sense = if *sense == Sense::Minimize { quote!(Minimize) } else { quote!(Maximize) };
                let value = self.node(value);
                quote!(#builder.objective(#private::Sense::#sense, #value);)
            }
            Step::Constraint(label, constraint) => {
                let (made, constraint) = (hidden("constraint"), self.constraint(constraint, None));
                let tag =
                    label.as_ref().map(|(label, key)| match key.as_ref().map(|key| self.new_key(key)) {
                        Some(key) => quote!(#builder.tag_keyed(#label, #key, #made);),
                        None => quote!(#builder.tag(#label, #made);),
                    });
                quote!({ let #made = #constraint; #tag })
            }
            Step::For { pattern, names, iterator, body } => self.for_loop(pattern, names, iterator, body),
            Step::If(branches) => {
                let arms = branches.iter().map(|(test, body)| {
                    let (test, body) = (test.as_ref().map(|test| self.if_head(test)), self.steps(body));
                    quote!(#test { #body })
                });
                let choice = self.lend_to_tests(
                    branches.iter().filter_map(|(test, _)| test.as_ref()),
                    quote!(#(#arms)else*),
                );
                quote!(#choice;)
            }
            Step::Match(value, arms) => {
                let choice = self.alternatives(value, arms, |body| self.steps(body));
                quote!(#choice;)
            }
            Step::Rust(statement) => {
                let statement = self.rust(statement);
                quote!(#statement;)
            }
            Step::Evaluate(value) => {
                let value = self.node(value);
                quote!(let _ = #value;)
            }
        }
    }

    fn assignment(&self, local: Local, operator: Operator, value: &Node) -> TokenStream {
        let (private, builder, held, local) =
            (&self.private, hidden("builder"), hidden("value"), Self::local(local));
        let combined = |function| self.call(function, [quote!(#local), quote!(#held)]);
        let (value, result) = (
            self.node(value),
            match operator {
                Operator::Set => quote!(#held),
                Operator::Add => combined("add"),
                Operator::Subtract => combined("sub"),
                Operator::Multiply => combined("mul"),
                Operator::Divide => combined("div"),
            },
        );
        quote!({ let #held = #value; #local = #result; #private::assigned(#builder, &#local); })
    }

    pub(super) fn name(&self, local: Local) -> String {
        self.model.locals[local.0].name.unraw().to_string()
    }

    /// For an unused name, rustc's own lint gives the warning, and the user can allow it as usual.
    fn bind(&self, local: Local, value: &TokenStream) -> TokenStream {
        let (held, usage) = (Self::local(local), &self.model.locals[local.0]);
        let name = &usage.name;
        let warning = (self.warns && !usage.as_expression).then(|| {
            let room = make_room(name);
            quote!({ #room let #name = (); })
        });
        let mutable = usage.is_mutable.then(|| quote!(mut));
        quote!(let #mutable #held = #value; #warning)
    }

    fn named_expression(&self, local: Local, value: &Node, rust: Option<&Rust>) -> TokenStream {
        let (builder, usage) = (hidden("builder"), &self.model.locals[local.0]);
        let name = &usage.name;
        let as_expression = (usage.as_expression || !usage.as_rust).then(|| {
            let value = self.node(value);
            self.bind(local, &quote!(#builder.define(#value)))
        });
        let as_rust = rust.filter(|_| usage.as_rust).map(|rust| self.rust(rust));
        let mutable = usage.is_mutable.then(|| quote!(mut));
        let as_rust = as_rust.map(|value| quote!(#[allow(unused_variables, unused_mut, unused_assignments)] let #mutable #name = #value;));
        quote!(#as_expression #as_rust)
    }

    fn constraint(&self, constraint: &Constraint, switch: Option<&[Node; 2]>) -> TokenStream {
        let (private, builder) = (&self.private, hidden("builder"));
        let switch = switch.map(|switch| switch.each_ref().map(|node| self.node(node)));
        let call = |method: &str, arguments: TokenStream| match &switch {
            Some([binary, value]) => {
                let method = format_ident!("{method}_if");
                quote!(#builder.#method([#binary, #value], #arguments))
            }
            None => {
                let method = format_ident!("{method}");
                quote!(#builder.#method(#arguments))
            }
        };
        match constraint {
            Constraint::Switched(switched) => self.constraint(&switched.1, Some(&switched.0)),
            Constraint::Relate(left, relation, right) => {
                let (left, right) = (self.node(left), self.node(right));
                let relation = match relation {
                    Relation::Equal => quote!(Equal),
                    Relation::AtMost => quote!(AtMost),
                    Relation::AtLeast => quote!(AtLeast),
                    Relation::MatrixAtMost => quote!(Precedes),
                    Relation::MatrixAtLeast => quote!(Succeeds),
                };
                call("relate", quote!(#left, #private::Relation::#relation, #right))
            }
            Constraint::Between(low, middle, high) => {
                let sides = [low, middle, high].map(|side| self.node(side));
                call("relate_between", quote!(#(#sides),*))
            }
            Constraint::Member(parts, set) => {
                let parts = self.nodes(parts);
                let set = match set {
                    Set::SecondOrder => quote!(SecondOrder),
                    Set::RotatedSecondOrder => quote!(RotatedSecondOrder),
                    Set::Sos => quote!(Sos),
                    Set::Exponential => quote!(Exponential),
                    Set::Power(exponent) => {
                        let exponent = self.node(exponent);
                        quote!(Power(#exponent))
                    }
                    Set::PowerMean(weights) => {
                        let weights = self.node(weights);
                        quote!(PowerMean(#weights))
                    }
                };
                quote!(#builder.member_of(#parts, #private::Set::#set))
            }
        }
    }

    /// Each pass tells the builder the values of the pattern's names, for its error messages.
    fn for_loop(&self, pattern: &Tokens, names: &[Ident], iterator: &Rust, body: &[Step]) -> TokenStream {
        /// The longest tuple that is `Debug`.
        const MOST_SHOWN: usize = 12;
        let (private, builder) = (&self.private, hidden("builder"));
        let names = &names[..names.len().min(MOST_SHOWN)];
        let shown = names.iter().map(|name| quote!((&#private::probe::Probe(&#name)).shown()));
        let listed = names.iter().map(|name| name.unraw().to_string()).collect::<Vec<_>>().join(", ");
        let (text, values) = match names.len() {
            0 => (pattern.to_string(), quote!(::core::option::Option::None)),
            1 => (listed, quote!(#(#shown)*.0)),
            _ => (format!("({listed})"), quote!(::core::option::Option::Some(&(#(#shown),*)))),
        };
        let body = self.steps(body);
        let passes = self.repeat(pattern, iterator, &quote!(#builder.pass(#values); #body));
        quote! {
            #builder.begin_loop(#text);
            #passes
            #builder.end_loop();
        }
    }
}
