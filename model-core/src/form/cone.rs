//! The cones of the standard form.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// How far from 1 the weights of a mean may sum, beyond the rounding of the sum itself.
const SUM_SLACK: f64 = 1e-12;

fn sums_to_one(weights: &[f64]) -> bool {
    (weights.iter().sum::<f64>() - 1.0).abs() <= SUM_SLACK + weights.len() as f64 * f64::EPSILON
}

/// A convex cone that holds some consecutive entries of the slack s = b − Ax.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Cone {
    /// This many entries are zero.
    Zero(usize),
    /// This many entries are nonnegative.
    Nonnegative(usize),
    /// (t, x) with ‖x‖₂ ≤ t; the size counts t.
    SecondOrder(usize),
    /// (u, v, x) with ‖x‖₂² ≤ 2uv and u, v ≥ 0; the size counts u and v.
    RotatedSecondOrder(usize),
    /// A positive semidefinite matrix of this order. Entry (i, j), i ≤ j, is at j(j + 1)/2 + i, and is
    /// multiplied by √2 off the diagonal, so that inner products are those of the matrices.
    Semidefinite(usize),
    /// (x, y, z) with y·exp(x/y) ≤ z and y > 0, and the closure.
    Exponential,
    /// (x, y, z) with xᵃ·y¹⁻ᵃ ≥ |z| and x, y ≥ 0, for the exponent 0 < a < 1.
    Power(f64),
    /// (x, z) with Π xᵢ^aᵢ ≥ ‖z‖₂ and x ≥ 0. [`Cone::power_mean`] makes one from weights that are no constants.
    PowerMean {
        /// The exponents a, one for each entry of x. They are positive, and sum to 1.
        #[cfg_attr(feature = "serde", serde(deserialize_with = "read_weights"))]
        weights: Weights,
        /// The number of entries of z, at least 1.
        tail: usize,
    },
}

/// The alias keeps serde from borrowing them from its input.
type Weights = &'static [f64];

/// One lasting copy of each distinct list, so that a cone stays `Copy`.
fn intern(weights: Vec<f64>) -> Weights {
    static LISTS: Mutex<BTreeMap<Vec<u64>, Weights>> = Mutex::new(BTreeMap::new());
    let bits = weights.iter().map(|weight| weight.to_bits()).collect();
    LISTS.lock().unwrap_or_else(PoisonError::into_inner).entry(bits).or_insert_with(|| weights.leak())
}

#[cfg(feature = "serde")]
fn read_weights<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Weights, D::Error> {
    serde::Deserialize::deserialize(deserializer).map(intern)
}

/// A family of cones, which a back end has or lacks as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConeKind {
    /// Equalities.
    Zero,
    /// Linear inequalities.
    Nonnegative,
    /// Second-order cones, plain and rotated. A quadratic objective needs them too.
    SecondOrder,
    /// Matrix inequalities.
    Semidefinite,
    /// Exponential cones.
    Exponential,
    /// Power cones, of three entries and generalised.
    Power,
}

impl Cone {
    /// The generalised power cone whose exponents are these positive weights over their sum. Each distinct list
    /// of exponents stays in memory until the program ends.
    pub fn power_mean(weights: &[f64], tail: usize) -> Self {
        let total = if sums_to_one(weights) { 1.0 } else { weights.iter().map(|weight| weight.abs()).sum() };
        Self::PowerMean { weights: intern(weights.iter().map(|weight| weight / total).collect()), tail }
    }

    /// The number of rows that the cone takes.
    pub fn rows(&self) -> usize {
        match *self {
            Self::Zero(n) | Self::Nonnegative(n) | Self::SecondOrder(n) | Self::RotatedSecondOrder(n) => n,
            Self::Semidefinite(n) => n.saturating_mul(n.saturating_add(1)) / 2,
            Self::Exponential | Self::Power(_) => 3,
            Self::PowerMean { weights, tail } => tail.saturating_add(weights.len()),
        }
    }

    /// The degree θ of the cone's barrier.
    pub fn degree(&self) -> usize {
        match *self {
            Self::Zero(_) => 0,
            Self::Nonnegative(n) | Self::Semidefinite(n) => n,
            Self::SecondOrder(_) | Self::RotatedSecondOrder(_) => 2,
            Self::Exponential | Self::Power(_) => 3,
            Self::PowerMean { weights, .. } => weights.len() + 1,
        }
    }

    /// The cone's family.
    pub fn kind(&self) -> ConeKind {
        match self {
            Self::Zero(_) => ConeKind::Zero,
            Self::Nonnegative(_) => ConeKind::Nonnegative,
            Self::SecondOrder(_) | Self::RotatedSecondOrder(_) => ConeKind::SecondOrder,
            Self::Semidefinite(_) => ConeKind::Semidefinite,
            Self::Exponential => ConeKind::Exponential,
            Self::Power(_) | Self::PowerMean { .. } => ConeKind::Power,
        }
    }

    /// Whether each row is a constraint of its own.
    pub fn is_linear(&self) -> bool {
        matches!(self, Self::Zero(_) | Self::Nonnegative(_))
    }

    pub(crate) fn is_valid(&self) -> bool {
        match *self {
            Self::SecondOrder(n) => n >= 1,
            Self::RotatedSecondOrder(n) => n >= 2,
            Self::Power(exponent) => exponent > 0.0 && exponent < 1.0,
            Self::PowerMean { weights, tail } => {
                tail >= 1 && sums_to_one(weights) && weights.iter().all(|&weight| weight > 0.0)
            }
            Self::Zero(_) | Self::Nonnegative(_) | Self::Semidefinite(_) | Self::Exponential => true,
        }
    }
}

impl fmt::Display for ConeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Zero => "zero",
            Self::Nonnegative => "nonnegative",
            Self::SecondOrder => "second-order",
            Self::Semidefinite => "semidefinite",
            Self::Exponential => "exponential",
            Self::Power => "power",
        })
    }
}
