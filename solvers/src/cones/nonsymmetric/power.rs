//! The three-dimensional power cone.

use std::array::from_fn;

use super::{Derivatives, LogTerm, Symmetry, Triple, Vector};

/// |w| ≤ p = xᵃy¹⁻ᵃ, with the barrier −log(p − w) − log(p + w) − (1 − a) log x − a log y.
#[derive(Clone, Copy)]
pub(crate) struct Power {
    pub(crate) exponent: f64,
}

impl Power {
    fn mean(&self, x: f64, y: f64) -> f64 {
        y * (x / y).powf(self.exponent)
    }

    fn dual_mean(&self, z: Vector) -> f64 {
        self.mean(z[0] / self.exponent, z[1] / (1.0 - self.exponent))
    }
}

impl Triple for Power {
    const HEADS: std::ops::Range<usize> = 0..2;
    type Local = PowerAt;

    fn maps(&self) -> Symmetry {
        Symmetry::Mean(self.exponent)
    }

    fn centre(&self) -> Vector {
        [(1.0 + self.exponent).sqrt(), (2.0 - self.exponent).sqrt(), 0.0]
    }

    fn inside(&self, [x, y, w]: Vector) -> bool {
        x > 0.0 && y > 0.0 && (x.min(y) > 2.0 * w.abs() || self.mean(x, y) > w.abs())
    }

    fn inside_dual(&self, z: Vector) -> bool {
        self.inside([z[0] / self.exponent, z[1] / (1.0 - self.exponent), z[2]])
    }

    fn at(&self, [x, y, w]: Vector) -> PowerAt {
        PowerAt { a: self.exponent, x, y, w, p: self.mean(x, y) }
    }

    fn shadow(&self, z: Vector) -> Vector {
        // With u = 1 − w²/p² = 1 − e⁻ᵗ, the equations reduce to one that is concave and rising in t, so
        // Newton's method climbs to its root from margin/2.
        let (a, b) = (self.exponent, 1.0 - self.exponent);
        let margin = (2.0 * (self.dual_mean(z) / z[2].abs()).ln()).min(100.0);
        let (first, second) = (0.5 * b / a, 0.5 * a / b);
        let mut t = 0.5 * margin;
        let mut u = -(-t).exp_m1();
        for _ in 0..20 {
            let error = t + 2.0 * (a * (first * u).ln_1p() + b * (second * u).ln_1p()) - margin;
            let change = error / (1.0 + (1.0 - u) * (b / (1.0 + first * u) + a / (1.0 + second * u)));
            t -= change;
            u = -(-t).exp_m1();
            if change.abs() <= 1e-7 * t {
                break;
            }
        }
        let (x, y) = ((2.0 * a / u + b) / z[0], (2.0 * b / u + a) / z[1]);
        [x, y, -0.5 * z[2] * u * self.mean(x, y).powi(2)]
    }
}

/// The barrier at a point, in the coordinates (Δx/x, Δy/y, Δw).
pub(crate) struct PowerAt {
    a: f64,
    x: f64,
    y: f64,
    w: f64,
    p: f64,
}

impl PowerAt {
    fn divided(&self, v: Vector) -> Vector {
        [v[0] / self.x, v[1] / self.y, v[2]]
    }

    fn terms(&self) -> [LogTerm; 2] {
        let Self { a, w, p, .. } = *self;
        [-1.0, 1.0].map(|sign| LogTerm {
            psi: p + sign * w,
            gradient: [p * a, p * (1.0 - a), sign],
            curvature: p * a * (1.0 - a),
            bend: [1.0, -1.0, 0.0],
        })
    }

    /// The weights of −log x and −log y.
    fn weights(&self) -> Vector {
        [1.0 - self.a, self.a, 0.0]
    }
}

impl Derivatives for PowerAt {
    fn value(&self) -> f64 {
        let Self { a, x, y, w, p } = *self;
        -(p - w).ln() - (p + w).ln() - (1.0 - a) * x.ln() - a * y.ln()
    }

    fn descent(&self) -> Vector {
        let ([below, above], weights) = (self.terms(), self.weights());
        self.divided(from_fn(|i| below.gradient[i] / below.psi + above.gradient[i] / above.psi + weights[i]))
    }

    #[cfg(test)]
    fn hessian(&self, v: Vector) -> Vector {
        let (v, weights) = (self.divided(v), self.weights());
        let [below, above] = self.terms().map(|term| term.hessian(v));
        self.divided(from_fn(|i| below[i] + above[i] + weights[i] * v[i]))
    }

    fn inverse_hessian(&self, v: Vector) -> Vector {
        // Without w, and in the basis (1, 1), (1 − a, −a), the large terms are on the diagonal.
        let Self { a, x, y, w, p } = *self;
        let (b, psi, squares) = (1.0 - a, (p - w) * (p + w), p * p + w * w);
        let coupling = 2.0 * p * p * w / squares;
        let right = [v[0] * x + v[1] * y + coupling * v[2], b * v[0] * x - a * v[1] * y];
        let (first, second) =
            (2.0 * p * p / squares + 1.0, 2.0 * p * p * a * b / psi + a * a * a + b * b * b);
        let inverse = 1.0 / (first * second - (b - a) * (b - a));
        let along = (second * right[0] - (b - a) * right[1]) * inverse;
        let across = (first * right[1] - (b - a) * right[0]) * inverse;
        [
            x * (along + b * across),
            y * (along - a * across),
            coupling * along + 0.5 * v[2] * psi * psi / squares,
        ]
    }

    fn third(&self, u: Vector, v: Vector) -> Vector {
        let (u, v, a, weights) = (self.divided(u), self.divided(v), self.a, self.weights());
        let (bu, bv, curvature) = (u[0] - u[1], v[0] - v[1], self.p * a * (1.0 - a));
        let p_third =
            [u[0] * bv + v[0] * bu - a * bu * bv, -u[1] * bv - v[1] * bu - (1.0 - a) * bu * bv, 0.0];
        let [below, above] =
            self.terms().map(|term| term.third(u, v, p_third.map(|entry| curvature * entry)));
        self.divided(from_fn(|i| below[i] + above[i] - 2.0 * weights[i] * u[i] * v[i]))
    }
}
