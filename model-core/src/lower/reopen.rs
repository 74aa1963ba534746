//! Undoes the assembly of a form, so that more rows can join it.

use super::{Entry, Lowering, Varying};
use crate::expr::{Expr, Term, Unknown};
use crate::model::parameters::{Destination, Guard, Write};
use crate::scope::{Scope, Weight};
use crate::{ConicForm, SparseMatrix};

/// Which auxiliary variables a form has, in the columns after the declared ones.
#[derive(Debug)]
pub(crate) struct Numbering(Vec<bool>);

impl Numbering {
    /// The unknown of each column, in ascending order.
    pub(crate) fn unknowns(&self, declared: usize) -> Vec<Unknown> {
        let auxiliaries = (0..self.0.len()).filter(|&index| self.0[index]).map(Unknown::auxiliary);
        (0..declared as u32).map(Unknown).chain(auxiliaries).collect()
    }
}

impl Lowering {
    pub(crate) fn numbering(&self) -> Numbering {
        Numbering(self.used.clone())
    }

    /// The linear and constant terms of the objective so far.
    pub(crate) fn cost(&self) -> Expr {
        Expr::from_terms((1, 1), Vec::new(), self.scope.clone()).collect((1, 1), self.cost.clone())
    }

    /// Whether all declared variables that it uses are among the first `count`.
    pub(crate) fn stays_within(&self, count: usize) -> bool {
        let squared = self.quadratic.iter().flat_map(|term| [Unknown(term.row), Unknown(term.col)]);
        let linear =
            self.entries.iter().map(|entry| entry.unknown).chain(self.cost.iter().map(|term| term.unknown));
        linear.chain(squared).all(|unknown| unknown >= Unknown::auxiliary(0) || (unknown.0 as usize) < count)
    }

    /// What [`assemble`](Self::assemble) makes this form of.
    pub(crate) fn reopen(
        scope: Scope,
        form: &ConicForm,
        (numbering, declared): (&Numbering, usize),
        writes: &[Write],
        guards: &[Guard],
    ) -> Self {
        let unknowns = numbering.unknowns(declared);
        let entry = |(row, column, value): (usize, usize, f64)| Entry {
            row: row as u32,
            unknown: unknowns[column],
            value,
        };
        let product =
            |(i, j, value): (usize, usize, f64)| Term::number(value).at(unknowns[i].0, unknowns[j].0);
        let costs = form.c.iter().zip(&unknowns).chain([(&form.offset, &Unknown::ONE)]);
        let mut cost: Vec<_> =
            costs.map(|(&cost, &unknown)| Term::new(Weight::number(cost), unknown)).collect();
        let (mut quadratic, mut varying): (Vec<_>, _) = (form.p.entries().map(product).collect(), Vec::new());
        for &Write { destination, weight } in writes {
            let reweigh = |term: &mut Term| (term.scale, term.slot) = (weight.scale, weight.slot);
            match destination {
                Destination::Matrix(index) => {
                    let (row, unknown) = (form.a.rows[index] as u32, unknowns[column_of(&form.a, index)]);
                    varying.push(Varying { row, unknown, weight, may_be_infinite: false });
                }
                Destination::RightSide { row, may_be_infinite } => {
                    varying.push(Varying { row, unknown: Unknown::ONE, weight, may_be_infinite });
                }
                Destination::Cost(column) => reweigh(&mut cost[column]),
                Destination::Quadratic(index) => reweigh(&mut quadratic[index]),
                Destination::Offset => reweigh(&mut cost[unknowns.len()]),
            }
        }
        cost.retain(|term| term.scale != 0.0);
        Self {
            entries: form.a.entries().map(entry).collect(),
            varying,
            b: form.b.clone(),
            cones: form.cones.clone(),
            cost,
            quadratic,
            guards: guards.to_vec(),
            used: numbering.0.clone(),
            ..Self::new(scope)
        }
    }
}

fn column_of(matrix: &SparseMatrix, index: usize) -> usize {
    matrix.starts.partition_point(|&start| start <= index) - 1
}
