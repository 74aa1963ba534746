//! The value of any expression at a solution. Atoms are computed from their arguments.

use std::collections::BTreeMap;
use std::sync::Arc;

use dikin_rules::Atom;

use super::Solution;
use crate::atoms::value;
use crate::error::{Fallible, ModelError};
use crate::expr::{Term, Unknown, reserve};
use crate::scope::{Arena, Node, Slot};
use crate::{Expr, Matrix};

struct Values<'a> {
    x: &'a [f64],
    tape: Vec<f64>,
    /// The values of atoms, by their first auxiliary variables.
    atoms: BTreeMap<usize, Vec<f64>>,
}

pub(super) fn evaluate(solution: &Solution, expression: &Expr) -> Fallible<Matrix> {
    expression.check()?;
    let terms = expression.terms();
    let (nodes, tape) = expression.scope.with(|arena| {
        if expression.scope.is_some() && arena.identity != solution.ledger.identity {
            return Err(ModelError::foreign("the expression"));
        }
        let nodes = nodes_behind(arena, terms);
        let all = || {
            terms.iter().chain(nodes.values().flat_map(|node| node.arguments.iter().flat_map(Expr::terms)))
        };
        let later = Unknown(solution.ledger.unknowns() as u32)..Unknown::auxiliary(0);
        if all().any(|term| later.contains(&term.unknown)) {
            return Err(ModelError::foreign("a variable that was added after the solve"));
        }
        let has_parameters = all().any(|term| term.slot != Slot::ONE);
        Ok((nodes, if has_parameters { replay(arena, solution) } else { vec![1.0] }))
    })?;
    let mut values = Values { x: solution.optimum.x(), tape, atoms: BTreeMap::new() };
    // An atom's arguments are older than it is.
    for (&first, node) in &nodes {
        let value = values.of_atom(node)?;
        values.atoms.insert(first, value);
    }
    let (dense, rows) = (values.dense(expression)?, expression.nrows());
    Ok(Matrix::from_fn(rows, expression.ncols(), |i, j| dense[i + j * rows]))
}

pub(super) fn nodes_behind(arena: &Arena, terms: &[Term]) -> BTreeMap<usize, Arc<Node>> {
    let (mut nodes, mut open) = (BTreeMap::new(), vec![terms]);
    while let Some(terms) = open.pop() {
        for node in terms.iter().filter_map(|term| arena.node_of(term.unknown)) {
            if nodes.insert(node.first, node.clone()).is_none() {
                open.extend(node.arguments.iter().map(Expr::terms));
            }
        }
    }
    nodes
}

/// The whole tape, steps that the model has no need of included, at the solution's parameters.
fn replay(arena: &Arena, solution: &Solution) -> Vec<f64> {
    let mut values = arena.tape.values.clone();
    values[..solution.values.len()].copy_from_slice(&solution.values);
    arena.tape.replay(&mut values);
    values
}

impl Values<'_> {
    fn of_term(&self, term: &Term) -> f64 {
        let unknown = match term.unknown.auxiliary_index() {
            _ if term.scale == 0.0 || term.unknown == Unknown::ONE => 1.0,
            Some(index) => {
                self.atoms.range(..=index).next_back().map_or(f64::NAN, |(first, atom)| atom[index - first])
            }
            None => self.x[term.unknown.0 as usize],
        };
        term.weight().value(&self.tape) * unknown
    }

    fn dense(&self, expression: &Expr) -> Fallible<Vec<f64>> {
        let mut dense = reserve(expression.dimensions(), 1)?;
        dense.resize(expression.len(), 0.0);
        expression.terms().iter().for_each(|term| dense[term.offset(expression.rows)] += self.of_term(term));
        Ok(dense)
    }

    fn of_atom(&self, node: &Node) -> Fallible<Vec<f64>> {
        let (first, others) = (&node.arguments[0], &node.arguments[1..]);
        let mut x = self.dense(first)?;
        if node.atom == Atom::QuadForm {
            let products =
                others[0].terms().iter().map(|q| self.of_term(q) * x[q.row as usize] * x[q.col as usize]);
            return Ok(vec![products.sum()]);
        }
        for argument in others {
            x.append(&mut self.dense(argument)?);
        }
        Ok(of_operands(node, x))
    }
}

/// The value of an atom other than `quad_form`, from the entries of its arguments, one after the other.
pub(super) fn of_operands(node: &Node, mut x: Vec<f64>) -> Vec<f64> {
    let (first, count) = (&node.arguments[0], node.arguments[0].len());
    if node.atom == Atom::Cumsum {
        x.chunks_mut(first.nrows())
            .for_each(|column| (1..column.len()).for_each(|i| column[i] += column[i - 1]));
        return x;
    }
    let checked =
        |operands: &[f64], value: f64| if operands.iter().any(|x| x.is_nan()) { f64::NAN } else { value };
    if !node.atom.is_entrywise(node.arguments.len()) {
        let value = value::of_whole(node.atom, first.dimensions(), &mut x);
        return vec![checked(&x, value)];
    }
    let entry = |k: usize| {
        let operands: Vec<_> = x[k..].iter().copied().step_by(count).collect();
        checked(&operands, value::of_entry(node.atom, &operands))
    };
    (0..count).map(entry).collect()
}
