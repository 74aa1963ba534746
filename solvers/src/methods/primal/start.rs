//! The first iterate: the user's x or a least-squares one, with its slack moved well into the cones.

use dikin_core::ConicForm;

use super::iterate::{Artificial, Tether};
use super::region::Region;
use super::{Direction, InteriorPoint};
use crate::cones::OnBoundary;
use crate::scaling::{Equilibration, FAR};
use crate::setback::Setback;
use crate::supervise::Supervisor;
use crate::vector::{add_scaled, norm_inf};

/// A user's point counts as inside if it is this far from the boundary, and meets the equalities this well.
const INSIDE: f64 = 1e-6;
const ON_EQUALITIES: f64 = 1e-12;
/// The least shift of a user's point that is not inside.
const NUDGE: f64 = 1e-2;
/// The size of the first multipliers where the objective suggests none.
const LEAST_MULTIPLIER: f64 = 1e-2;
/// M over the price that the first multipliers put on u.
const PRICE: f64 = 300.0;

/// Which guess at the sizes of the answer a start makes. Too small a guess costs many more steps than
/// too large a one, but a large one costs digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guess {
    First,
    Second,
}

struct Sizes {
    /// The shift of the least-squares slack over its violation.
    depth: f64,
    /// ν over the balanced one.
    multipliers: f64,
    /// R over the size of the start.
    radius: f64,
}

impl Guess {
    fn sizes(self, has_matrices: bool) -> Sizes {
        match (self, has_matrices) {
            (Self::First, false) | (Self::Second, true) => {
                Sizes { depth: 3.0, multipliers: 1.0, radius: 300.0 }
            }
            (Self::Second, false) => Sizes { depth: 300.0, multipliers: 100.0, radius: 300.0 },
            // Newton's method is slowest to leave the boundary of a matrix inequality.
            (Self::First, true) => Sizes { depth: 300.0, multipliers: 1.0, radius: 30.0 },
        }
    }
}

impl InteriorPoint {
    /// The memory for `form`. [`start`](Self::start) places the point.
    pub(crate) fn new(form: &ConicForm, guess: Guess, supervisor: &Supervisor) -> Result<Self, Setback> {
        let effort = if guess == Guess::First { Equilibration::Quick } else { Equilibration::Thorough };
        let mut region = Region::new(form, effort, supervisor)?;
        region.is_wary = guess == Guess::Second;
        let x = vec![0.0; region.c.len()];
        let (scalars, traces) =
            (region.problem.variables(), region.matrices.traces(&region.problem, x.len()));
        Ok(Self {
            s: region.unit(),
            barrier: 0.0,
            nu: 1.0,
            artificial: None,
            tether: Tether { anchor: x.clone(), radius: FAR, scalars, traces },
            known_multipliers: Vec::new(),
            gradient: Vec::new(),
            barrier_gradient: Vec::new(),
            drift: Vec::new(),
            region,
            x,
        })
    }

    /// Places the point, and chooses ν, M and R. `given` has values for the form's first variables.
    pub(crate) fn start(&mut self, given: Option<&[f64]>, guess: Guess) -> Result<(), OnBoundary> {
        let Sizes { depth, multipliers, radius } = guess.sizes(self.region.problem.has_blocks());
        match given {
            Some(values) => {
                self.region.problem.scale_variables(values, &mut self.x);
                self.region.matrices.read(&self.region.problem, values, &mut self.x);
            }
            None => self.fit_least_squares()?,
        }
        let (slack, unit) = (self.region.slack(&self.x), self.region.unit());
        let mut inset = slack.clone();
        add_scaled(&mut inset, -INSIDE, &unit);
        let shift = match given {
            Some(_) if self.region.barrier(&inset).is_some() => 0.0,
            Some(_) => (2.0 * self.violation(&slack, &unit)).max(NUDGE),
            None => depth * self.violation(&slack, &unit).max(1.0),
        };
        self.s.copy_from_slice(&slack);
        self.s[..self.region.problem.layout.equalities].fill(0.0);
        add_scaled(&mut self.s, shift, &unit);
        self.barrier = self.region.barrier(&self.s).ok_or(OnBoundary)?;

        let size = shift.max(norm_inf(&self.x)).max(1.0);
        (self.tether.anchor, self.tether.radius) = (self.x.clone(), radius * size);
        self.nu = shift.max(1.0);
        self.linearise()?;
        let least = LEAST_MULTIPLIER * if shift > 0.0 { shift } else { INSIDE };
        self.nu = multipliers * self.balanced_nu().max(least);

        let residual: Vec<f64> = self.s.iter().zip(&slack).map(|(s, slack)| s - slack).collect();
        if norm_inf(&residual) > ON_EQUALITIES * size {
            let price = PRICE * self.nu * self.theta();
            self.artificial = Some(Artificial { residual, level: 1.0, price, removal: Direction::default() });
        }
        Ok(())
    }

    /// The x that meets the equalities with the least slacks.
    fn fit_least_squares(&mut self) -> Result<(), OnBoundary> {
        let mut target = self.region.b.clone();
        for i in self.region.problem.layout.linear_rows().filter(|&i| self.region.b[i] > FAR) {
            (self.s[i], target[i]) = (target[i], 0.0);
        }
        self.region.barrier(&self.s).ok_or(OnBoundary)?;
        self.linearise()?;
        self.x = self.solve(&vec![0.0; self.x.len()], &target, &[]).x;
        Ok(())
    }

    /// The least τ ≥ 0 that puts `slack` + τ·`unit` in the cones, roughly.
    fn violation(&mut self, slack: &[f64], unit: &[f64]) -> f64 {
        self.region.barrier(unit);
        1.0 / self.region.longest_step(unit, slack, 1.0 / INSIDE)
    }
}
