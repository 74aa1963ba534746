//! The longest step α with I + αD ⪰ 0, from the least eigenvalue of D by Lanczos iteration.

use dikin_kernels::dense::{add_scaled, dot};

const MOST_STEPS: usize = 40;
/// A new vector this short, beside the eigenvalue, shows that the Krylov space is complete.
const EXHAUSTED: f64 = 1e-9;
/// An eigenvalue need be known only to this share of its distance from deciding the step.
const SLACK_SHARE: f64 = 0.05;

#[derive(Debug)]
pub(crate) struct Lanczos {
    vectors: [Vec<f64>; 4],
    /// Each diagonal entry of the tridiagonal matrix, with the square of the entry before it.
    tridiagonal: Vec<(f64, f64)>,
}

impl Lanczos {
    pub(super) fn new(order: usize) -> Self {
        Self { vectors: [(); 4].map(|()| vec![0.0; order]), tridiagonal: Vec::with_capacity(MOST_STEPS) }
    }

    /// `apply(out, x)` sets `out` to Dx, and may spoil `x`.
    pub(super) fn longest_step(
        &mut self,
        limit: f64,
        accuracy: f64,
        mut apply: impl FnMut(&mut [f64], &mut [f64]),
    ) -> f64 {
        let order = self.vectors[0].len();
        self.tridiagonal.clear();
        let [previous, current, next, spoilt] = &mut self.vectors;
        fill_irregularly(next);
        let mut length = dot(next, next).sqrt();
        let (mut least, mut change, mut calm_steps) = (0.0_f64, 0.0, 0);
        for step in 0..MOST_STEPS.min(order + 2) {
            std::mem::swap(previous, current);
            current.iter_mut().zip(&*next).for_each(|(current, next)| *current = next / length);
            spoilt.copy_from_slice(current);
            apply(next, spoilt);
            let coupling = if step == 0 { 0.0 } else { length };
            if step > 0 {
                add_scaled(next, -coupling, previous);
            }
            let diagonal = dot(next, current);
            add_scaled(next, -diagonal, current);
            length = dot(next, next).sqrt();
            if !length.is_finite() {
                return 0.0;
            }
            self.tridiagonal.push((diagonal, coupling * coupling));

            let above = if step == 0 { diagonal } else { least };
            let below = above.min(diagonal) - coupling;
            let estimate = least_eigenvalue(&self.tridiagonal, below, above, 0.1 * accuracy, limit.recip());
            (least, change) = (estimate, above - estimate);
            let scale = limit.recip().max(-least);
            if length <= EXHAUSTED * scale {
                change = 0.0;
                break;
            }
            let allowed = accuracy * scale + SLACK_SHARE * (scale + least);
            calm_steps = if step > 0 && change <= allowed { calm_steps + 1 } else { 0 };
            if calm_steps >= 2 {
                break;
            }
        }
        if (change - least) * limit > 1.0 { (change - least).recip() } else { limit }
    }
}

/// A fixed start that no structure of a matrix is likely to be orthogonal to.
fn fill_irregularly(vector: &mut [f64]) {
    let mut state = 0x9E37_79B9_7F4A_7C15_u64;
    for entry in vector {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let uniform = (state >> 40) as f64 / f64::from(1 << 24) - 0.5;
        *entry = uniform + 0.25_f64.copysign(uniform);
    }
}

/// Bisects on whether the shifted matrix is definite, to a fraction of the eigenvalue or of `floor`.
fn least_eigenvalue(
    tridiagonal: &[(f64, f64)],
    mut below: f64,
    mut above: f64,
    fraction: f64,
    floor: f64,
) -> f64 {
    let is_below = |shift: f64| {
        let mut pivot = 1.0;
        tridiagonal.iter().all(|(diagonal, square)| {
            pivot = diagonal - shift - square / pivot;
            pivot > 0.0
        })
    };
    while above - below > fraction * above.abs().max(floor) {
        let middle = 0.5 * (above + below);
        *(if is_below(middle) { &mut below } else { &mut above }) = middle;
    }
    above
}
