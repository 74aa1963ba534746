//! The curvature, monotonicity and sign of each atom that is not affine.

use crate::Atom;

/// The way in which a function bends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// Upwards.
    Convex,
    /// Downwards.
    Concave,
}

impl Curvature {
    /// The curvature of the negative.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Convex => Self::Concave,
            Self::Concave => Self::Convex,
        }
    }
}

/// How an atom moves as one argument grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Monotonicity {
    /// It never falls.
    Increasing,
    /// It never rises.
    Decreasing,
    /// It rises where the argument is nonnegative and falls where it is nonpositive.
    BySign,
    /// It does both, so the argument must be affine.
    Neither,
}

/// How an atom's sign follows from those of the entries that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignRule {
    /// It is never negative.
    Nonnegative,
    /// It has the sign that all of the first argument has.
    Same,
    /// It is nonnegative if one entry is, and nonpositive if all are.
    Largest,
    /// It is nonpositive if one entry is, and nonnegative if all are.
    Smallest,
    /// It is nonnegative if one entry is.
    AboveLargest,
    /// Nothing follows.
    Unknown,
}

/// What disciplined convex programming knows of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Composition {
    /// The atom's own curvature.
    pub curvature: Curvature,
    /// The rule for its sign.
    pub sign: SignRule,
    first: Monotonicity,
    others: Monotonicity,
}

impl Composition {
    /// The monotonicity in the argument at `index`.
    pub fn monotonicity(&self, index: usize) -> Monotonicity {
        if index == 0 { self.first } else { self.others }
    }
}

impl Atom {
    /// The rule of composition, or `None` for an affine atom. Only `pow` and `norm_p` read `exponent`.
    ///
    /// `quad_form` is given for a positive semidefinite Q without negative entries.
    pub fn composition(self, exponent: f64) -> Option<Composition> {
        use {Atom::*, Curvature::*, Monotonicity::*, SignRule::*};
        let (curvature, first, sign) = match self {
            Sum | Mean | Dot | Trace | Diag | Multiply | Cumsum | Diff | Kron | Vec | Reshape | Sym | Eye
            | Ones | Zeros => return None,
            Pow if exponent == 0.0 || exponent == 1.0 => return None,
            Pow if exponent < 0.0 => (Convex, Decreasing, Nonnegative),
            Pow | NormP if exponent < 1.0 => (Concave, Increasing, Nonnegative),
            Pow if !is_power_of_two(exponent) => (Convex, Increasing, Nonnegative),
            Abs | Norm1 | NormInf | Norm2 | NormFro | NormP | Square | SumSquares | QuadForm
            | QuadOverLin | Huber | Pow => (Convex, BySign, Nonnegative),
            Pos | Exp | Logistic => (Convex, Increasing, Nonnegative),
            Neg | InvPos => (Convex, Decreasing, Nonnegative),
            Max => (Convex, Increasing, Largest),
            Min => (Concave, Increasing, Smallest),
            SumLargest => (Convex, Increasing, Same),
            SumSmallest | Log1p => (Concave, Increasing, Same),
            Sqrt | GeoMean | HarmonicMean => (Concave, Increasing, Nonnegative),
            Log => (Concave, Increasing, Unknown),
            LogSumExp => (Convex, Increasing, AboveLargest),
            Entr | LambdaMin | LogDet => (Concave, Neither, Unknown),
            RelEntr | LambdaMax => (Convex, Neither, Unknown),
            KlDiv | SigmaMax | NormNuc | MatrixFrac | TraceInv => (Convex, Neither, Nonnegative),
        };
        let others = match self {
            Max | Min => Increasing,
            QuadOverLin | RelEntr => Decreasing,
            _ => Neither,
        };
        Some(Composition { curvature, sign, first, others })
    }
}

fn is_power_of_two(exponent: f64) -> bool {
    exponent.fract() == 0.0 && (exponent as u64).is_power_of_two()
}
