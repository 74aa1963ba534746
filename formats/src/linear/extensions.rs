//! What MPS and LP files state beyond linear rows, bounds and integers. Each part knows its line.

use super::{Linear, Ranged};
use crate::ReadErrorKind;
use crate::error::malformed;
use crate::reader::Context;
use crate::squares::{Product, merged};

#[derive(Clone, Debug, Default)]
pub(crate) struct Extensions {
    pub(crate) quadratic_rows: Vec<QuadraticRow>,
    pub(crate) semi_continuous: Vec<SemiContinuous>,
    pub(crate) sets: Vec<OrderedSet>,
    pub(crate) indicators: Vec<IndicatorRow>,
}

/// Products that add to the left side of a row.
#[derive(Clone, Debug)]
pub(crate) struct QuadraticRow {
    pub(crate) row: usize,
    pub(crate) products: Vec<Product>,
    pub(crate) line: usize,
}

/// A variable that may be 0 as well as between its bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SemiContinuous {
    pub(crate) column: usize,
    pub(crate) line: usize,
}

/// Variables of which at most `width` are not zero, and those are neighbours in the order of the weights.
#[derive(Clone, Debug)]
pub(crate) struct OrderedSet {
    pub(crate) name: String,
    pub(crate) width: usize,
    /// Each variable with its weight.
    pub(crate) members: Vec<(usize, f64)>,
    pub(crate) line: usize,
}

/// The widths of special ordered sets, as both formats spell them.
pub(crate) const SET_TYPES: &[(&str, usize)] = &[("S1", 1), ("S2", 2)];

/// A row that need hold only where a binary variable has one value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IndicatorRow {
    pub(crate) row: usize,
    pub(crate) binary: usize,
    pub(crate) value: bool,
    pub(crate) line: usize,
}

impl IndicatorRow {
    pub(crate) fn new(row: usize, binary: usize, value: f64, line: usize) -> Result<Self, ReadErrorKind> {
        if value != 0.0 && value != 1.0 {
            return Err(malformed!("an indicator compares a binary variable with 0 or 1, not with {value}"));
        }
        Ok(Self { row, binary, value: value == 1.0, line })
    }
}

impl Extensions {
    pub(crate) fn is_empty(&self) -> bool {
        self.quadratic_rows.is_empty() && !self.are_discrete()
    }

    /// Whether some become rows with a big-M.
    pub(crate) fn are_discrete(&self) -> bool {
        !(self.semi_continuous.is_empty() && self.sets.is_empty() && self.indicators.is_empty())
    }
}

impl Ranged {
    pub(super) fn free(&mut self) {
        (self.lower, self.upper) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    pub(super) fn widen_to_zero(&mut self) {
        (self.lower, self.upper) = (self.lower.min(0.0), self.upper.max(0.0));
    }
}

impl Linear {
    /// Puts the parts in one order and one spelling, however the file gave them.
    pub(super) fn tidy(&mut self) {
        let Extensions { quadratic_rows, semi_continuous, sets, indicators } = &mut self.extensions;
        indicators.sort_by_key(|indicator| indicator.row);
        self.integers.sort_unstable();
        self.integers.dedup();
        quadratic_rows.iter_mut().for_each(|row| row.products = merged(std::mem::take(&mut row.products)));
        quadratic_rows.retain(|row| !row.products.is_empty());
        quadratic_rows.sort_by_key(|row| row.row);
        semi_continuous.sort_by_key(|each| each.column);
        semi_continuous.dedup_by_key(|each| each.column);
        sets.iter_mut().for_each(|set| set.members.sort_by(|a, b| a.1.total_cmp(&b.1)));
    }

    /// Drops every demand that is not convex.
    pub(super) fn relax(&mut self, context: &mut Context) {
        let Extensions { semi_continuous, sets, indicators, .. } = &mut self.extensions;
        if let Some(first) = sets.first() {
            context.warn(first.line, "the relaxation has no special ordered sets");
        }
        if let Some(first) = indicators.first() {
            context.warn(first.line, "the relaxation has no indicator constraints");
        }
        self.integers.clear();
        sets.clear();
        semi_continuous.drain(..).for_each(|each| self.columns[each.column].widen_to_zero());
        indicators.drain(..).for_each(|indicator| self.rows[indicator.row].free());
    }

    /// The left side of each row.
    pub(crate) fn activities(&self, x: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut activities = vec![0.0; self.rows.len()];
        self.matrix.entries().for_each(|(i, j, a)| activities[i] += a * x(j));
        for QuadraticRow { row, products, .. } in &self.extensions.quadratic_rows {
            activities[*row] += products.iter().map(|&(i, j, value)| value * x(i) * x(j)).sum::<f64>();
        }
        activities
    }
}
