//! The monomials z of a sum of squares p = zᵀQz.

use std::collections::{BTreeMap, BTreeSet};

use super::Monomial;
use crate::error::{Fallible, ModelError, ModelErrorKind};

/// The most monomials in a basis. Pruning takes the square of this in steps.
const MOST_MONOMIALS: usize = 50_000;
/// The largest Gram matrix, whose triangle has two million entries.
const LARGEST_ORDER: usize = 2000;

pub(super) fn too_many() -> ModelError {
    ModelError::new(ModelErrorKind::TooLarge, "the polynomial has too many monomials; lower its degree")
}

/// All monomials of at most this degree in which each indeterminate has at most its own exponent.
pub(super) fn monomials(limits: impl Iterator<Item = (u32, u32)>, degree: u32) -> Fallible<Vec<Monomial>> {
    let mut all = vec![Monomial::ONE];
    for (x, most) in limits {
        for k in 0..all.len() {
            let highest = most.min(degree - all[k].degree());
            if all.len() + highest as usize > MOST_MONOMIALS {
                return Err(too_many());
            }
            for exponent in 1..=highest {
                all.push(all[k].with_exponent(x, exponent));
            }
        }
    }
    Ok(all)
}

/// For each entry (i, j) of the upper triangle of Q, by columns, its monomial and its weight in zᵀQz.
pub(crate) fn products(basis: &[Monomial]) -> Fallible<impl Iterator<Item = (Monomial, f64)>> {
    let product = |i: usize, j: usize| (basis[i].times(&basis[j]), if i == j { 1.0 } else { 2.0 });
    let all = (0..basis.len()).flat_map(move |j| (0..=j).map(move |i| product(i, j)));
    if basis.len() > LARGEST_ORDER { Err(too_many()) } else { Ok(all) }
}

/// The bases of the diagonal blocks of Q, for a polynomial with no monomials but these.
pub(crate) fn blocks(support: &BTreeSet<Monomial>) -> Fallible<Vec<Vec<Monomial>>> {
    let mut highest = BTreeMap::new();
    for &(x, exponent) in support.iter().flat_map(Monomial::powers) {
        highest.entry(x).and_modify(|most: &mut u32| *most = exponent.max(*most)).or_insert(exponent);
    }
    let degree = support.iter().map(Monomial::degree).max().unwrap_or(0);
    let candidates = monomials(highest.into_iter().map(|(x, most)| (x, most / 2)), degree / 2)?;
    Ok(by_sign_symmetry(pruned(candidates.into_iter().collect(), support), support))
}

/// If only the diagonal entry of m gives m², and p lacks m², then that entry is zero and so is its row. What is left
/// in the end lies in half the Newton polytope, as the square of each of its vertices is in the support.
fn pruned(mut basis: BTreeSet<Monomial>, support: &BTreeSet<Monomial>) -> BTreeSet<Monomial> {
    loop {
        let is_idle = |m: &&Monomial| {
            let square = m.times(m);
            let splits = |a: &Monomial| a != *m && square.over(a).is_some_and(|b| basis.contains(&b));
            !support.contains(&square) && !basis.iter().any(splits)
        };
        let idle: BTreeSet<_> = basis.iter().filter(is_idle).cloned().collect();
        if idle.is_empty() {
            return basis;
        }
        basis.retain(|monomial| !idle.contains(monomial));
    }
}

/// Averaged over the changes of sign that keep p, Q joins two monomials only if the parity of their product lies in
/// the span, modulo 2, of the parities in p. So each coset of that span is a block.
fn by_sign_symmetry(basis: BTreeSet<Monomial>, support: &BTreeSet<Monomial>) -> Vec<Vec<Monomial>> {
    // Each vector of the span has a pivot that all later ones lack.
    let reduced = |span: &[Monomial], monomial: &Monomial| {
        span.iter().fold(monomial.parity(), |rest, vector| {
            if rest.exponent(vector.powers()[0].0) == 1 { rest.times(vector).parity() } else { rest }
        })
    };
    let (mut span, mut cosets) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for monomial in support {
        span.extend(Some(reduced(&span, monomial)).filter(|rest| rest.degree() > 0));
    }
    for monomial in basis {
        cosets.entry(reduced(&span, &monomial)).or_default().push(monomial);
    }
    cosets.into_values().collect()
}
