//! How far the atoms in an indicator constraint can reach while the variables keep to their bounds.
//!
//! An atom's auxiliary variable has no bound of its own, but can always take the atom's value. So a big-M that
//! covers those values cuts off no point of the user's.

use std::collections::BTreeMap;

use dikin_rules::{Atom, Curvature, Monotonicity, Role, SignRule};

use super::Model;
use super::evaluate::{nodes_behind, of_operands};
use crate::expr::{Expr, Term, Unknown, term};
use crate::form::{Bounds, Indicator, MissingBound};
use crate::scope::Node;

/// The least and the greatest value of each entry, by columns.
type Intervals = [Vec<f64>; 2];

pub(super) struct Reach<'a> {
    model: &'a Model,
    pub(super) bounds: Bounds,
    /// Those of the form's columns.
    unknowns: Vec<Unknown>,
    tape: Vec<f64>,
    /// By the atoms' first auxiliary variables.
    atoms: BTreeMap<usize, Intervals>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(model: &'a Model, bounds: Bounds) -> Self {
        Self { model, bounds, unknowns: model.unknowns(), tape: Vec::new(), atoms: BTreeMap::new() }
    }

    /// Narrows the bounds of the auxiliary variables in the indicators' rows, which are in ascending order.
    pub(super) fn bound_atoms(&mut self, indicators: &[Indicator]) {
        let Model { form, ledger, parameters, scope, .. } = self.model;
        let is_switched = |(row, _)| indicators.binary_search_by_key(&row, |indicator| indicator.row).is_ok();
        let columns = (ledger.unknowns()..form.variables()).filter(|&j| form.a().column(j).any(is_switched));
        let terms: Vec<_> = columns.map(|j| Term::of(self.unknowns[j])).collect();
        if terms.is_empty() {
            return;
        }
        let nodes = scope.with(|arena| {
            self.tape.clone_from(&arena.tape.values);
            parameters.copy_into(&mut self.tape, ledger);
            arena.tape.replay(&mut self.tape);
            nodes_behind(arena, &terms)
        });
        // An atom's arguments are older than it is.
        for (&first, node) in &nodes {
            let [mut lower, mut upper] = self.of_atom(node);
            for k in 0..lower.len() {
                if let Ok(j) = self.unknowns.binary_search(&Unknown::auxiliary(first + k)) {
                    (lower[k], upper[k]) =
                        (lower[k].max(self.bounds.lower[j]), upper[k].min(self.bounds.upper[j]));
                    (self.bounds.lower[j], self.bounds.upper[j]) = (lower[k], upper[k]);
                }
            }
            self.atoms.insert(first, [lower, upper]);
        }
    }

    /// Says what lacks a bound: the variable itself, one under its atom, or else the atom.
    pub(super) fn blame(&self, MissingBound { variable, is_upper, .. }: MissingBound) -> String {
        let lacks = |column: usize, is_upper: bool| {
            let name = self.model.form.variable_name(column)?;
            Some(format!("`{name}` has no finite {} bound", if is_upper { "upper" } else { "lower" }))
        };
        lacks(variable, is_upper).unwrap_or_else(|| {
            let nodes =
                self.model.scope.with(|arena| nodes_behind(arena, &[Term::of(self.unknowns[variable])]));
            let terms = nodes.values().flat_map(|node| node.arguments.iter().flat_map(Expr::terms));
            let columns =
                terms.map(|term| term.unknown.0 as usize).filter(|&j| j < self.model.ledger.unknowns());
            let mut sides = columns.flat_map(|j| [(j, true), (j, false)]);
            let open = sides.find(|&(j, is_upper)| {
                self.bounds.greatest(j, if is_upper { 1.0 } else { -1.0 }).is_infinite()
            });
            let atom = nodes.values().next_back().map_or("an atom", |node| node.spelled.name());
            open.and_then(|(j, is_upper)| lacks(j, is_upper))
                .unwrap_or_else(|| format!("no finite one follows for `{atom}`"))
        })
    }

    fn of_expression(&self, expression: &Expr) -> Intervals {
        let mut intervals = [vec![0.0; expression.len()], vec![0.0; expression.len()]];
        for term in expression.terms() {
            let (weight, column) = (term.weight().value(&self.tape), term.unknown.0 as usize);
            let [lower, upper] = match term.unknown.auxiliary_index() {
                _ if weight == 0.0 || term.unknown == Unknown::ONE => [1.0; 2],
                Some(index) => match self.atoms.range(..=index).next_back() {
                    Some((first, atom)) => atom.each_ref().map(|side| side[index - first]),
                    None => [f64::NEG_INFINITY, f64::INFINITY],
                },
                None => [self.bounds.lower[column], self.bounds.upper[column]],
            };
            let ends = if weight < 0.0 { [upper, lower] } else { [lower, upper] };
            (0..2).for_each(|side| intervals[side][term.offset(expression.rows)] += weight * ends[side]);
        }
        intervals
    }

    /// An end that cannot be told, as outside the atom's domain, is infinite.
    fn of_atom(&self, node: &Node) -> Intervals {
        let exponent =
            node.arguments.get(1).map_or(f64::NAN, |second| term::constant_part(second.entry(0, 0)).scale);
        let rule = node.atom.composition(exponent);
        let slope = |index| match rule {
            Some(rule) if node.atom.role(index) == Role::Expression => rule.monotonicity(index),
            _ => Monotonicity::Increasing,
        };
        let [mut lower, mut upper] = if node.atom == Atom::QuadForm {
            self.of_quadratic(node)
        } else if slope(0) == Monotonicity::Neither {
            self.of_unordered(node, rule.is_some_and(|rule| rule.curvature == Curvature::Convex))
        } else {
            let mut operands = [Vec::new(), Vec::new()];
            for (index, argument) in node.arguments.iter().enumerate() {
                let [mut lower, upper] = self.of_expression(argument);
                if node.atom == Atom::Pow && exponent < 0.0 && index == 0 {
                    // `powf` has values beyond the pole, where the atom has none.
                    lower.iter_mut().for_each(|end| *end = end.max(0.0));
                }
                for ends in lower.into_iter().zip(upper).map(|ends| extremes(slope(index), ends)) {
                    (0..2).for_each(|side| operands[side].push(ends[side]));
                }
            }
            operands.map(|operands| of_operands(node, operands))
        };
        let floor =
            if rule.is_some_and(|rule| rule.sign == SignRule::Nonnegative) { 0.0 } else { f64::NEG_INFINITY };
        lower.iter_mut().for_each(|end| *end = if *end == f64::INFINITY { floor } else { end.max(floor) });
        upper.iter_mut().for_each(|end| *end = if end.is_finite() { *end } else { f64::INFINITY });
        [lower, upper]
    }

    /// xᵀQx ≤ Σ |Qᵢⱼ| |xᵢ| |xⱼ|.
    fn of_quadratic(&self, node: &Node) -> Intervals {
        let sizes = sizes(self.of_expression(&node.arguments[0]));
        let size =
            |q: &Term| q.weight().value(&self.tape).abs() * sizes[q.row as usize] * sizes[q.col as usize];
        [vec![0.0], vec![node.arguments[1].terms().iter().map(size).sum()]]
    }

    /// An atom that is not monotone in its first argument.
    fn of_unordered(&self, node: &Node, is_convex: bool) -> Intervals {
        let arguments: Vec<_> = node.arguments.iter().map(|argument| self.of_expression(argument)).collect();
        if !node.atom.is_entrywise(arguments.len()) {
            // No eigenvalue, and no sum of singular values, exceeds the sum of the entries' sizes.
            let is_spectral =
                matches!(node.atom, Atom::LambdaMax | Atom::LambdaMin | Atom::SigmaMax | Atom::NormNuc);
            let size = if is_spectral { sizes(arguments[0].clone()).iter().sum() } else { f64::INFINITY };
            return [vec![-size], vec![size]];
        }
        // A convex function is greatest at a corner of a box, and a concave one least.
        let count = arguments[0][0].len();
        let (sign, mut extreme) = (if is_convex { 1.0 } else { -1.0 }, vec![f64::NEG_INFINITY; count]);
        for corner in 0..1 << arguments.len() {
            let operands = arguments
                .iter()
                .enumerate()
                .flat_map(|(index, ends)| ends[corner >> index & 1].iter().copied());
            for (extreme, value) in extreme.iter_mut().zip(of_operands(node, operands.collect())) {
                *extreme = if value.is_nan() { f64::INFINITY } else { extreme.max(sign * value) };
            }
        }
        let (found, open) =
            (extreme.iter().map(|value| sign * value).collect(), vec![-sign * f64::INFINITY; count]);
        if is_convex { [open, found] } else { [found, open] }
    }
}

/// The values of an operand in an interval at which an atom is least and greatest.
fn extremes(slope: Monotonicity, (lower, upper): (f64, f64)) -> [f64; 2] {
    match slope {
        Monotonicity::Increasing => [lower, upper],
        Monotonicity::Decreasing => [upper, lower],
        Monotonicity::BySign => [lower.max(-upper).max(0.0), upper.max(-lower)],
        Monotonicity::Neither => [f64::NAN; 2],
    }
}

fn sizes([lower, upper]: Intervals) -> Vec<f64> {
    lower.iter().zip(upper).map(|(lower, upper)| upper.max(-lower)).collect()
}
