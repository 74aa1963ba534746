//! Reads variables and multipliers into the user's types, in place.

use std::f64::consts::FRAC_1_SQRT_2;

use super::Solution;
use super::block::{Block, Member};
use super::ledger::{Kind, Variable};
use super::view::Item;
use crate::builder::Rows;
use crate::expr::Term;
use crate::lower::packed;
use crate::{Complex64, Constraint, Expr, Layout, Matrix, Polynomial};

/// Which numbers of a solution are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The values of variables, parameters and outputs, and the multipliers of constraints.
    Value,
    /// The objective's change for a unit rise of a constraint's right side, or of a variable's binding bound.
    Price,
}

/// A value that a solution can be read into. It allocates only when it must grow.
pub trait Target {
    /// Takes on a matrix of this size with these entries.
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64);

    /// As `fill`. A real value stands for no complex one, so it is NaN.
    fn fill_complex(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> Complex64) {
        self.fill(rows, cols, &|i, j| Some(entry(i, j)).filter(|z| z.im == 0.0).map_or(f64::NAN, |z| z.re));
    }

    /// Takes on polynomials. A number stands only for a constant one.
    fn fill_polynomials(&mut self, polynomials: Vec<Polynomial>) {
        let number = |p: &Polynomial| if p.degree() == 0 { p.coefficient(&[]) } else { f64::NAN };
        self.fill(polynomials.len(), 1, &|i, _| number(&polynomials[i]));
    }
}

fn by_columns(rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) -> impl Iterator<Item = f64> {
    (0..cols).flat_map(move |j| (0..rows).map(move |i| entry(i, j)))
}

/// No one number is the value of several entries, so it is NaN for those.
impl Target for f64 {
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) {
        *self = match rows * cols {
            0 => 0.0,
            1 => entry(0, 0) + 0.0,
            _ => f64::NAN,
        };
    }
}

impl Target for Vec<f64> {
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) {
        self.clear();
        self.reserve(rows * cols);
        self.extend(by_columns(rows, cols, entry));
    }
}

impl Target for Matrix {
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) {
        self.reshaped(rows, cols)
            .iter_mut()
            .zip(by_columns(rows, cols, entry))
            .for_each(|(place, value)| *place = value);
    }
}

impl Solution {
    pub(super) fn read_item(&self, item: Item, reading: Reading, target: &mut dyn Target) {
        let (ledger, Item { kind, place, member }) = (&self.ledger, item);
        match (kind, reading) {
            (Kind::Variable, Reading::Value) => {
                self.read_member(&ledger.variables[place].block, member, self.optimum.x(), target)
            }
            (Kind::Variable, Reading::Price) => {
                self.read_reduced_cost(&ledger.variables[place], member, target)
            }
            (Kind::Parameter, _) => {
                self.read_member(&ledger.parameters[place].block, member, &self.values, target)
            }
            (Kind::Output, _) => self.read_output(&ledger.outputs[place].value, target),
            (Kind::Label, _) => {
                self.read_constraint(&ledger.labels[place].constraints[member], reading, target)
            }
        }
    }

    /// A rise of the lower bound tightens its row, and a rise of the upper one relaxes it.
    fn read_reduced_cost(&self, variable: &Variable, member: usize, target: &mut dyn Target) {
        let Member { layout, entry, .. } = variable.block.layouts.member(member);
        let ((rows, cols), is_symmetric) =
            (layout.size(), matches!(layout, Layout::Symmetric(..) | Layout::Psd(..)));
        target.fill(rows, cols, &|i, j| {
            // Mirrored entries are one variable, and share its price evenly.
            let mirror = if is_symmetric { j + i * rows } else { i + j * rows };
            let z = |first: Option<u32>| {
                let z = first.map(|first| &self.optimum.z()[first as usize + entry..]);
                z.map_or(0.0, |z| z[i + j * rows].midpoint(z[mirror]))
            };
            self.sense.sign() * (z(variable.bound_rows[0]) - z(variable.bound_rows[1])) + 0.0
        });
    }

    /// Without atoms it allocates nothing: the tape keeps the weights of outputs current.
    fn read_output(&self, output: &Expr, target: &mut dyn Target) {
        if output.is_expansion() {
            let read = self.read_expansion(output, None, target);
            return read.unwrap_or_else(|_| target.fill(output.nrows(), output.ncols(), &|_, _| f64::NAN));
        }
        if output.terms().iter().any(|term| term.unknown.auxiliary_index().is_some()) {
            let value = self.value(output).ok();
            let entry = |i, j| value.as_ref().map_or(f64::NAN, |value| value[(i, j)]);
            return target.fill(output.nrows(), output.ncols(), &entry);
        }
        let unknown =
            |term: &Term| if term.varies() { self.optimum.x()[term.unknown.0 as usize] } else { 1.0 };
        let add = |sum, term: &Term| sum + term.weight().value(&self.values) * unknown(term);
        target.fill(output.nrows(), output.ncols(), &|i, j| {
            output.entry(i as u32, j as u32).iter().fold(0.0, add)
        });
    }

    pub(super) fn read_constraint(&self, constraint: &Constraint, reading: Reading, target: &mut dyn Target) {
        if constraint.rows.algebra() != dikin_rules::Algebra::Real {
            return self.read_expanded_constraint(constraint, reading, target);
        }
        let (rows, cols) = (constraint.shape.0 as usize, constraint.shape.1 as usize);
        let z = &self.optimum.z()[constraint.first_row as usize..];
        let off_diagonal =
            |i: usize, j: usize, factor: f64| z[packed(i, j)] * if i == j { 1.0 } else { factor };
        let multiplier = |i: usize, j: usize| match constraint.rows {
            Rows::Upper | Rows::Lower | Rows::Cone => z[i + j * rows],
            Rows::Between | Rows::SplitEquality => z[rows * cols + i + j * rows] - z[i + j * rows],
            Rows::SymmetricEquality => off_diagonal(i, j, 0.5),
            Rows::Semidefinite => off_diagonal(i, j, FRAC_1_SQRT_2),
            _ => f64::NAN,
        };
        // The minimised objective falls by z for a unit rise of b.
        let factor = match (reading, constraint.rows) {
            (Reading::Value, Rows::Between) => {
                return target.fill(rows, cols, &|i, j| multiplier(i, j).abs());
            }
            (Reading::Value, _) => 1.0,
            (Reading::Price, Rows::Upper | Rows::Between | Rows::SplitEquality | Rows::SymmetricEquality) => {
                -self.sense.sign()
            }
            (Reading::Price, Rows::Lower) => self.sense.sign(),
            (Reading::Price, _) => f64::NAN,
        };
        target.fill(rows, cols, &|i, j| factor * multiplier(i, j) + 0.0);
    }

    /// `values` are the form's variables or the tape.
    fn read_member(&self, block: &Block, member: usize, values: &[f64], target: &mut dyn Target) {
        let Member { layout, unknown, .. } = block.layouts.member(member);
        if !layout.is_real() {
            return self.read_expanded_member(block, member, target);
        }
        let ((rows, cols), values) = (layout.size(), &values[block.first + unknown..]);
        target.fill(rows, cols, &|i, j| values[layout.offset(i, j)]);
    }
}
