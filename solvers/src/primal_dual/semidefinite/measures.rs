//! How far an iterate is from an optimum, and how near to a certificate.

use dikin_kernels::dense::dot;

use super::problem::{Equations, Side};
use super::unknowns::Unknowns;

/// The sums over all cones. Pairs are in the order primal, dual.
#[derive(Debug, Default)]
pub(super) struct Tally {
    /// The residual Ku + q + Σ σ⟨Aᵢ, Y⟩.
    pub(super) equations: Unknowns,
    pub(super) complementarity: f64,
    /// Σ ⟨C, Y⟩ and Σ ⟨R, Y⟩ over the cones of each side.
    costs: [f64; 2],
    shifts: [f64; 2],
    /// The largest residual, constant and value.
    residuals: [f64; 2],
    constants: [f64; 2],
    sizes: [f64; 2],
}

/// The state of an iterate. Pairs are in the order primal, dual.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Measures {
    pub(super) objective: f64,
    pub(super) complementarity: f64,
    /// The residuals, over the size of the data and of the iterate, and over that of the data alone.
    pub(super) residuals: [f64; 2],
    pub(super) raw_residuals: [f64; 2],
    /// The largest entries of the iterate.
    pub(super) sizes: [f64; 2],
    /// The size of the terms in the residuals.
    pub(super) terms: [f64; 2],
    /// How far the gap and the residuals can move the objective, over 1 + |objective|.
    pub(super) gap: f64,
    /// An estimate of the checker's overall error.
    pub(super) error: f64,
    /// The relative errors of x as an improving ray, and of z as a proof of infeasibility.
    pub(super) ray_errors: [f64; 2],
}

impl Tally {
    pub(super) fn new(count: usize) -> Self {
        Self { equations: Unknowns::zeros(count), ..Self::default() }
    }

    /// Starts afresh with the terms that no cone gives.
    pub(super) fn begin(&mut self, equations: &Equations, u: &Unknowns) {
        *self = Self { equations: std::mem::take(&mut self.equations), ..Self::default() };
        self.equations.assign(&equations.linear);
        equations.add_coupling(&mut self.equations, u);
    }

    /// Adds a cone with the coordinates of C and R, the samples of Y, and the largest entry of Y.
    pub(super) fn add_cone(
        &mut self,
        side: Side,
        [constant, residual]: [&[f64]; 2],
        outer: &[f64],
        outer_size: f64,
    ) {
        let [own, other] = side.orient([0, 1]);

        self.costs[own] += dot(constant, outer);
        self.shifts[own] += dot(residual, outer);
        self.residuals[own] = self.residuals[own].max(largest(residual));
        self.constants[own] = self.constants[own].max(largest(constant));
        self.sizes[other] = self.sizes[other].max(outer_size);
    }

    pub(super) fn finish(&self, equations: &Equations, u: &[f64], typical: [f64; 2]) -> Measures {
        let split = equations.variables.len();
        let [(x, z), (c, minus_b), (dual_rows, primal_rows)] =
            [u, &equations.linear, &self.equations[..]].map(|vector| vector.split_at(split));
        let quadratic = equations.coupling.iter().filter(|entry| entry.0.max(entry.1) < split);
        let curvature: f64 =
            quadratic.map(|&(i, j, p)| if i == j { 1.0 } else { 2.0 } * p * x[i] * x[j]).sum();
        let (cost, support) = (dot(c, x) + self.costs[1], self.costs[0] - dot(minus_b, z));
        let objective = 0.5 * curvature + cost + equations.offset;
        let gap = (curvature + cost + support).abs();

        let violations =
            [self.residuals[0].max(largest(primal_rows)), self.residuals[1].max(largest(dual_rows))];
        let data = [self.constants[0].max(largest(minus_b)), self.constants[1].max(largest(c))];
        let sizes = [self.sizes[0].max(largest(x)), self.sizes[1].max(largest(z))];
        let terms = [0, 1].map(|k| typical[k].min(1.0) + sizes[k] + data[k].min(typical[k]));
        let residuals = [0, 1].map(|k| violations[k] / terms[k]);
        let shifts = [self.shifts[0] - dot(primal_rows, z), self.shifts[1] + dot(dual_rows, x)];
        let shift = gap.max(self.complementarity).max(largest(&shifts)) / (1.0 + objective.abs());
        let products: f64 = u.iter().zip(&equations.linear).map(|(u, q)| (u * q).abs()).sum();
        let gap_terms = 1.0 + curvature + products + self.costs[0].abs() + self.costs[1].abs();
        let error = largest(&residuals).max(gap / gap_terms).max(shift / 50.0);
        let gains = [-cost, -support];
        Measures {
            objective,
            complementarity: self.complementarity,
            residuals,
            raw_residuals: [0, 1].map(|k| violations[k] / typical[k]),
            sizes,
            terms,
            gap: shift,
            error: if (objective + gap + self.complementarity).is_finite() { error } else { f64::INFINITY },
            ray_errors: [0, 1].map(|k| {
                if gains[k] > 0.0 {
                    (violations[k] + data[k].min(typical[k])) * typical[1 - k] / gains[k]
                } else {
                    f64::INFINITY
                }
            }),
        }
    }
}

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}
