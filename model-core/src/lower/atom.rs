//! The table of each atom's lowering. The longer ones stand in the file of their cone.

use std::f64::consts::SQRT_2;

use dikin_rules::Atom::{self, *};

use super::{Lowering, number};
use crate::Cone;
use crate::atoms::kinds::affine_atoms;
use crate::atoms::{diff, eye, node, root};
use crate::error::Fallible;
use crate::expr::{Expr, term};
use crate::scope::Node;

impl Lowering {
    /// Ties the auxiliary variables `t` to the atom's value.
    pub(super) fn lower(&mut self, node: &Node) -> Fallible<()> {
        let t = node::auxiliaries(node.first, node.shape, &self.scope)?;
        let mut arguments = node.arguments.to_vec();
        arguments.iter_mut().for_each(|argument| argument.scope = self.scope.clone());
        let (x, y) = (arguments[0].clone(), arguments[arguments.len() - 1].clone());
        let exponent = || term::constant_part(arguments[1].entry(0, 0)).scale;
        match node.atom {
            _ if node.atom == Cumsum => self.zero(Expr::stack(&[t.window(0..1, 0..t.ncols()), diff(&t)]) - x),
            // Any other affine atom is recorded only to give its finished value a variable.
            affine_atoms!() => self.zero(t - x),

            Abs | NormInf => self.above_all(&t, [x.clone(), -x]),
            Pos => self.above_all(&t, [x, Expr::ZERO]),
            Neg => self.above_all(&t, [-x, Expr::ZERO]),
            Max => self.above_all(&t, arguments),
            Min => self.above_all(&-t, arguments.iter().map(|x| -x)),
            Norm1 => self.nonnegative(t - crate::atoms::abs(x).total()),
            SumLargest => self.sum_largest(t, x, &y),
            SumSmallest => self.sum_largest(-t, -x, &y),

            Norm2 | NormFro => self.joined(Cone::SecondOrder, &[t, x]),
            Square => self.squares_below(x, t, number(1.0)),
            Sqrt => self.squares_below(t, x, number(1.0)),
            InvPos => self.triples(Cone::RotatedSecondOrder(3), [t, x, number(SQRT_2)]),
            SumSquares => self.joined(Cone::RotatedSecondOrder, &[t, number(0.5), x]),
            QuadOverLin => self.joined(Cone::RotatedSecondOrder, &[t, y * 0.5, x]),
            QuadForm => {
                let root = arguments.get(2).cloned().unwrap_or_else(|| root::of(&y));
                self.joined(Cone::RotatedSecondOrder, &[t, number(0.5), root * x])
            }
            Huber => self.huber(t, x, &y),
            HarmonicMean => self.harmonic_mean(t, x),
            GeoMean => self.geometric_mean(t, x.flattened()),

            Pow => self.power(t, x, exponent()),
            NormP => self.norm(t, x, exponent()),

            Exp => self.exponentials_below(x, t),
            Log => self.exponentials_below(t, x),
            Log1p => self.exponentials_below(t, x + 1.0),
            Entr => self.triples(Cone::Exponential, [t, x, number(1.0)]),
            RelEntr => self.triples(Cone::Exponential, [-t, x, y]),
            KlDiv => self.triples(Cone::Exponential, [&y - &x - t, x, y]),
            Logistic => self.logistic(t, x),
            LogSumExp => self.log_sum_exp(t, x),

            SigmaMax => self.bordered(&t * eye(x.nrows()), &x, &t * eye(x.ncols())),
            NormNuc => self.nuclear_norm(t, &x),
            LambdaMax => {
                self.in_symmetric_domain(&x).and_then(|x| self.semidefinite(&(t * eye(x.nrows()) - x)))
            }
            LambdaMin => {
                self.in_symmetric_domain(&x).and_then(|x| self.semidefinite(&(&x - t * eye(x.nrows()))))
            }
            MatrixFrac => self.in_symmetric_domain(&y).and_then(|p| self.matrix_fraction(t, &x, p)),
            TraceInv => {
                self.in_symmetric_domain(&x).and_then(|p| self.matrix_fraction(t, &eye(p.nrows()), p))
            }
            LogDet => self.in_symmetric_domain(&x).and_then(|x| self.log_determinant(t, x)),
        }
    }
}

/// Whether the atom may be left out where its weight is zero.
pub(super) fn is_defined_everywhere(atom: Atom) -> bool {
    match atom {
        affine_atoms!() | Abs | Pos | Neg | Max | Min | Norm1 | NormInf | SumLargest | SumSmallest => true,
        Norm2 | NormFro | Square | SumSquares | QuadForm | Huber => true,
        Exp | Logistic | LogSumExp | SigmaMax | NormNuc => true,
        QuadOverLin | Sqrt | InvPos | GeoMean | HarmonicMean | Pow | NormP => false,
        Log | Log1p | Entr | RelEntr | KlDiv => false,
        LambdaMax | LambdaMin | MatrixFrac | TraceInv | LogDet => false,
    }
}
