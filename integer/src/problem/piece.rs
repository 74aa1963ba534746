//! A small cone on single variables, and its cuts.

use std::ops::Range;

use dikin_core::Point;
use dikin_simplex::Interval;

use super::{Row, Terms};
use crate::cones::{Shape, square_tangent};

/// `shift`, plus a multiple of one variable if there is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) term: Option<(usize, f64)>,
    pub(crate) shift: f64,
}

impl Entry {
    fn value(self, x: &[f64]) -> f64 {
        self.term.map_or(0.0, |(j, factor)| factor * x[j]) + self.shift
    }

    pub(crate) fn range(self, bounds: &[Interval]) -> Interval {
        self.term.map_or(Interval::point(0.0), |(j, factor)| bounds[j].times(factor)).plus(self.shift)
    }
}

/// Where a piece comes from, which says how a solution of the form gives its tangent.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// The cone on these rows.
    Cone(Range<usize>),
    /// One square of a split cone, whose tangent has the ratio −z[`row`]/z[`head`].
    Share { row: usize, head: usize },
    /// One square of the objective: that of this combination of the form's variables.
    Square(Terms),
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) shape: Shape,
    pub(crate) entries: Vec<Entry>,
    pub(crate) source: Source,
}

impl Piece {
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.entries.iter().filter_map(|entry| Some(entry.term?.0))
    }

    /// If the piece is w² ≤ 2cv for a constant c, and w is zero in the `trial` of a binary, then c can vanish there too.
    /// The relaxation of this perspective is far tighter (Frangioni and Gentile). Says whether it applies.
    pub(crate) fn take_perspective(&mut self, trial: &[Interval], binary: usize, bounds: Interval) -> bool {
        let is_off = self.shape == Shape::Rotated && self.entries[2].range(trial) == Interval::point(0.0);
        let heads = self.entries.iter_mut().take(2).filter(|_| is_off && bounds.width() == 1.0);
        let Some(constant) = heads.into_iter().find(|entry| entry.term.is_none() && entry.shift > 0.0) else {
            return false;
        };
        let off = trial[binary].lower;
        let factor = if off == bounds.lower { constant.shift } else { -constant.shift };
        *constant = Entry { term: Some((binary, factor)), shift: -factor * off };
        true
    }

    /// The cut normalᵀs ≥ 0, as a row with an upper side.
    fn cut(&self, normal: &[f64]) -> Row {
        let weighted = || self.entries.iter().zip(normal);
        let terms = weighted().filter_map(|(entry, z)| entry.term.map(|(j, factor)| (j, -z * factor)));
        Row::new(terms.collect(), Interval::at_most(weighted().map(|(entry, z)| z * entry.shift).sum()))
    }

    pub(crate) fn outline(&self) -> impl Iterator<Item = Row> + '_ {
        self.shape.outline().into_iter().map(|normal| self.cut(&normal))
    }

    /// Cuts that `x` violates by more than the share `least` of their terms.
    pub(crate) fn separate(&self, x: &[f64], least: f64, cuts: &mut Vec<Row>) {
        let s: Vec<f64> = self.entries.iter().map(|entry| entry.value(x)).collect();
        let excess = |normal: &[f64]| -normal.iter().zip(&s).map(|(z, s)| z * s).sum::<f64>();
        let depth = |normal: &[f64]| {
            let slopes = self.entries.iter().zip(normal).filter_map(|(entry, z)| Some(entry.term?.1 * z));
            excess(normal) / slopes.map(|slope| slope * slope).sum::<f64>().sqrt().max(f64::MIN_POSITIVE)
        };
        for normal in self.shape.separate(&s, depth) {
            if excess(&normal) > least * normal.iter().zip(&s).map(|(z, s)| (z * s).abs()).sum::<f64>() {
                cuts.push(self.cut(&normal));
            }
        }
    }

    /// The cuts at an optimum of a conic subproblem, or from its certificate, if that gives the piece a multiplier
    /// above `least`. With them the linear relaxation proves what the subproblem did (Coey, Lubin and Vielma).
    pub(crate) fn support(&self, point: &Point, least: f64, cuts: &mut Vec<Row>) {
        let z = &point.z;
        match &self.source {
            Source::Cone(rows) if z[rows.clone()].iter().any(|z| z.abs() > least) => {
                cuts.extend(self.shape.sharpen(&z[rows.clone()]).iter().map(|normal| self.cut(normal)));
            }
            &Source::Share { row, head } if z[row].abs() > least => {
                cuts.push(self.cut(&square_tangent(-z[row] / z[head])))
            }
            Source::Square(terms) if !point.x.is_empty() => {
                cuts.push(self.cut(&square_tangent(terms.iter().map(|&(j, a)| a * point.x[j]).sum())));
            }
            Source::Cone(_) | Source::Share { .. } | Source::Square(_) => {}
        }
    }
}
