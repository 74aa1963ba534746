//! The ranges of a vertex, in the model's own terms.

use std::ops::{Index, RangeInclusive};

use super::Solution;
use super::block::Member;
use super::ledger::Kind;
use super::view::{Fields, Item, Reader, Source, View};
use crate::builder::Rows;
use crate::lower::packed;
use crate::{Basis, Constraint, Expr, ModelError};

type Range = RangeInclusive<f64>;

/// What stands where there is no one range.
const UNDEFINED: Range = f64::NAN..=f64::NAN;

/// The values that each cost or right side can take, while the others stay, with the basis still optimal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivity<Costs, Sides> {
    /// By variable: the range of its coefficient in the objective.
    pub cost: Costs,
    /// By label: the range of its right side, with the variables on the left and the constants on the right.
    pub side: Sides,
}

/// A range for each entry of a matrix, indexed by `(row, column)`.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct RangeMatrix {
    nrows: usize,
    ncols: usize,
    ranges: Vec<Range>,
}

impl RangeMatrix {
    fn from_fn((nrows, ncols): (usize, usize), entry: impl Fn(usize, usize) -> Range) -> Self {
        Self { nrows, ncols, ranges: (0..nrows * ncols).map(|k| entry(k % nrows, k / nrows)).collect() }
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.ncols
    }

    /// All entries, column after column.
    pub fn as_slice(&self) -> &[Range] {
        &self.ranges
    }
}

impl Index<(usize, usize)> for RangeMatrix {
    type Output = Range;

    #[track_caller]
    fn index(&self, (i, j): (usize, usize)) -> &Range {
        &self.ranges[j * self.nrows..][..self.nrows][i]
    }
}

/// The view in which a range stands for each number.
#[derive(Clone, Debug)]
pub enum Spans {}

impl View for Spans {
    type Scalar = Range;
    type Vector = Vec<Range>;
    type Matrix = RangeMatrix;
    // Complex numbers and polynomials have no order, and so no range.
    type Complex = ();
    type ComplexVector = ();
    type ComplexMatrix = ();
    type Polynomial = ();
    type Polynomials = ();

    fn blank() -> Range {
        UNDEFINED
    }
}

impl Reader<Spans> for (&Solution, &Basis) {
    fn scalar(&self, item: Item, into: &mut Range) {
        *into = if let [only] = self.0.ranges_of(self.1, item).as_slice() { only.clone() } else { UNDEFINED };
    }

    fn vector(&self, item: Item, into: &mut Vec<Range>) {
        *into = self.0.ranges_of(self.1, item).ranges;
    }

    fn matrix(&self, item: Item, into: &mut RangeMatrix) {
        *into = self.0.ranges_of(self.1, item);
    }

    fn complex(&self, _: Item, (): &mut ()) {}
    fn complex_vector(&self, _: Item, (): &mut ()) {}
    fn complex_matrix(&self, _: Item, (): &mut ()) {}
    fn polynomial(&self, _: Item, (): &mut ()) {}
    fn polynomials(&self, _: Item, (): &mut ()) {}
}

impl Solution {
    /// After a solve that ended at a vertex, the values of each entry's coefficient in the objective over which the
    /// basis stays optimal.
    pub fn cost_range(&self, variable: &Expr) -> Result<Option<RangeMatrix>, ModelError> {
        let item = self.whole_variable(variable, "a cost range")?;
        let ranges = |basis| item.map_or_else(RangeMatrix::default, |item| self.ranges_of(basis, item));
        Ok(self.optimum.basis().map(ranges))
    }

    /// After a solve that ended at a vertex, the values of each entry's right side over which the basis stays
    /// optimal. A range gives that of the end that binds, or else of the upper one.
    pub fn side_range(&self, constraint: Constraint) -> Result<Option<RangeMatrix>, ModelError> {
        if !self.ledger.has(&constraint) {
            return Err(ModelError::foreign("the constraint"));
        }
        Ok(self.optimum.basis().map(|basis| side_ranges(basis, &constraint)))
    }

    #[doc(hidden)]
    pub fn range_fields<Costs: Fields<Spans>, Sides: Fields<Spans>>(
        &self,
    ) -> Option<Sensitivity<Costs, Sides>> {
        let reader = (self, self.optimum.basis()?);
        let source = || Source::new(&self.ledger, &reader);
        Some(Sensitivity { cost: Costs::from_source(source()), side: Sides::from_source(source()) })
    }

    fn ranges_of(&self, basis: &Basis, Item { kind, place, member }: Item) -> RangeMatrix {
        match kind {
            Kind::Variable => {
                let block = &self.ledger.variables[place].block;
                let Member { layout, unknown, .. } = block.layouts.member(member);
                let costs = &basis.ranges().costs()[block.first + unknown..];
                RangeMatrix::from_fn(layout.size(), |i, j| {
                    signed(&costs[layout.offset(i, j)], self.sense.sign())
                })
            }
            Kind::Label => side_ranges(basis, &self.ledger.labels[place].constraints[member]),
            Kind::Parameter | Kind::Output => RangeMatrix::default(),
        }
    }
}

fn side_ranges(basis: &Basis, constraint: &Constraint) -> RangeMatrix {
    let (rows, cols) = (constraint.shape.0 as usize, constraint.shape.1 as usize);
    let first = constraint.first_row as usize;
    let (sides, held) = (&basis.ranges().sides()[first..], &basis.held_rows()[first..]);
    RangeMatrix::from_fn((rows, cols), |i, j| match constraint.rows {
        Rows::Upper => sides[i + j * rows].clone(),
        Rows::Between if !held[i + j * rows] => sides[rows * cols + i + j * rows].clone(),
        Rows::Lower | Rows::Between => signed(&sides[i + j * rows], -1.0),
        Rows::SymmetricEquality => sides[packed(i, j)].clone(),
        Rows::SplitEquality
        | Rows::Semidefinite
        | Rows::Cone
        | Rows::ComplexEquality
        | Rows::HermitianEquality
        | Rows::HermitianSemidefinite
        | Rows::Coefficients { .. } => UNDEFINED,
    })
}

fn signed(range: &Range, sign: f64) -> Range {
    if sign > 0.0 { range.clone() } else { 0.0 - range.end()..=0.0 - range.start() }
}
