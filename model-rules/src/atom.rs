//! The atoms: their names, arguments and cones.

use std::fmt;
use std::ops::RangeInclusive;

const MANY: usize = usize::MAX;

macro_rules! atoms {
    ($($variant:ident $name:literal $usage:literal $arity:expr;)+) => {
        /// A function of the modelling language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Atom {
            $(#[doc = concat!("`", $name, $usage, "`")] $variant,)+
        }

        impl Atom {
            /// Every atom.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name in a model.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// A call with its arguments named, for messages.
            pub fn usage(self) -> &'static str {
                match self { $(Self::$variant => concat!($name, $usage),)+ }
            }

            /// The numbers of arguments that it takes.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self { $(Self::$variant => $arity,)+ }
            }
        }
    };
}

atoms! {
    Sum "sum" "(x) or sum(X, axis)" 1..=2;
    Mean "mean" "(x)" 1..=1;
    Dot "dot" "(a, x)" 2..=2;
    Trace "trace" "(X)" 1..=1;
    Diag "diag" "(x)" 1..=1;
    Multiply "multiply" "(a, x)" 2..=2;
    Cumsum "cumsum" "(x)" 1..=1;
    Diff "diff" "(x) or diff(x, order)" 1..=2;
    Kron "kron" "(A, X)" 2..=2;
    Vec "vec" "(X)" 1..=1;
    Reshape "reshape" "(x, rows, columns)" 2..=3;
    Sym "sym" "(X)" 1..=1;
    Eye "eye" "(n)" 1..=1;
    Ones "ones" "(n) or ones(rows, columns)" 1..=2;
    Zeros "zeros" "(n) or zeros(rows, columns)" 1..=2;
    Abs "abs" "(x)" 1..=1;
    Pos "pos" "(x)" 1..=1;
    Neg "neg" "(x)" 1..=1;
    Max "max" "(x) or max(x, y, ..)" 1..=MANY;
    Min "min" "(x) or min(x, y, ..)" 1..=MANY;
    Norm1 "norm1" "(x)" 1..=1;
    NormInf "norm_inf" "(x)" 1..=1;
    SumLargest "sum_largest" "(x, k)" 2..=2;
    SumSmallest "sum_smallest" "(x, k)" 2..=2;
    Norm2 "norm2" "(x)" 1..=1;
    NormFro "norm_fro" "(X)" 1..=1;
    Square "square" "(x)" 1..=1;
    SumSquares "sum_squares" "(x)" 1..=1;
    QuadForm "quad_form" "(x, Q)" 2..=2;
    QuadOverLin "quad_over_lin" "(x, y)" 2..=2;
    Sqrt "sqrt" "(x)" 1..=1;
    InvPos "inv_pos" "(x)" 1..=1;
    Huber "huber" "(x, m)" 1..=2;
    GeoMean "geo_mean" "(x)" 1..=1;
    HarmonicMean "harmonic_mean" "(x)" 1..=1;
    Pow "pow" "(x, p)" 2..=2;
    NormP "norm_p" "(x, p)" 2..=2;
    Exp "exp" "(x)" 1..=1;
    Log "log" "(x)" 1..=1;
    Log1p "log1p" "(x)" 1..=1;
    Entr "entr" "(x)" 1..=1;
    RelEntr "rel_entr" "(x, y)" 2..=2;
    KlDiv "kl_div" "(x, y)" 2..=2;
    Logistic "logistic" "(x)" 1..=1;
    LogSumExp "log_sum_exp" "(x)" 1..=1;
    LambdaMax "lambda_max" "(X)" 1..=1;
    LambdaMin "lambda_min" "(X)" 1..=1;
    SigmaMax "sigma_max" "(X)" 1..=1;
    NormNuc "norm_nuc" "(X)" 1..=1;
    MatrixFrac "matrix_frac" "(x, P)" 2..=2;
    TraceInv "trace_inv" "(X)" 1..=1;
    LogDet "log_det" "(X)" 1..=1;
}

/// What an atom takes in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Any expression.
    Expression,
    /// A scalar without variables: a number, data or a parameter.
    Constant,
    /// A count, written in plain Rust.
    Size,
}

/// A family of cones that not every back end has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConeFamily {
    /// Second-order cones and quadratic objectives.
    SecondOrder,
    /// Matrix inequalities.
    Semidefinite,
    /// Exponential cones.
    Exponential,
    /// Power cones.
    Power,
}

impl Atom {
    /// The atom of this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|atom| atom.name() == name)
    }

    /// What the argument at `index` is.
    pub fn role(self, index: usize) -> Role {
        match (self, index) {
            (Self::Eye | Self::Ones | Self::Zeros, _) | (Self::Sum | Self::Reshape | Self::Diff, 1..) => {
                Role::Size
            }
            (Self::SumLargest | Self::SumSmallest | Self::Huber | Self::Pow | Self::NormP, 1) => {
                Role::Constant
            }
            _ => Role::Expression,
        }
    }

    /// Whether, given this many arguments, it maps each entry on its own.
    pub fn is_entrywise(self, arguments: usize) -> bool {
        use Atom::*;
        match self {
            Max | Min => arguments > 1,
            Abs | Pos | Neg | Square | Sqrt | InvPos | Huber | Pow => true,
            Exp | Log | Log1p | Entr | RelEntr | KlDiv | Logistic => true,
            _ => false,
        }
    }

    /// The atom of the same meaning that `pow` or `norm_p` is for this exponent, with cheaper cones.
    pub fn specialised(self, exponent: f64) -> Option<Self> {
        match (self, exponent) {
            (Self::Pow, 2.0) => Some(Self::Square),
            (Self::Pow, 0.5) => Some(Self::Sqrt),
            (Self::Pow, -1.0) => Some(Self::InvPos),
            (Self::NormP, 1.0) => Some(Self::Norm1),
            (Self::NormP, 2.0) => Some(Self::NormFro),
            (Self::NormP, f64::INFINITY) => Some(Self::NormInf),
            _ => None,
        }
    }

    /// The cones that it is sure to need when its first argument has variables.
    /// `exponent` is that of `pow` or `norm_p`, if known.
    pub fn cones(self, exponent: Option<f64>) -> &'static [ConeFamily] {
        use Atom::*;
        match self {
            Pow | NormP => match exponent {
                None | Some(0.0 | 1.0) => &[],
                Some(p) => self.specialised(p).map_or(&[ConeFamily::Power], |atom| atom.cones(None)),
            },
            Norm2 | NormFro | Square | SumSquares | QuadForm | QuadOverLin | Sqrt | InvPos | Huber
            | GeoMean | HarmonicMean => &[ConeFamily::SecondOrder],
            Exp | Log | Log1p | Entr | RelEntr | KlDiv | Logistic | LogSumExp => &[ConeFamily::Exponential],
            LambdaMax | LambdaMin | SigmaMax | NormNuc | MatrixFrac | TraceInv => &[ConeFamily::Semidefinite],
            LogDet => &[ConeFamily::Semidefinite, ConeFamily::Exponential],
            Sum | Mean | Dot | Trace | Diag | Multiply | Cumsum | Diff | Kron | Vec | Reshape | Sym => &[],
            Eye | Ones | Zeros | Abs | Pos | Neg | Max | Min | Norm1 | NormInf | SumLargest | SumSmallest => {
                &[]
            }
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
