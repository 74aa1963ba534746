//! The Nesterov–Todd scaling of second-order cones: H = W² = η²(2wwᵀ − J), and λ = Wz = W⁻¹s.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use dikin_kernels::ldl::Node;

use super::SecondOrder;
use crate::cones::{Aim, Band, Barrier, Graph, OnBoundary, Pair, Scaling, Steps};
use crate::vector::{add_scaled, dot};

/// Larger cones enter the Newton matrix as a diagonal and two extra nodes.
const LARGEST_DENSE: usize = 5;

/// One cone. Its algebra is done in a frame of its own, in which it is plain: a rotated cone is first
/// boosted so that its two leading entries are alike, and then turned.
#[derive(Clone)]
struct Boosted {
    kind: SecondOrder,
    rows: Range<usize>,
    boost: f64,
    eta: f64,
    determinant_s: f64,
    determinant_z: f64,
}

#[inline(always)]
fn turn(a: f64, b: f64) -> (f64, f64) {
    ((a + b) * FRAC_1_SQRT_2, (a - b) * FRAC_1_SQRT_2)
}

impl Boosted {
    #[inline(always)]
    fn slack_into_frame(&self, s: &[f64], local: &mut [f64]) {
        local.copy_from_slice(s);
        if self.kind == SecondOrder::Rotated {
            (local[0], local[1]) = turn(s[0] / self.boost, s[1] * self.boost);
        }
    }

    #[inline(always)]
    fn multiplier_into_frame(&self, z: &[f64], local: &mut [f64]) {
        local.copy_from_slice(z);
        if self.kind == SecondOrder::Rotated {
            (local[0], local[1]) = turn(z[0] * self.boost, z[1] / self.boost);
        }
    }

    /// The two leading entries of a slack, out of the frame.
    #[inline(always)]
    fn head_out_of_frame(&self, first: f64, second: f64) -> (f64, f64) {
        if self.kind == SecondOrder::Plain {
            return (first, second);
        }
        let (u, v) = turn(first, second);
        (u * self.boost, v / self.boost)
    }

    #[inline(always)]
    fn slack_out_of_frame(&self, s: &mut [f64]) {
        if self.kind == SecondOrder::Rotated {
            (s[0], s[1]) = self.head_out_of_frame(s[0], s[1]);
        }
    }

    /// v ← Wv, or W⁻¹v.
    #[inline(always)]
    fn scale(&self, w: &[f64], v: &mut [f64], inverse: bool) {
        let (sign, factor) = if inverse { (-1.0, 1.0 / self.eta) } else { (1.0, self.eta) };
        let along = sign * dot(&w[1..], &v[1..]);
        let tail = sign * (v[0] + along / (1.0 + w[0]));
        v[0] = factor * (w[0] * v[0] + along);
        v[1..].iter_mut().zip(&w[1..]).for_each(|(v, w)| *v = factor * (*v + tail * w));
    }

    /// Sets `a` to W⁻¹Δs and `b` to WΔz.
    #[inline(always)]
    fn scale_direction(&self, w: &[f64], direction: Pair, a: &mut [f64], b: &mut [f64]) {
        self.slack_into_frame(direction.s, a);
        self.scale(w, a, true);
        self.multiplier_into_frame(direction.z, b);
        self.scale(w, b, false);
    }

    /// v ← W(λ⁻¹∘v), out of the frame: a change of the products as a change of q.
    #[inline(always)]
    fn products_to_q(&self, w: &[f64], lambda: &[f64], v: &mut [f64]) {
        let head = SecondOrder::Plain.form(lambda, v) / (self.determinant_s * self.determinant_z).sqrt();
        let inverse = 1.0 / lambda[0];
        v[0] = head;
        v[1..].iter_mut().zip(&lambda[1..]).for_each(|(v, lambda)| *v = (*v - head * lambda) * inverse);
        self.scale(w, v, false);
        self.slack_out_of_frame(v);
    }
}

/// out = weight·(a∘b), the Jordan product.
#[inline(always)]
fn jordan_product(a: &[f64], b: &[f64], weight: f64, out: &mut [f64]) {
    out[0] = weight * dot(a, b);
    (1..out.len()).for_each(|i| out[i] = weight * (a[0] * b[i] + b[0] * a[i]));
}

/// Runs `$body` with the cone's rows, compiled apart for the commonest sizes so that its loops unroll.
macro_rules! with_rows {
    ($cone:expr, |$rows:ident| $body:block) => {{
        let start = $cone.rows.start;
        match $cone.rows.len() {
            3 => {
                let $rows = start..start + 3;
                $body
            }
            4 => {
                let $rows = start..start + 4;
                $body
            }
            _ => {
                let $rows = $cone.rows.clone();
                $body
            }
        }
    }};
}

#[derive(Default)]
pub(super) struct SecondOrderScaling {
    cones: Vec<Boosted>,
    w: Vec<f64>,
    lambda: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl SecondOrderScaling {
    pub(super) fn push(&mut self, kind: SecondOrder, size: usize) {
        let rows = self.w.len()..self.w.len() + size;
        [&mut self.w, &mut self.lambda].into_iter().for_each(|vector| vector.resize(rows.end, 0.0));
        self.scratch.iter_mut().for_each(|vector| vector.resize(size.max(vector.len()), 0.0));
        self.cones.push(Boosted { kind, rows, boost: 1.0, eta: 1.0, determinant_s: 1.0, determinant_z: 1.0 });
    }
}

impl Scaling for SecondOrderScaling {
    fn degree(&self) -> usize {
        self.cones.len()
    }

    fn unit(&self, e: &mut [f64]) {
        self.cones.iter().for_each(|cone| cone.kind.interior_point(&mut e[cone.rows.clone()]));
    }

    fn update(&mut self, at: Pair) -> Result<(), OnBoundary> {
        for cone in &mut self.cones {
            with_rows!(cone, |rows| {
                let Pair { s, z } = at.part(&rows);
                (cone.determinant_s, cone.determinant_z) = (cone.kind.form(s, s), cone.kind.form(z, z));
                if !(s[0] > 0.0 && z[0] > 0.0 && cone.determinant_s > 0.0 && cone.determinant_z > 0.0) {
                    return Err(OnBoundary);
                }
                if cone.kind == SecondOrder::Rotated {
                    cone.boost = (s[0] * z[1] / (s[1] * z[0])).sqrt().sqrt();
                }
                let (norm_s, norm_z) = (cone.determinant_s.sqrt(), cone.determinant_z.sqrt());
                let (inverse_s, inverse_z) = (1.0 / norm_s, 1.0 / norm_z);
                let gamma = (0.5 + 0.5 * (dot(s, z) * inverse_s * inverse_z).max(1.0)).sqrt();
                cone.eta = (norm_s * inverse_z).sqrt();

                // w and λ hold s and z until each entry is replaced.
                let (w, lambda) = (&mut self.w[rows.clone()], &mut self.lambda[rows]);
                cone.slack_into_frame(s, w);
                cone.multiplier_into_frame(z, lambda);
                let (s0, z0, size) = (w[0] * inverse_s, lambda[0] * inverse_z, cone.eta * norm_z);
                let (half, share) = (0.5 / gamma, size / (s0 + z0 + 2.0 * gamma));
                for (w, lambda) in w[1..].iter_mut().zip(&mut lambda[1..]) {
                    let (s, z) = (*w * inverse_s, *lambda * inverse_z);
                    (*w, *lambda) = ((s - z) * half, ((gamma + z0) * s + (gamma + s0) * z) * share);
                }
                (w[0], lambda[0]) = ((1.0 + dot(&w[1..], &w[1..])).sqrt(), gamma * size);
            });
        }
        Ok(())
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        for cone in &self.cones {
            with_rows!(cone, |rows| {
                let (w, out) = (&self.w[rows.clone()], &mut out[rows.clone()]);
                cone.multiplier_into_frame(&v[rows], out);
                let (along, factor) = (2.0 * dot(w, out), cone.eta * cone.eta);
                out[0] = -out[0];
                out.iter_mut().zip(w).for_each(|(out, w)| *out = factor * (*out + along * w));
                cone.slack_out_of_frame(out);
            });
        }
    }

    fn describe(&self, graph: &mut Graph) {
        for cone in &self.cones {
            if cone.rows.len() <= LARGEST_DENSE {
                graph.push_clique(cone.rows.len());
            } else {
                let extra = graph.first_extra + graph.extra_nodes.len();
                graph.extra_nodes.extend([true, false].map(|positive| Node { positive, weak: false }));
                cone.rows
                    .clone()
                    .for_each(|_| graph.push(Node { positive: false, weak: false }, extra..extra + 2));
            }
        }
    }

    fn write(&self, diagonal: &mut [f64], edges: &mut [f64]) -> usize {
        let mut written = 0;
        for cone in &self.cones {
            let (w, diagonal) = (&self.w[cone.rows.clone()], &mut diagonal[cone.rows.clone()]);
            let write = if w.len() <= LARGEST_DENSE { write_dense } else { write_low_rank };
            written += write(cone, w, diagonal, &mut edges[written..]);
        }
        written
    }

    fn aim(&mut self, at: Pair, predictor: Pair, aim: Aim, q: &mut [f64]) {
        let [a, b] = &mut self.scratch;
        for cone in &self.cones {
            with_rows!(cone, |rows| {
                let (w, q) = (&self.w[rows.clone()], &mut q[rows.clone()]);
                let (a, b) = (&mut a[..q.len()], &mut b[..q.len()]);
                cone.scale_direction(w, predictor.part(&rows), a, b);
                jordan_product(a, b, aim.second_order, q);
                q[0] -= aim.mu;
                cone.products_to_q(w, &self.lambda[rows.clone()], q);
                add_scaled(q, 1.0, &at.s[rows]);
            });
        }
    }

    fn recentre(&mut self, _: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        let [a, b] = &mut self.scratch;
        for cone in &self.cones {
            with_rows!(cone, |rows| {
                let (w, lambda, q) =
                    (&self.w[rows.clone()], &self.lambda[rows.clone()], &mut q[rows.clone()]);
                let (a, b) = (&mut a[..q.len()], &mut b[..q.len()]);
                cone.scale_direction(w, direction.part(&rows), a, b);
                for i in 0..q.len() {
                    (a[i], b[i]) = (lambda[i] + trial.primal * a[i], lambda[i] + trial.dual * b[i]);
                }
                // The product's two eigenvalues are treated as two products of the orthant.
                jordan_product(a, b, 1.0, q);
                let spread = dot(&q[1..], &q[1..]).sqrt();
                let (upper, lower) = (band.excess(q[0] + spread), band.excess(q[0] - spread));
                if upper == 0.0 && lower == 0.0 {
                    q.fill(0.0);
                    continue;
                }
                let tail = if spread > 0.0 { 0.5 * (upper - lower) / spread } else { 0.0 };
                q[0] = 0.5 * (upper + lower);
                q[1..].iter_mut().for_each(|q| *q *= tail);
                cone.products_to_q(w, lambda, q);
            });
        }
    }

    fn longest_steps(&self, at: Pair, direction: Pair, mut limit: Steps) -> Steps {
        for cone in &self.cones {
            with_rows!(cone, |rows| {
                let (at, direction) = (at.part(&rows), direction.part(&rows));
                limit.primal =
                    cone.kind.step_to_boundary(at.s, cone.determinant_s, direction.s, limit.primal);
                limit.dual = cone.kind.step_to_boundary(at.z, cone.determinant_z, direction.z, limit.dual);
            });
        }
        limit
    }
}

fn write_dense(cone: &Boosted, local_w: &[f64], diagonal: &mut [f64], edges: &mut [f64]) -> usize {
    let mut w = [0.0; LARGEST_DENSE];
    w[..local_w.len()].copy_from_slice(local_w);
    cone.slack_out_of_frame(&mut w);
    let factor = cone.eta * cone.eta;
    let mut written = 0;
    for i in 0..diagonal.len() {
        diagonal[i] = -factor * (2.0 * w[i] * w[i] + 1.0);
        (0..i).for_each(|j| edges[written + j] = -2.0 * factor * w[i] * w[j]);
        written += i;
    }
    // The leading block of J.
    match cone.kind {
        SecondOrder::Plain => diagonal[0] += 2.0 * factor,
        SecondOrder::Rotated => {
            (0..2).for_each(|i| diagonal[i] = -2.0 * factor * w[i] * w[i]);
            edges[0] += factor;
        }
    }
    written
}

/// 2wwᵀ − J = I + (ρ² − 1)ppᵀ − (1 − ρ⁻²)mmᵀ, with ρ = w₀ + ‖w₁‖ and p, m = (1, ±w₁/‖w₁‖)/√2.
fn write_low_rank(cone: &Boosted, w: &[f64], diagonal: &mut [f64], edges: &mut [f64]) -> usize {
    let norm = dot(&w[1..], &w[1..]).sqrt();
    let (rho, inverse_norm) = (w[0] + norm, if norm > 0.0 { 1.0 / norm } else { 0.0 });
    let added = cone.eta * (norm * rho).sqrt();
    let removed = added / rho;
    let (edges, _) = edges[..2 * w.len()].as_chunks_mut::<2>();
    for (edge, w) in edges.iter_mut().zip(w) {
        *edge = [added * w * inverse_norm, -removed * w * inverse_norm];
    }
    for (k, head) in [added, removed].into_iter().enumerate() {
        (edges[0][k], edges[1][k]) = cone.head_out_of_frame(head, edges[1][k]);
    }
    diagonal.fill(-cone.eta * cone.eta);
    diagonal[0] *= cone.boost * cone.boost;
    diagonal[1] /= cone.boost * cone.boost;
    2 * w.len()
}
