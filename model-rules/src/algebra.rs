//! Which atoms take complex numbers and polynomials, and what they give.

use crate::{Atom, Violation};

/// What the entries of an expression are known to be. A sum has the later of its terms' algebras.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Algebra {
    /// Real numbers, or whatever only the run can tell.
    #[default]
    Real,
    /// Complex numbers in a matrix whose diagonal is real.
    Hermitian,
    /// Complex numbers.
    Complex,
    /// Polynomials.
    Polynomial,
}

impl Algebra {
    /// Of what is made of the two, with no regard for a diagonal.
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        match self.max(other) {
            Self::Hermitian => Self::Complex,
            algebra => algebra,
        }
    }

    /// Checks that it can stand where only real numbers can.
    pub fn real(self) -> Result<(), Violation> {
        match self {
            Self::Real => Ok(()),
            Self::Hermitian | Self::Complex => Err(Violation::Complex),
            Self::Polynomial => Err(Violation::Polynomial),
        }
    }

    /// Of an atom's value, if this is the latest algebra of its arguments. `varies` tells whether the first of them
    /// has variables.
    pub fn through(self, atom: Atom, varies: bool) -> Result<Self, Violation> {
        use Atom::*;
        let (is_polynomial, refusal) = (self == Self::Polynomial, self.real().map_err(|v| v.within(atom)));
        let real_unless = |is_refused| if is_refused { refusal.clone() } else { Ok(()) }.map(|()| Self::Real);
        match atom {
            Trace | Diag if self == Self::Hermitian => Ok(Self::Real),
            Sym if self == Self::Complex => Ok(Self::Hermitian),
            Sym => Ok(self),
            Sum | Mean | Dot | Trace | Diag | Multiply | Cumsum | Diff | Kron | Vec | Reshape => {
                Ok(self.join(self))
            }
            Square | Pow | SumSquares | QuadForm if is_polynomial && varies => {
                Err(Violation::VariableProduct)
            }
            SumSquares | QuadForm if is_polynomial => Ok(self),
            Square | Pow if !varies => Ok(self.join(self)),
            Abs | Norm1 | NormInf | Norm2 | NormFro | NormP | SumSquares | QuadForm | QuadOverLin
            | LambdaMax | LambdaMin | SigmaMax | NormNuc | MatrixFrac | TraceInv | LogDet => {
                real_unless(is_polynomial)
            }
            Eye | Ones | Zeros | Pos | Neg | Max | Min | SumLargest | SumSmallest | Square | Pow | Sqrt
            | InvPos | Huber | GeoMean | HarmonicMean | Exp | Log | Log1p | Entr | RelEntr | KlDiv
            | Logistic | LogSumExp => real_unless(true),
        }
    }
}
