//! Derivatives between the slots of the tape and the variables of the form.
//!
//! A change of the form's numbers disturbs the optimality conditions by f = −(ΔP x + Δc + ΔAᵀz) and g = Δb − ΔA x.

use super::DerivativeError;
use super::chain::Chain;
use super::optimum::Linearised;
use super::symmetric::arbitrary;
use crate::model::block::Holds;
use crate::model::parameters::Destination;
use crate::scope::Weight;
use crate::{Model, Point, SparseMatrix};

/// A number of the form, by row and column.
#[derive(Clone, Copy)]
enum Place {
    Matrix(usize, usize),
    RightSide(usize),
    Cost(usize),
    Quadratic(usize, usize),
    Offset,
}

/// Which derivative is wanted.
#[derive(Clone, Copy)]
pub(super) enum Question {
    Forward,
    Backward,
    Objective,
}

impl Question {
    /// What the answer has an entry for.
    pub(super) fn answered_in(self) -> Holds {
        match self {
            Self::Forward => Holds::Variables,
            Self::Backward | Self::Objective => Holds::Parameters,
        }
    }
}

pub(super) struct Engine {
    optimum: Linearised,
    chain: Chain,
    places: Vec<(Place, Weight)>,
    f: Vec<f64>,
    g: Vec<f64>,
    sign: f64,
    pub(super) is_unique: bool,
}

impl Engine {
    pub(super) fn new(Model { form, parameters, .. }: &Model) -> Result<Self, DerivativeError> {
        let column = |matrix: &SparseMatrix, k: usize| matrix.starts.partition_point(|&start| start <= k) - 1;
        let place = |destination| match destination {
            Destination::Matrix(k) => Place::Matrix(form.a.rows[k], column(&form.a, k)),
            Destination::RightSide { row, .. } => Place::RightSide(row as usize),
            Destination::Cost(j) => Place::Cost(j),
            Destination::Quadratic(k) => Place::Quadratic(form.p.rows[k], column(&form.p, k)),
            Destination::Offset => Place::Offset,
        };
        Ok(Self {
            optimum: Linearised::new(form).map_err(|_| DerivativeError::TooLarge)?,
            chain: Chain::new(parameters),
            places: parameters
                .writes()
                .iter()
                .map(|write| (place(write.destination), write.weight))
                .collect(),
            f: vec![0.0; form.variables()],
            g: vec![0.0; form.rows()],
            sign: form.sense.sign(),
            is_unique: false,
        })
    }

    /// Does the work that all derivatives at one answer share.
    pub(super) fn linearise(&mut self, model: &Model, answer: &Point) {
        self.optimum.settle(&model.form, answer);
        self.is_unique = self.chain.linearise(&model.parameters.values)
            && self.optimum.is_smooth
            && !self.optimum.has_tie(model.ledger.unknowns())
            && (!self.optimum.is_singular() || self.follows_every_change(model));
    }

    /// Rows that depend on each other do no harm unless a parameter can set them at odds.
    fn follows_every_change(&mut self, model: &Model) -> bool {
        self.chain.rates.fill(0.0);
        let slots = model.ledger.parameters.iter().flat_map(|parameter| parameter.block.range());
        slots.for_each(|slot| self.chain.rates[slot] = arbitrary(slot));
        self.disturb();
        self.optimum.can_meet(&mut self.f, &mut self.g)
    }

    /// A number for each variable of the form or each slot of the tape: the question before
    /// [`answer`](Self::answer), and the answer after it.
    pub(super) fn numbers(&mut self, holds: Holds) -> &mut [f64] {
        match holds {
            Holds::Variables => &mut self.f,
            Holds::Parameters => &mut self.chain.rates,
        }
    }

    pub(super) fn answer(&mut self, question: Question) {
        match question {
            Question::Forward => {
                self.disturb();
                self.optimum.solve(&mut self.f, &mut self.g);
            }
            Question::Backward => {
                self.g.fill(0.0);
                self.optimum.solve(&mut self.f, &mut self.g);
                let (Point { x, z }, u, y) = (&self.optimum.point, &self.f, &self.g);
                gather(&mut self.chain, &self.places, |place| match place {
                    Place::Matrix(i, j) => -(u[j] * z[i] + y[i] * x[j]),
                    Place::RightSide(i) => y[i],
                    Place::Cost(j) => -u[j],
                    Place::Quadratic(i, j) => -(u[i] * x[j] + if i == j { 0.0 } else { u[j] * x[i] }),
                    Place::Offset => 0.0,
                });
            }
            // The optimum is stationary, so only the Lagrangian's own slope counts.
            Question::Objective => {
                let (Point { x, z }, sign) = (&self.optimum.point, self.sign);
                gather(&mut self.chain, &self.places, |place| match place {
                    Place::Matrix(i, j) => sign * z[i] * x[j],
                    Place::RightSide(i) => -sign * z[i],
                    Place::Cost(j) => sign * x[j],
                    Place::Quadratic(i, j) => sign * x[i] * x[j] * if i == j { 0.5 } else { 1.0 },
                    Place::Offset => sign,
                });
            }
        }
    }

    /// From the rates of the parameters, finds f and g.
    fn disturb(&mut self) {
        let Self { optimum: Linearised { point: Point { x, z }, .. }, chain, places, f, g, .. } = self;
        chain.push();
        f.fill(0.0);
        g.fill(0.0);
        for &(place, weight) in &*places {
            let rate = weight.value(&chain.rates);
            match place {
                Place::Matrix(i, j) => (f[j], g[i]) = (f[j] - rate * z[i], g[i] - rate * x[j]),
                Place::RightSide(i) => g[i] += rate,
                Place::Cost(j) => f[j] -= rate,
                Place::Quadratic(i, j) => {
                    f[i] -= rate * x[j];
                    f[j] -= if i == j { 0.0 } else { rate * x[i] };
                }
                Place::Offset => {}
            }
        }
    }
}

/// From the slope in each number of the form, finds those in the parameters.
fn gather(chain: &mut Chain, places: &[(Place, Weight)], slope: impl Fn(Place) -> f64) {
    chain.rates.fill(0.0);
    places
        .iter()
        .for_each(|&(place, weight)| chain.rates[weight.slot.index()] += weight.scale * slope(place));
    chain.pull();
}
