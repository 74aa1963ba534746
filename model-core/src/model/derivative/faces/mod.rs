//! Splits a vector v into a slack s = Π(v) and a multiplier z = s − v, and describes the cones around them.
//!
//! Such a pair is complementary, whatever v is. A small change keeps it so if Δz is minus the gradient of
//!
//! ```text
//! min over α of ½ Σ (Δsᵢ − α·rayᵢ)² (1 − giveᵢ)/giveᵢ   subject to   normalᵀΔs = 0.
//! ```
//!
//! So a row with a give of 0 binds, one with 1 is loose, and what lies between is the boundary's curvature. A
//! semidefinite cone has this form in the basis of v's eigenvectors, without a ray or a normal.

mod exponential;
mod power;
mod second_order;
mod semidefinite;

use std::f64::consts::FRAC_1_SQRT_2;

use dikin_kernels::dense::dot;
pub(super) use semidefinite::Eigenbasis;

use crate::{Cone, ConicForm};

/// How near a scaled v may come to a kink of the projection before it counts as on it.
const KINK: f64 = 1e-9;

pub(super) struct Faces {
    pub(super) s: Vec<f64>,
    pub(super) give: Vec<f64>,
    pub(super) ray: Vec<f64>,
    pub(super) normal: Vec<f64>,
    /// One for each semidefinite cone.
    pub(super) bases: Vec<Eigenbasis>,
    /// Whether some cone binds with no force, or has lost strict complementarity in another way.
    pub(super) has_kink: bool,
}

impl Faces {
    pub(super) fn new(form: &ConicForm) -> Self {
        let [s, give, ray, normal] = [(); 4].map(|()| vec![0.0; form.rows()]);
        let basis =
            |cone: &Cone| if let Cone::Semidefinite(n) = *cone { Some(Eigenbasis::new(n)) } else { None };
        Self { s, give, ray, normal, bases: form.cones.iter().filter_map(basis).collect(), has_kink: false }
    }

    pub(super) fn project(&mut self, form: &ConicForm, v: &[f64]) {
        let mut bases = self.bases.iter_mut();
        self.has_kink = false;
        for (cone, rows) in form.blocks() {
            let [s, give, ray, normal] = [&mut self.s, &mut self.give, &mut self.ray, &mut self.normal]
                .map(|all| &mut all[rows.clone()]);
            let (face, v) = (&mut Face { s, give, ray, normal }, &v[rows]);
            self.has_kink |= match cone {
                Cone::Zero(_) => {
                    face.flat(v, |_| false);
                    false
                }
                Cone::Nonnegative(_) => {
                    face.flat(v, |i| v[i] > 0.0);
                    v.iter().any(|v| v.abs() < KINK)
                }
                Cone::SecondOrder(_) => second_order::project(&[1.0], v, face),
                Cone::RotatedSecondOrder(_) => second_order::project(&[FRAC_1_SQRT_2; 2], v, face),
                Cone::Semidefinite(_) => bases.next().is_some_and(|basis| basis.project(v, face)),
                Cone::Exponential => exponential::project([v[0], v[1], v[2]], face),
                Cone::Power(exponent) => power::project(&[exponent, 1.0 - exponent], v, face),
                Cone::PowerMean { weights, .. } => power::project(weights, v, face),
            };
        }
    }
}

/// One cone's rows of [`Faces`]. Each `project` fills them, and says whether v is on a kink.
struct Face<'a> {
    s: &'a mut [f64],
    give: &'a mut [f64],
    ray: &'a mut [f64],
    normal: &'a mut [f64],
}

impl Face<'_> {
    /// A face on which each row is either loose or binds.
    fn flat(&mut self, v: &[f64], is_loose: impl Fn(usize) -> bool) {
        for i in 0..v.len() {
            (self.s[i], self.give[i]) = if is_loose(i) { (v[i], 1.0) } else { (0.0, 0.0) };
        }
        self.ray.fill(0.0);
        self.normal.fill(0.0);
    }
}

/// Gives a vector the length 1 unless it is zero, and returns the length that it had.
fn normalise(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    if length > 0.0 {
        vector.iter_mut().for_each(|entry| *entry /= length);
    }
    length
}

/// Where a function rises through zero, by Newton's method within a bracket. `at` gives its value and slope.
fn root(mut low: f64, mut high: f64, at: impl Fn(f64) -> (f64, f64)) -> f64 {
    /// Enough for bisection alone to reach the last digit.
    const MOST_STEPS: usize = 100;
    let mut t = 0.0_f64.max(low).min(high);
    for _ in 0..MOST_STEPS {
        let (value, slope) = at(t);
        *(if value < 0.0 { &mut low } else { &mut high }) = t;
        let (newton, rounding) = (t - value / slope, 4.0 * f64::EPSILON * (1.0 + t.abs()));
        if (slope > 0.0 && (newton - t).abs() <= rounding) || high - low <= rounding {
            break;
        }
        t = if low < newton && newton < high { newton } else { 0.5 * (low + high) };
    }
    t
}
