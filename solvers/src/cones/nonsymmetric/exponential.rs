//! The exponential cone.

use super::{Derivatives, LogTerm, Symmetry, Triple, Vector, dot};

/// y·exp(x/y) ≤ z, with the barrier −log ψ − log y − log z for ψ = y log(z/y) − x.
#[derive(Clone, Copy)]
pub(crate) struct Exponential;

impl Triple for Exponential {
    const HEADS: std::ops::Range<usize> = 2..3;
    type Local = ExponentialAt;

    fn maps(&self) -> Symmetry {
        Symmetry::Shear
    }

    fn centre(&self) -> Vector {
        [-0.827_838_399_065_678_6, 0.805_102_001_584_795_4, 1.290_927_709_856_958]
    }

    fn inside(&self, [x, y, z]: Vector) -> bool {
        y > 0.0 && z > 0.0 && y * (z / y).ln() - x > 0.0
    }

    fn inside_dual(&self, z: Vector) -> bool {
        z[0] < 0.0 && z[2] > 0.0 && dual_margin(z) > 0.0
    }

    fn at(&self, [x, y, z]: Vector) -> ExponentialAt {
        let log = (z / y).ln();
        let term = LogTerm {
            psi: y * log - x,
            gradient: [-1.0, y * (log - 1.0), y],
            curvature: y,
            bend: [0.0, 1.0, -1.0],
        };
        ExponentialAt { y, z, term }
    }

    fn shadow(&self, z: Vector) -> Vector {
        // With ω = −1/(z₀y), the equations reduce to ω + log(1 + ω) = margin. Halley's method solves it.
        let margin = dual_margin(z);
        let mut omega = margin * (margin + 8.0) / (margin + 16.0);
        for _ in 0..8 {
            let (error, inverse) = (omega + omega.ln_1p() - margin, 1.0 / (1.0 + omega));
            let change = error / (1.0 + inverse + 0.5 * error * inverse * inverse / (1.0 + inverse));
            omega -= change;
            if change.abs() <= 1e-5 * omega {
                break;
            }
        }
        let y = -1.0 / (z[0] * omega);
        let log = 1.0 - z[1] / z[0] - omega;
        [y * log + 1.0 / z[0], y, (1.0 + 1.0 / omega) / z[2]]
    }
}

fn dual_margin(z: Vector) -> f64 {
    1.0 - z[1] / z[0] + (-z[2] / z[0]).ln()
}

/// The barrier at a point, in the coordinates (Δx, Δy/y, Δz/z).
pub(crate) struct ExponentialAt {
    y: f64,
    z: f64,
    term: LogTerm,
}

impl ExponentialAt {
    fn divided(&self, v: Vector) -> Vector {
        [v[0], v[1] / self.y, v[2] / self.z]
    }
}

impl Derivatives for ExponentialAt {
    fn value(&self) -> f64 {
        -self.term.psi.ln() - self.y.ln() - self.z.ln()
    }

    fn descent(&self) -> Vector {
        let g = self.term.gradient.map(|entry| entry / self.term.psi);
        self.divided([g[0], g[1] + 1.0, g[2] + 1.0])
    }

    #[cfg(test)]
    fn hessian(&self, v: Vector) -> Vector {
        let v = self.divided(v);
        let h = self.term.hessian(v);
        self.divided([h[0], h[1] + v[1], h[2] + v[2]])
    }

    fn inverse_hessian(&self, v: Vector) -> Vector {
        // x appears only in ψ. Without it, the Hessian is the identity plus one term.
        let LogTerm { psi, gradient, .. } = self.term;
        let (a, b) = (v[1] * self.y + v[0] * gradient[1], v[2] * self.z + v[0] * gradient[2]);
        let (mean, spread) = (0.5 * (a + b), 0.5 * (a - b) * psi / (psi + 2.0 * self.y));
        let u = [0.0, mean + spread, mean - spread];
        [dot(gradient, u) + v[0] * psi * psi, u[1] * self.y, u[2] * self.z]
    }

    fn third(&self, u: Vector, v: Vector) -> Vector {
        let (u, v) = (self.divided(u), self.divided(v));
        let psi_third = [0.0, u[1] * v[1] - u[2] * v[2], 2.0 * u[2] * v[2] - u[1] * v[2] - u[2] * v[1]];
        let t = self.term.third(u, v, psi_third.map(|entry| self.y * entry));
        self.divided([t[0], t[1] - 2.0 * u[1] * v[1], t[2] - 2.0 * u[2] * v[2]])
    }
}
