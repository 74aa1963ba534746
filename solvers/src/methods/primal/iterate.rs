//! A point strictly inside the cones, with the artificial variable and the tether that go with it.

use super::region::Region;
use super::{Direction, TermWeights};
use crate::cones::OnBoundary;
use crate::vector::{add_scaled, dot, norm_inf};

/// u is removed if the boundary lies this many full steps away.
const ROOM_TO_LAND: f64 = 1.2;
/// The share of u·r that the step that removes u may leave behind.
const LANDING_ERROR: f64 = 1e-6;
/// At a centre the constraints alone put a price below M/2 on u, and stretch the tether by less than θ.
/// Beyond these multiples, it is the objective that does.
const CHEAP: f64 = 10.0;
const TAUT: f64 = 4.0;
/// A tether that is stretched less than this can be moved without harm to the centring.
const SLACK: f64 = 1e-2;

pub(super) struct Artificial {
    /// r
    pub(super) residual: Vec<f64>,
    /// u
    pub(super) level: f64,
    /// M
    pub(super) price: f64,
    /// The shortest direction with Δu = −u.
    pub(super) removal: Direction,
}

/// The term ‖x − x̄‖²/2R². A matrix variable has its trace over R instead, which leaves its Hessian a product.
pub(super) struct Tether {
    /// x̄
    pub(super) anchor: Vec<f64>,
    pub(super) radius: f64,
    /// The number of variables before those of matrices, and the gradient of the traces.
    pub(super) scalars: usize,
    pub(super) traces: Vec<f64>,
}

impl Tether {
    pub(super) fn stiffness(&self) -> f64 {
        self.radius.powi(-2)
    }

    /// The Hessian's product with a and b.
    pub(super) fn product(&self, a: &[f64], b: &[f64]) -> f64 {
        self.stiffness() * dot(&a[..self.scalars], b)
    }
}

pub(crate) struct InteriorPoint {
    pub(super) region: Region,
    pub(super) x: Vec<f64>,
    pub(super) s: Vec<f64>,
    /// F(s)
    pub(super) barrier: f64,
    /// ν = 1/t
    pub(crate) nu: f64,
    pub(super) artificial: Option<Artificial>,
    pub(super) tether: Tether,
    pub(super) known_multipliers: Vec<f64>,
    /// The gradients of the objective and of ν times the barrier, at the last linearisation.
    pub(super) gradient: Vec<f64>,
    pub(super) barrier_gradient: Vec<f64>,
    /// b + ur − Ax − s, which only rounding and regularisation keep from zero.
    pub(super) drift: Vec<f64>,
}

impl InteriorPoint {
    /// Σθᵢ, but at least 1.
    pub(crate) fn theta(&self) -> f64 {
        self.region.degree.max(1) as f64
    }

    /// Whether the artificial variable is gone.
    pub(crate) fn is_feasible(&self) -> bool {
        self.artificial.is_none()
    }

    /// Whether all cones are equalities and linear inequalities.
    pub(crate) fn is_polyhedral(&self) -> bool {
        self.region.problem.is_polyhedral()
    }

    /// Factors Newton's equations at the present point and ν.
    pub(crate) fn linearise(&mut self) -> Result<(), OnBoundary> {
        let stiffness = self.nu * self.tether.stiffness();
        self.region.linearise(&self.s, self.nu, stiffness)?;
        self.gradient = self.region.gradient(&self.x);
        (self.drift, self.barrier_gradient) = self.region.multiply(&self.x, &self.region.force.clone());
        let pull = self.displacement();
        add_scaled(&mut self.barrier_gradient, stiffness, &pull[..self.tether.scalars]);
        add_scaled(&mut self.barrier_gradient, self.nu / self.tether.radius, &self.tether.traces);
        for ((drift, b), s) in self.drift.iter_mut().zip(&self.region.b).zip(&self.s) {
            *drift = b - *drift - s;
        }
        if let Some(mut artificial) = self.artificial.take() {
            add_scaled(&mut self.drift, artificial.level, &artificial.residual);
            let g: Vec<f64> = artificial.residual.iter().map(|r| -artificial.level * r).collect();
            artificial.removal =
                Direction { artificial: -1.0, ..self.solve(&vec![0.0; self.x.len()], &g, &[]) };
            self.artificial = Some(artificial);
        }
        Ok(())
    }

    /// Keeps a direction's multipliers as the guess for the next ones, from which regularisation then leaves
    /// little error. Where the barrier has weight, it gives the inequalities a better guess.
    pub(crate) fn remember_multipliers(&mut self, direction: &Direction) {
        let keeps_all = direction.weights.barrier == 0.0 && self.is_polyhedral() && self.is_feasible();
        let count = if keeps_all { self.s.len() } else { self.region.problem.layout.equalities };
        direction.response[..count].clone_into(&mut self.known_multipliers);
    }

    /// The step of infeasible-start Newton: `direction` with Δu = −u, or without one the shortest such step.
    /// It is taken only in full, and the result says whether it was.
    pub(crate) fn try_to_land(&mut self, direction: Option<&Direction>) -> Result<bool, OnBoundary> {
        let Some(Artificial { residual, level, removal, .. }) = &self.artificial else { return Ok(false) };
        if removal.miss > LANDING_ERROR * level * norm_inf(residual) {
            return Ok(false);
        }
        let mut landing = direction.unwrap_or(removal).clone();
        landing.add(1.0 + landing.artificial, removal);
        let room = ROOM_TO_LAND;
        if self.region.longest_step(&self.s, &landing.s, room) < room {
            return Ok(false);
        }
        let Some((s, barrier)) = self.probe(&landing, 1.0) else {
            return self.region.barrier(&self.s).map(|_| false).ok_or(OnBoundary);
        };
        self.accept(&landing, 1.0, s, barrier);
        self.artificial = None;
        Ok(true)
    }

    /// u, which starts at 1.
    pub(crate) fn artificial_level(&self) -> f64 {
        self.artificial.as_ref().map_or(0.0, |artificial| artificial.level)
    }

    /// Mu, the artificial variable's part in the objective.
    pub(crate) fn penalty(&self) -> f64 {
        self.artificial.as_ref().map_or(0.0, |artificial| artificial.price * artificial.level)
    }

    /// Whether, at a centre, M is too low to bring u down with ν.
    pub(crate) fn is_underpriced(&self) -> bool {
        self.penalty() > CHEAP * self.nu * self.theta()
    }

    pub(crate) fn raise_price(&mut self, factor: f64) {
        if let Some(artificial) = &mut self.artificial {
            artificial.price *= factor;
        }
    }

    /// For when rounding in a Schur complement seems to keep Newton's method from converging.
    pub(crate) fn damp(&mut self) {
        self.region.raise_shift();
    }

    /// x − x̄
    pub(crate) fn displacement(&self) -> Vec<f64> {
        self.x.iter().zip(&self.tether.anchor).map(|(x, anchor)| x - anchor).collect()
    }

    fn stretch(&self) -> f64 {
        let displacement = self.displacement();
        self.tether.product(&displacement, &displacement)
    }

    /// Whether the tether holds x back against the objective.
    pub(crate) fn is_held_back(&self) -> bool {
        self.stretch() + dot(&self.tether.traces, &self.x) / self.tether.radius > TAUT * self.theta()
    }

    pub(crate) fn lengthen_tether(&mut self, factor: f64) {
        self.tether.radius *= factor;
    }

    /// Moves a slack tether's anchor to x, so that it has no part in the centres of a bounded problem.
    pub(crate) fn follow_with_tether(&mut self) {
        if self.stretch() < SLACK {
            self.tether.anchor.copy_from_slice(&self.x);
        }
    }

    /// The ν at which the objective and the barrier pull about equally, from a linearisation at any ν.
    pub(crate) fn balanced_nu(&mut self) -> f64 {
        let descent = self.direction(TermWeights { objective: 1.0, ..TermWeights::default() });
        self.nu * (self.inner(&descent, &descent) / self.theta()).sqrt()
    }
}
