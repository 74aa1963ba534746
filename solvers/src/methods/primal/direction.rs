//! Newton directions, for any weights a and b of the objective and the barrier.
//!
//! ```text
//! (P + ν/R²)Δx + Aᵀz = −a(Px + c) − bν(x − x̄)/R²
//!     AΔx + Δs − rΔu = b + ur − Ax − s
//!                  z = −ν(b∇F + ∇²F·Δs)
//!                rᵀz = aM − νθ(b − Δu/u)/u
//! ```

use super::InteriorPoint;
use crate::vector::{add_scaled, dot, norm_inf, set_scaled};

const MOST_SOLVES: usize = 5;
/// A residual is refined until it could move the gap by only this share of ν.
const HARMLESS: f64 = 1e-2;
const EXACT: f64 = 1e-9;

/// The weights of the terms that a direction descends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TermWeights {
    pub(crate) objective: f64,
    /// Of the artificial variable's cost.
    pub(crate) penalty: f64,
    pub(crate) barrier: f64,
}

impl TermWeights {
    /// The whole centring problem.
    pub(crate) const NEWTON: Self = Self { objective: 1.0, penalty: 1.0, barrier: 1.0 };
    /// Towards the least point of Dikin's ellipsoid.
    pub(crate) const AFFINE: Self = Self { objective: 1.0, penalty: 1.0, barrier: 0.0 };
    /// Towards the analytic centre.
    pub(crate) const CENTRING: Self = Self { objective: 0.0, penalty: 0.0, barrier: 1.0 };
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Direction {
    pub(crate) x: Vec<f64>,
    pub(super) s: Vec<f64>,
    /// −ν∇²F·Δs, and in the equalities their multipliers.
    pub(super) response: Vec<f64>,
    /// Δu/u
    pub(super) artificial: f64,
    pub(crate) weights: TermWeights,
    /// The largest residual of the constraints' equations.
    pub(super) miss: f64,
}

impl Direction {
    /// Adds a multiple of another direction from the same point.
    pub(crate) fn add(&mut self, scale: f64, other: &Self) {
        add_scaled(&mut self.x, scale, &other.x);
        add_scaled(&mut self.s, scale, &other.s);
        add_scaled(&mut self.response, scale, &other.response);
        self.artificial += scale * other.artificial;
        self.weights.objective += scale * other.weights.objective;
        self.weights.penalty += scale * other.weights.penalty;
        self.weights.barrier += scale * other.weights.barrier;
        self.miss += scale.abs() * other.miss;
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.x.iter_mut().chain(&mut self.s).chain(&mut self.response).for_each(|entry| *entry *= factor);
        let TermWeights { objective, penalty, barrier } = &mut self.weights;
        [objective, penalty, barrier, &mut self.artificial].into_iter().for_each(|entry| *entry *= factor);
        self.miss *= factor.abs();
        self
    }
}

impl InteriorPoint {
    /// The direction from the point of the last linearisation. One that weighs the objective or the
    /// penalty also removes what rounding has left of the constraints.
    pub(crate) fn direction(&mut self, weights: TermWeights) -> Direction {
        let mut f = vec![0.0; self.x.len()];
        set_scaled(&mut f, -weights.objective, &self.gradient);
        add_scaled(&mut f, -weights.barrier, &self.barrier_gradient);
        let (mut g, mut guess) = (vec![0.0; self.s.len()], Vec::new());
        if weights.objective != 0.0 || weights.penalty != 0.0 {
            g.copy_from_slice(&self.drift);
            guess.clone_from(&self.known_multipliers);
        }
        let mut direction = Direction { weights, ..self.solve(&f, &g, &guess) };
        if let Some(artificial) = &self.artificial {
            // The last equation, times u, says how much of the direction that removes u to add.
            let (u, weight) = (artificial.level, self.nu * self.theta());
            let pushed = weights.barrier * dot(&artificial.residual, &self.region.force)
                + dot(&artificial.residual, &direction.response);
            let resistance = u * dot(&artificial.residual, &artificial.removal.response).max(0.0);
            let pull = u * (weights.penalty * artificial.price - pushed) - weights.barrier * weight;
            direction.add(pull / (resistance + weight), &artificial.removal);
        }
        direction
    }

    /// The part of a direction that removes what rounding has left of the constraints.
    pub(crate) fn restoration(&mut self) -> Direction {
        self.solve(&vec![0.0; self.x.len()], &self.drift.clone(), &[])
    }

    /// Solves the first three equations for Δu = 0 and the right sides f and g, with iterative refinement.
    /// `guess` has multipliers for the first rows.
    pub(super) fn solve(&mut self, f: &[f64], g: &[f64], guess: &[f64]) -> Direction {
        let zeros = |length| vec![0.0; length];
        let mut sum = Direction {
            x: zeros(f.len()),
            s: zeros(g.len()),
            response: zeros(g.len()),
            ..Direction::default()
        };
        sum.response[..guess.len()].copy_from_slice(guess);
        if guess.len() > self.region.problem.layout.equalities {
            self.region.slack_response(&sum.response, &mut sum.s);
        }
        // Without a force, the direction is there to meet the constraints, however little it has to move.
        let allowed_miss = if norm_inf(f) == 0.0 { EXACT * norm_inf(g) } else { f64::INFINITY };
        let (rows, harmless) = (self.region.problem.rows(), HARMLESS * self.nu);
        let (size_x, size_z) = (1.0 + norm_inf(&self.x), 1.0 + norm_inf(&self.region.force));
        let mut last_energy = f64::INFINITY;
        for solves in 0..=MOST_SOLVES {
            let (ax, atz) = self.region.multiply(&sum.x, &sum.response);
            let (px, stiffness) = (self.region.curve(&sum.x), self.nu * self.tether.stiffness());
            let mut dual: Vec<f64> = (0..f.len()).map(|j| f[j] - px[j] - atz[j]).collect();
            add_scaled(&mut dual, -stiffness, &sum.x[..self.tether.scalars]);
            let mut primal: Vec<f64> = (0..g.len()).map(|i| g[i] - ax[i] - sum.s[i]).collect();
            if solves > 0 {
                // A matrix's ΔS is formed from Δx, and so has no residual.
                primal[rows..].fill(0.0);
                sum.miss = norm_inf(&primal);
                let is_harmless = (sum.miss * size_z).max(norm_inf(&dual) * size_x) <= harmless;
                if solves == MOST_SOLVES || (is_harmless && sum.miss <= allowed_miss) {
                    break;
                }
            }
            let (mut x, mut response) = (dual.clone(), primal.clone());
            let s = self.region.solve(&mut x, &mut response);
            let energy = dot(&x, &dual).abs() + dot(&response, &primal).abs();
            if solves > 1 && energy >= last_energy {
                break;
            }
            sum.add(1.0, &Direction { x, s, response, ..Direction::default() });
            if solves > 1 && energy > 0.5 * last_energy {
                break;
            }
            last_energy = energy;
        }
        sum
    }

    /// The inner product of Newton's matrix over ν, in which Dikin's ellipsoid is the unit ball.
    pub(crate) fn inner(&self, a: &Direction, b: &Direction) -> f64 {
        let curved = dot(&a.x, &self.region.curve(&b.x)) - dot(&a.s, &b.response);
        curved / self.nu + self.tether.product(&a.x, &b.x) + self.theta() * a.artificial * b.artificial
    }
}
