//! Finds the types of keys for the item form, which names them and so cannot leave them to inference.
//!
//! A type is read from the signature, from a range, from a binder that names it, or from a use of the same
//! value as a key. rustc checks each guess, so a wrong one is a compile error at the key.

use std::collections::HashMap;

use quote::ToTokens;
use syn::{Expr, FnArg, GenericArgument, Lit, PathArguments, Signature, Type, parse_quote};

use crate::syntax::key::slice_of_keys;
use crate::syntax::{Key, Tokens};

#[derive(Default)]
pub(super) struct KeyTypes {
    /// By the text of a name or of another value.
    values: HashMap<String, Type>,
    /// The types of items, by the text of what is iterated.
    items: HashMap<String, Type>,
}

/// Without spaces, and without the `&` and `*` in front.
fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(' ', "").trim_start_matches(['&', '*']).to_string()
}

fn unknown() -> Type {
    parse_quote!(_)
}

impl KeyTypes {
    pub(super) fn of_arguments(signature: &Signature) -> Self {
        let typed = |argument: &FnArg| match argument {
            FnArg::Typed(argument) => Some((text(&argument.pat), owned(&argument.ty))),
            FnArg::Receiver(_) => None,
        };
        Self { values: signature.inputs.iter().filter_map(typed).collect(), ..Self::default() }
    }

    /// `name` is a keyed variable, parameter or part, which has `keys()` as a map does.
    pub(super) fn note_keyed(&mut self, name: &proc_macro2::Ident, key: &Type) {
        self.values.insert(text(name), parse_quote!(Keyed<#key, _>));
    }

    pub(super) fn note_loop(&mut self, pattern: &Tokens, iterator: &Tokens) {
        let iterated = slice_of_keys(iterator)
            .map_or(iterator.to_token_stream(), |(whole, _)| quote::quote!(#whole.keys()));
        let item = syn::parse2(iterated).ok().and_then(|iterator| self.item(&iterator));
        self.bind(&Key::of_pattern(pattern), &item.unwrap_or_else(unknown), true);
    }

    pub(super) fn note_binder(&mut self, key: &Key<Tokens>, iterator: &Tokens, named: &Type) {
        self.items.insert(text(iterator).trim_end_matches(".iter()").to_string(), named.clone());
        self.bind(key, named, true);
    }

    /// `key` picks a member of a declaration whose keys have this type.
    pub(super) fn note_use(&mut self, key: &Key<Tokens>, named: &Type) {
        self.bind(key, named, false);
    }

    fn bind(&mut self, key: &Key<Tokens>, of: &Type, is_new: bool) {
        match (key.untyped(), of) {
            (Key::Tuple(keys), Type::Tuple(types)) if keys.len() == types.elems.len() => {
                keys.iter().zip(&types.elems).for_each(|(key, of)| self.bind(key, of, is_new));
            }
            (Key::Tuple(keys), _) if is_new => keys.iter().for_each(|key| self.bind(key, &unknown(), true)),
            (Key::Value(value), _) if is_new || is_known(of) => {
                drop(self.values.insert(text(value), of.clone()))
            }
            _ => {}
        }
    }

    pub(super) fn knows(&self, key: &Key<Tokens>) -> bool {
        key.leaves().iter().all(|leaf| matches!(leaf, Key::Value(value) if self.of_value(value).is_some()))
    }

    /// A value of which nothing is known is presumed to be a string.
    pub(super) fn presumed(&self, key: &Key<Tokens>) -> Type {
        match key {
            Key::Typed(_, named) => Type::clone(named),
            Key::Tuple(keys) => {
                let types = keys.iter().map(|key| self.presumed(key));
                parse_quote!((#(#types,)*))
            }
            Key::Value(value) => self.of_value(value).unwrap_or_else(|| owned(&parse_quote!(str))),
            Key::Any => unknown(),
        }
    }

    fn of_value(&self, value: &Tokens) -> Option<Type> {
        self.of_expression(&syn::parse2(value.to_token_stream()).ok()?)
    }

    fn of_expression(&self, value: &Expr) -> Option<Type> {
        self.values.get(&text(value)).filter(|of| is_known(of)).cloned().or_else(|| match value {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(integer) if integer.suffix().is_empty() => Some(parse_quote!(usize)),
                Lit::Int(integer) => syn::parse_str(integer.suffix()).ok(),
                Lit::Str(_) => Some(owned(&parse_quote!(str))),
                Lit::Char(_) => Some(parse_quote!(char)),
                _ => None,
            },
            Expr::Binary(sum) => self.of_expression(&sum.left).or_else(|| self.of_expression(&sum.right)),
            Expr::Cast(cast) => Some(Type::clone(&cast.ty)),
            Expr::Paren(inner) => self.of_expression(&inner.expr),
            Expr::Reference(inner) => self.of_expression(&inner.expr),
            Expr::Index(entry) => self.item(&entry.expr).filter(is_known),
            Expr::MethodCall(call) if call.method == "clone" => self.of_expression(&call.receiver),
            // A variant, as in `Fuel::Gas`.
            Expr::Path(variant) if variant.path.segments.len() > 1 => {
                let segments = variant.path.segments.iter().take(variant.path.segments.len() - 1);
                syn::parse2(quote::quote!(#(#segments)::*)).ok()
            }
            _ => None,
        })
    }

    /// The type of what a loop over `iterator` binds.
    fn item(&self, iterator: &Expr) -> Option<Type> {
        let of = |iterator: &Expr| self.item(iterator).unwrap_or_else(unknown);
        let pair = |first: Type, second: Type| Some(parse_quote!((#first, #second)));
        let side = |of: Type, index| {
            if let Type::Tuple(pair) = of { pair.elems.iter().nth(index).cloned() } else { None }
        };
        self.items.get(&text(iterator)).cloned().or_else(|| match iterator {
            Expr::Range(range) => {
                let mut ends = [&range.end, &range.start].into_iter().flatten();
                ends.find_map(|end| self.of_expression(end)).or_else(|| Some(parse_quote!(usize)))
            }
            Expr::Paren(inner) => self.item(&inner.expr),
            Expr::Reference(inner) => self.item(&inner.expr),
            Expr::Array(array) => self.of_expression(array.elems.first()?),
            Expr::MethodCall(call) => match call.method.to_string().as_str() {
                "iter" | "into_iter" | "copied" | "cloned" | "clone" | "rev" | "skip" | "take"
                | "step_by" | "filter" | "chain" => self.item(&call.receiver),
                "keys" => side(of(&call.receiver), 0),
                "values" => side(of(&call.receiver), 1),
                "enumerate" => pair(parse_quote!(usize), of(&call.receiver)),
                "zip" => pair(of(&call.receiver), of(call.args.first()?)),
                _ => None,
            },
            _ => element(self.values.get(&text(iterator))?),
        })
    }
}

fn is_known(of: &Type) -> bool {
    match of {
        Type::Infer(_) | Type::ImplTrait(_) => false,
        Type::Tuple(tuple) => tuple.elems.iter().all(is_known),
        _ => true,
    }
}

fn owned(of: &Type) -> Type {
    match of {
        Type::Reference(reference) => owned(&reference.elem),
        Type::Paren(inner) => owned(&inner.elem),
        Type::Path(name) if name.path.is_ident("str") => parse_quote!(::std::string::String),
        Type::Tuple(tuple) => {
            let types = tuple.elems.iter().map(owned);
            parse_quote!((#(#types,)*))
        }
        other => other.clone(),
    }
}

/// The owned type of a collection's items.
fn element(of: &Type) -> Option<Type> {
    let last = match of {
        Type::Slice(slice) => return Some(owned(&slice.elem)),
        Type::Array(array) => return Some(owned(&array.elem)),
        Type::Path(named) => named.path.segments.last()?,
        _ => return None,
    };
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    let mut types = arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(inner) => Some(owned(inner)),
        _ => None,
    });
    match last.ident.to_string().as_str() {
        "Vec" | "VecDeque" | "HashSet" | "BTreeSet" | "IndexSet" | "Range" | "RangeInclusive" => types.next(),
        "HashMap" | "BTreeMap" | "IndexMap" | "Keyed" => {
            let (key, value) = (types.next()?, types.next()?);
            Some(parse_quote!((#key, #value)))
        }
        _ => None,
    }
}
