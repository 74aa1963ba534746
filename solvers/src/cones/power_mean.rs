//! The generalised power cone, Π xᵢ^aᵢ ≥ ‖z‖, with the barrier of Roy and Xiao (2022):
//! F = −log ζ − Σ(1 − aᵢ) log xᵢ, where ζ = φ − w, φ = Π xᵢ^2aᵢ and w = ‖z‖².

use std::ops::Range;

use super::nonsymmetric::{CENTRAL, ROUGH_PRECISION, STEP_PRECISION, search};
use super::{Aim, Band, Barrier, Graph, Nonlinear, OnBoundary, Pair, Runs, Scaling, Steps, Symmetry};
use crate::vector::{add_scaled, dot, set_scaled};

/// The most Newton steps that find a shadow. They rise to it, and five or six are usual.
const MOST_SHADOW_STEPS: usize = 50;

#[derive(Clone, Copy)]
pub(super) struct PowerMean {
    pub(super) weights: &'static [f64],
    pub(super) size: usize,
}

/// A point by its entries, so that one along a direction needs no storage.
trait Entries: Fn(usize) -> f64 + Copy {}
impl<F: Fn(usize) -> f64 + Copy> Entries for F {}

fn along<'a>(from: &'a [f64], step: f64, direction: &'a [f64]) -> impl Entries + 'a {
    move |i| from[i] + step * direction[i]
}

impl PowerMean {
    fn sum(&self, term: impl Fn(usize, f64) -> f64) -> f64 {
        self.weights.iter().enumerate().map(|(i, &a)| term(i, a)).sum()
    }

    fn tail_product(&self, u: impl Entries, v: impl Entries) -> f64 {
        (self.weights.len()..self.size).map(|i| u(i) * v(i)).sum()
    }

    /// φ and w, if the point is strictly inside.
    fn squares(&self, s: impl Entries) -> Option<(f64, f64)> {
        let (phi, w) = ((2.0 * self.sum(|i, a| a * s(i).ln())).exp(), self.tail_product(s, s));
        (phi > w && phi.is_finite()).then_some((phi, w))
    }

    /// The same in the dual cone, which is this one with xᵢ/aᵢ for xᵢ.
    fn dual_squares(&self, z: impl Entries) -> Option<(f64, f64)> {
        self.squares(|i| z(i) / self.weights.get(i).unwrap_or(&1.0))
    }

    fn at<S: Entries>(self, s: S) -> Option<Local<S>> {
        self.squares(s).map(|(phi, w)| Local { cone: self, s, phi, w, zeta: phi - w })
    }

    /// The point at which −∇F is `z`. There u = ζ/φ = 1 − e⁻ᵗ, where t solves a concave equation.
    fn shadow(self, z: impl Entries) -> Option<impl Entries> {
        let (mean, tail) = self.dual_squares(z)?;
        let margin = (mean / tail).ln().min(-f64::EPSILON.ln() + 2.0 * self.sum(|_, a| -a * a.ln()));
        let rise = |a: f64, u: f64| (1.0 - a) * u / (2.0 * a);
        let mut t = margin / self.weights.len() as f64;
        for _ in 0..MOST_SHADOW_STEPS {
            let u = -(-t).exp_m1();
            let shortfall = margin - t - 2.0 * self.sum(|_, a| a * rise(a, u).ln_1p());
            let step = shortfall / (1.0 + (1.0 - u) * self.sum(|_, a| (1.0 - a) / (1.0 + rise(a, u))));
            t += step;
            if step <= 4.0 * f64::EPSILON * t {
                break;
            }
        }
        let u = -(-t).exp_m1();
        let head = move |i: usize, a: f64| (2.0 * a / u + 1.0 - a) / z(i);
        let zeta = u * (2.0 * self.sum(|i, a| a * head(i, a).ln())).exp();
        Some(move |i| self.weights.get(i).map_or(-0.5 * zeta * z(i), |&a| head(i, a)))
    }

    /// The harmonic mean of what would be the products of a symmetric cone, or 0 outside.
    fn least_product(self, s: impl Entries, z: impl Entries) -> f64 {
        let (Some(local), Some(shadow)) = (self.at(s), self.shadow(z)) else { return 0.0 };
        self.degree() as f64 / (0..self.size).map(|i| local.descent(i) * shadow(i)).sum::<f64>()
    }

    fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps, precision: f64) -> Steps {
        let primal = |step| self.squares(along(at.s, step, direction.s)).is_some();
        let dual = |step| self.dual_squares(along(at.z, step, direction.z)).is_some();
        Steps { primal: search(primal, limit.primal, precision), dual: search(dual, limit.dual, precision) }
    }
}

/// F's derivatives at one point.
struct Local<S> {
    cone: PowerMean,
    s: S,
    phi: f64,
    w: f64,
    zeta: f64,
}

impl<S: Entries> Local<S> {
    /// −xᵢ·∂F/∂xᵢ
    fn pull(&self, a: f64) -> f64 {
        2.0 * a * self.phi / self.zeta + 1.0 - a
    }

    /// An entry of −∇F.
    fn descent(&self, i: usize) -> f64 {
        let entry = (self.s)(i);
        self.cone.weights.get(i).map_or(-2.0 * entry / self.zeta, |&a| self.pull(a) / entry)
    }

    /// Overwrites v with ∇²F⁻¹v. The Hessian is diagonal but for two terms of rank one.
    fn invert_hessian(&self, v: &mut [f64]) {
        let Self { cone, s, phi, w, zeta } = *self;
        let (total, outward) = (phi + w, cone.tail_product(s, |i| v[i]));
        let [kappa, epsilon] =
            [cone.sum(|_, a| a * a / self.pull(a)), cone.sum(|_, a| a * (1.0 - a) / self.pull(a))];
        let mean = cone.sum(|i, a| a * s(i) * v[i] / self.pull(a));
        let alpha = (mean * total + 2.0 * kappa * phi * outward) / (zeta + 2.0 * w * epsilon);
        let gamma = (4.0 * w * alpha / zeta + 2.0 * outward) * phi / total;
        for (i, v) in v.iter_mut().enumerate() {
            *v = match cone.weights.get(i) {
                Some(&a) => s(i) * (s(i) * *v + a * gamma) / self.pull(a),
                None => 0.5 * zeta * *v - s(i) * (zeta * outward - 2.0 * phi * alpha) / total,
            };
        }
    }

    /// ∇ζ·v, and ∇φ·v/φ.
    fn slopes(&self, v: &[f64]) -> (f64, f64) {
        let of_phi = self.cone.sum(|i, a| 2.0 * a * v[i] / (self.s)(i));
        (self.phi * of_phi - 2.0 * self.cone.tail_product(self.s, |i| v[i]), of_phi)
    }

    /// Overwrites v with ∇³F[u, v].
    fn third(&self, u: &[f64], v: &mut [f64]) {
        let Self { cone, s, phi, zeta, .. } = *self;
        let ((gu, cu), (gv, cv)) = (self.slopes(u), self.slopes(v));
        let bend = cu * cv - cone.sum(|i, a| 2.0 * a * (u[i] / s(i)) * (v[i] / s(i)));
        let curvature = phi * bend - 2.0 * cone.tail_product(|i| u[i], |i| v[i]);
        let (gu, gv, along) = (gu / zeta, gv / zeta, (curvature - 2.0 * gu * gv / zeta) / zeta);
        for (i, v) in v.iter_mut().enumerate() {
            *v = match cone.weights.get(i) {
                Some(&a) => {
                    let (u, v) = (u[i] / s(i), *v / s(i));
                    let of_phi = bend - u * cv - v * cu + 2.0 * u * v;
                    let of_zeta = (cu - u) * gv + (cv - v) * gu + along - of_phi;
                    (2.0 * a * phi * of_zeta / zeta - 2.0 * (1.0 - a) * u * v) / s(i)
                }
                None => -2.0 * (u[i] * gv + *v * gu + s(i) * along) / zeta,
            };
        }
    }
}

impl Barrier for PowerMean {
    fn degree(&self) -> usize {
        self.weights.len() + 1
    }

    fn interior_point(&self, s: &mut [f64]) {
        s.fill(0.0);
        s.iter_mut().zip(self.weights).for_each(|(s, a)| *s = (1.0 + a).sqrt());
    }

    fn value(&mut self, s: &[f64]) -> Option<f64> {
        self.at(|i| s[i]).map(|local| -local.zeta.ln() - self.sum(|i, a| (1.0 - a) * s[i].ln()))
    }

    fn gradient(&mut self, s: &[f64], out: &mut [f64]) {
        if let Some(local) = self.at(|i| s[i]) {
            out.iter_mut().enumerate().for_each(|(i, out)| *out = -local.descent(i));
        }
    }

    /// ∇³F[s, v] = −2∇²F·v by homogeneity.
    #[cfg(test)]
    fn hessian_product(&mut self, s: &[f64], v: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(v).for_each(|(out, v)| *out = -0.5 * v);
        self.at(|i| s[i]).unwrap().third(s, out);
    }

    fn longest_step(&mut self, s: &[f64], ds: &[f64], limit: f64) -> f64 {
        search(|step| self.squares(along(s, step, ds)).is_some(), limit, STEP_PRECISION)
    }
}

impl Nonlinear for PowerMean {
    fn join(&self, size: usize, runs: &mut Runs) {
        let zeros = || vec![0.0; size];
        let secants = [(); 2].map(|()| Secant { s: zeros(), z: zeros(), partner: zeros() });
        let lower = vec![0.0; size * (size + 1) / 2];
        runs.push(size, Fit { cone: *self, squares: (1.0, 0.0), mu: 1.0, shadow: zeros(), secants, lower });
    }

    fn heads(&self) -> Range<usize> {
        0..self.weights.len()
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::Uniform
    }
}

/// A pair that H joins. It adds spᵀ + psᵀ to H, for its partner p.
struct Secant {
    s: Vec<f64>,
    z: Vec<f64>,
    partner: Vec<f64>,
}

/// H is the BFGS update of (μ∇²F)⁻¹ that takes z to s, and −∇F(s) to the shadow of z.
struct Fit {
    cone: PowerMean,
    squares: (f64, f64),
    mu: f64,
    shadow: Vec<f64>,
    /// The iterate, and its distance from the central path.
    secants: [Secant; 2],
    /// The lower triangle of H, by rows.
    lower: Vec<f64>,
}

impl Fit {
    fn local(&self) -> Local<impl Entries + '_> {
        let (phi, w) = self.squares;
        Local { cone: self.cone, s: |i| self.secants[0].s[i], phi, w, zeta: phi - w }
    }

    /// Overwrites v with Hv.
    fn multiply(&self, v: &mut [f64]) {
        let shares = self.secants.each_ref().map(|secant| [dot(&secant.partner, v), dot(&secant.s, v)]);
        self.multiply_central(v);
        for (secant, [of_s, of_partner]) in self.secants.iter().zip(shares) {
            add_scaled(v, of_s, &secant.s);
            add_scaled(v, of_partner, &secant.partner);
        }
    }

    /// Overwrites v with H₀v, for H₀ = (μ∇²F)⁻¹.
    fn multiply_central(&self, v: &mut [f64]) {
        self.local().invert_hessian(v);
        v.iter_mut().for_each(|v| *v /= self.mu);
    }

    /// Expands H = Σ wssᵀ + PᵀH₀P, with P = I − Σ wzsᵀ and these weights w. Applied as a product, its rounding
    /// would not be symmetric, and of size ε/μ².
    fn find_partners(&mut self, weights: [f64; 2]) {
        for k in 0..2 {
            let mut partner = std::mem::take(&mut self.secants[k].partner);
            set_scaled(&mut partner, -weights[k], &self.secants[k].z);
            self.multiply_central(&mut partner);
            let mut shares = [0, 1].map(|l| -0.5 * weights[l] * dot(&self.secants[l].z, &partner));
            shares[k] += 0.5 * weights[k];
            (0..2).for_each(|l| add_scaled(&mut partner, shares[l], &self.secants[l].s));
            self.secants[k].partner = partner;
        }
    }
}

impl Scaling for Fit {
    fn degree(&self) -> usize {
        self.cone.degree()
    }

    fn unit(&self, e: &mut [f64]) {
        self.cone.interior_point(e);
    }

    fn update(&mut self, at: Pair) -> Result<(), OnBoundary> {
        let local = self.cone.at(|i| at.s[i]).ok_or(OnBoundary)?;
        let shadow = self.cone.shadow(|i| at.z[i]).ok_or(OnBoundary)?;
        let product = dot(at.s, at.z);
        (self.squares, self.mu) = ((local.phi, local.w), product / self.degree() as f64);
        let [iterate, off] = &mut self.secants;
        for i in 0..self.cone.size {
            (iterate.s[i], iterate.z[i]) = (at.s[i], at.z[i]);
            (off.s[i], off.z[i]) = (at.s[i] - self.mu * shadow(i), at.z[i] - self.mu * local.descent(i));
        }
        let distance = dot(&off.s, &off.z);
        self.find_partners([
            product.recip(),
            if distance > CENTRAL * self.mu { distance.recip() } else { 0.0 },
        ]);

        let mut row = std::mem::take(&mut self.shadow);
        for i in 0..row.len() {
            row.fill(0.0);
            row[i] = 1.0;
            self.multiply(&mut row);
            self.lower[i * (i + 1) / 2..][..=i].copy_from_slice(&row[..=i]);
        }
        row.iter_mut().enumerate().for_each(|(i, entry)| *entry = shadow(i));
        self.shadow = row;
        Ok(())
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(v);
        self.multiply(out);
    }

    fn describe(&self, graph: &mut Graph) {
        graph.push_clique(self.cone.size);
    }

    fn write(&self, diagonal: &mut [f64], edges: &mut [f64]) -> usize {
        let mut written = 0;
        for (i, diagonal) in diagonal.iter_mut().enumerate() {
            let row = &self.lower[written + i..][..=i];
            edges[written..][..i].iter_mut().zip(row).for_each(|(edge, h)| *edge = -h);
            (*diagonal, written) = (-row[i], written + i);
        }
        written
    }

    fn aim(&mut self, at: Pair, predictor: Pair, aim: Aim, q: &mut [f64]) {
        q.iter_mut().zip(predictor.z).for_each(|(q, dz)| *q = -0.5 * aim.second_order * dz);
        self.local().invert_hessian(q);
        self.local().third(predictor.s, q);
        self.multiply(q);
        add_scaled(q, 1.0, at.s);
        add_scaled(q, -aim.mu, &self.shadow);
    }

    fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        let reach = self.cone.longest_steps(at, direction, trial, ROUGH_PRECISION);
        let lift = band.lift(trial, reach, || self.cone.least_product(|i| at.s[i], |i| at.z[i]));
        q.iter_mut().zip(&self.shadow).for_each(|(q, shadow)| *q = -lift * shadow);
    }

    fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps {
        self.cone.longest_steps(at, direction, limit, STEP_PRECISION)
    }

    fn needs_centrality(&self) -> bool {
        true
    }

    fn stays_central(&self, at: Pair, direction: Pair, steps: Steps, floor: f64) -> bool {
        let (s, z) = (along(at.s, steps.primal, direction.s), along(at.z, steps.dual, direction.z));
        self.cone.least_product(s, z) >= floor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shadow_inverts_the_gradient_and_the_third_derivative_is_the_hessians_slope() {
        let mut cone = PowerMean { weights: &[0.05, 0.6, 0.35], size: 5 };
        let (u, v) = ([0.3, -1.0, 0.2, 0.5, -0.7], [1.0, 0.4, -0.6, 0.1, 0.9]);
        for s in [[0.4, 2.0, 1.1, 0.9, -0.8], [3.0, 0.2, 1.0, 0.0, 0.0]] {
            let local = cone.at(|i| s[i]).unwrap();
            let shadow = cone.shadow(|i| local.descent(i)).unwrap();
            let [mut third, mut ahead, mut behind] = [v; 3];
            local.third(&u, &mut third);
            cone.hessian_product(&[0, 1, 2, 3, 4].map(along(&s, 1e-6, &u)), &v, &mut ahead);
            cone.hessian_product(&[0, 1, 2, 3, 4].map(along(&s, -1e-6, &u)), &v, &mut behind);
            for i in 0..5 {
                assert!((shadow(i) - s[i]).abs() < 1e-11, "{} for {}", shadow(i), s[i]);
                assert!(((ahead[i] - behind[i]) / 2e-6 - third[i]).abs() < 1e-6 * (1.0 + third[i].abs()));
            }
        }
    }
}
