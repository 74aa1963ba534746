//! The scaling of a product of cones.

use std::ops::Range;

use dikin_core::{Cone, ConeKind};
use dikin_kernels::ldl::Node;

use super::orthant::OrthantScaling;
use super::second_order_scaling::SecondOrderScaling;
use super::triple::TripleScaling;
use super::{Band, Exponential, Graph, OnBoundary, Pair, Power, Scaling, SecondOrder, Steps};

/// The cones of rows that are laid out as equalities, then curved cones, then linear inequalities.
///
/// Its methods are those of [`Scaling`] on vectors of all these rows. They leave the equalities'
/// entries alone, where H is zero.
pub(crate) struct Scalings {
    equalities: usize,
    curved: Vec<(Range<usize>, Box<dyn Scaling>)>,
    linear_rows: Range<usize>,
    pub(crate) linear: OrthantScaling,
}

impl Scalings {
    /// `curved` holds second-order, exponential and power cones, best with each family together.
    pub(crate) fn new(equalities: usize, curved: &[Cone], inequalities: usize) -> Self {
        let mut end = equalities;
        let family = |cones: &[Cone]| {
            let start = end;
            end += cones.iter().map(Cone::rows).sum::<usize>();
            (start..end, family_of(cones))
        };
        let curved = curved.chunk_by(|a, b| a.kind() == b.kind()).map(family).collect();
        Self {
            equalities,
            curved,
            linear_rows: end..end + inequalities,
            linear: OrthantScaling::new(inequalities),
        }
    }

    fn families(&self) -> impl Iterator<Item = (&Range<usize>, &dyn Scaling)> {
        let curved = self.curved.iter().map(|(rows, family)| (rows, &**family));
        std::iter::once((&self.linear_rows, &self.linear as &dyn Scaling)).chain(curved)
    }

    fn families_mut(&mut self) -> impl Iterator<Item = (&Range<usize>, &mut (dyn Scaling + 'static))> {
        let curved = self.curved.iter_mut().map(|(rows, family)| (&*rows, &mut **family));
        std::iter::once((&self.linear_rows, &mut self.linear as &mut dyn Scaling)).chain(curved)
    }

    pub(crate) fn degree(&self) -> usize {
        self.families().map(|(_, family)| family.degree()).sum()
    }

    pub(crate) fn unit(&self, e: &mut [f64]) {
        self.families().for_each(|(rows, family)| family.unit(&mut e[rows.clone()]));
    }

    pub(crate) fn update(&mut self, at: Pair) -> Result<(), OnBoundary> {
        self.families_mut().try_for_each(|(rows, family)| family.update(at.part(rows)))
    }

    pub(crate) fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        self.families_mut().for_each(|(rows, family)| family.apply(&v[rows.clone()], &mut out[rows.clone()]));
    }

    /// Adds the nodes of the equalities and the curved cones. The Newton system places the linear rows.
    pub(crate) fn describe(&self, graph: &mut Graph) {
        (0..self.equalities).for_each(|_| graph.push(Node { positive: false, weak: true }, []));
        self.curved.iter().for_each(|(_, family)| family.describe(graph));
    }

    /// Writes −H for the rows of [`describe`](Self::describe).
    pub(crate) fn write(&self, diagonal: &mut [f64], edges: &mut [f64]) {
        diagonal[..self.equalities].fill(0.0);
        let mut written = 0;
        for (rows, family) in &self.curved {
            written += family.write(&mut diagonal[rows.clone()], &mut edges[written..]);
        }
    }

    pub(crate) fn aim(&mut self, at: Pair, predictor: Pair, weight: f64, mu: f64, q: &mut [f64]) {
        for (rows, family) in self.families_mut() {
            family.aim(at.part(rows), predictor.part(rows), weight, mu, &mut q[rows.clone()]);
        }
    }

    pub(crate) fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        for (rows, family) in self.families_mut() {
            family.recentre(at.part(rows), direction.part(rows), trial, band, &mut q[rows.clone()]);
        }
    }

    pub(crate) fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps {
        self.families().fold(limit, |limit, (rows, family)| {
            family.longest_steps(at.part(rows), direction.part(rows), limit)
        })
    }

    pub(crate) fn stays_central(&self, at: Pair, direction: Pair, steps: Steps, floor: f64) -> bool {
        self.families()
            .all(|(rows, family)| family.stays_central(at.part(rows), direction.part(rows), steps, floor))
    }
}

fn family_of(cones: &[Cone]) -> Box<dyn Scaling> {
    match cones[0].kind() {
        ConeKind::Exponential => Box::new(TripleScaling::new(cones.iter().map(|_| Exponential))),
        ConeKind::Power => Box::new(TripleScaling::new(cones.iter().filter_map(|cone| match *cone {
            Cone::Power(exponent) => Some(Power { exponent }),
            _ => None,
        }))),
        _ => Box::new(SecondOrderScaling::new(cones.iter().map(|cone| match *cone {
            Cone::RotatedSecondOrder(size) => (SecondOrder::Rotated, size),
            _ => (SecondOrder::Plain, cone.rows()),
        }))),
    }
}
