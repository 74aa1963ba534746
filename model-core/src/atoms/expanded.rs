//! Atoms of complex and polynomial arguments, as atoms of real ones.

use dikin_rules::{Algebra, Atom, Violation};

use super::apply::apply_as;
use super::kinds::{affine_atoms, entrywise_atoms, scalar_atoms};
use crate::algebra::re;
use crate::error::{Fallible, ModelError};
use crate::expr::Expr;
use crate::expr::symmetry::Asymmetry;

/// `arguments` have passed the atom's rule of shapes.
#[cold]
pub(super) fn apply(atom: Atom, spelled: Atom, arguments: &[Expr]) -> Fallible<Expr> {
    use Atom::*;
    let x = &arguments[0];
    match atom {
        Dot | Multiply | Kron => x.bilinear(&arguments[1], &|a, b| super::apply(atom, &[a, b])),
        Sym => Ok((x + x.h()) * 0.5),
        #[allow(unreachable_patterns, reason = "the products are among the affine atoms")]
        affine_atoms!() => {
            x.linear(&|own| apply_as(atom, spelled, &[std::slice::from_ref(own), &arguments[1..]].concat()))
        }
        entrywise_atoms!() | scalar_atoms!() => {
            curved(atom, spelled, &arguments.iter().cloned().map(Expr::simplified).collect::<Box<[_]>>())
        }
    }
}

fn curved(atom: Atom, spelled: Atom, arguments: &[Expr]) -> Fallible<Expr> {
    use Atom::*;
    let (x, last) = (&arguments[0], &arguments[arguments.len() - 1]);
    let real = |atom, arguments: &[Expr]| apply_as(atom, spelled, arguments);
    let algebra = arguments.iter().map(Expr::algebra).max().unwrap_or_default();
    if algebra == Algebra::Real {
        return real(atom, arguments);
    }
    arguments.iter().try_for_each(Expr::check_coefficients)?;
    algebra.through(atom, x.varies())?;
    if matches!(atom, Pow | NormP | QuadOverLin) {
        last.check()?;
    }
    let (column, halves) = (|| super::vec(x), |x: &Expr| Expr::stack(&x.parts()));
    match atom {
        Square => x.whole_power(Some(2.0)),
        Pow => x.whole_power(last.settled().as_number()),
        SumSquares if algebra == Algebra::Polynomial => Ok(re(column().h() * column())),
        QuadForm if !x.varies() => Ok(re(column().h() * (last * column()))),
        QuadForm => real(atom, &[halves(&column()), hermitian_form(last, "the matrix in `quad_form`")?]),
        Abs => moduli(x, spelled),
        Norm1 => Ok(moduli(x, spelled)?.total()),
        NormInf => real(atom, &[moduli(x, spelled)?]),
        NormP => real(atom, &[moduli(x, spelled)?, last.clone()]),
        Norm2 if x.rows > 1 && x.cols > 1 => real(SigmaMax, &[x.real_form()]),
        Norm2 | NormFro | SumSquares => real(atom, &[halves(&column())]),
        QuadOverLin => real(atom, &[halves(&column()), last.clone()]),
        MatrixFrac => real(atom, &[halves(x), last.real_form()]),
        SigmaMax | LambdaMax | LambdaMin => real(atom, &[x.real_form()]),
        NormNuc | TraceInv | LogDet => Ok(real(atom, &[x.real_form()])? * 0.5),
        #[allow(unreachable_patterns, reason = "the atoms above are of these kinds")]
        affine_atoms!() | entrywise_atoms!() | scalar_atoms!() => Err(Violation::Complex.within(atom).into()),
    }
}

/// |z| = ‖(re z, im z)‖₂, entry by entry.
fn moduli(z: &Expr, spelled: Atom) -> Fallible<Expr> {
    let pairs = Expr::stack(&z.parts().map(|part| part.flattened().transposed()));
    pairs.check()?;
    let modulus = |k: usize| apply_as(Atom::Norm2, spelled, &[pairs.window(0..2, k..k + 1)]);
    let column = Expr::stack(&(0..z.len()).map(modulus).collect::<Fallible<Vec<_>>>()?);
    Ok(column.reshaped(z.dimensions()))
}

/// The real form of a matrix that must be Hermitian.
pub(crate) fn hermitian_form(matrix: &Expr, what: &str) -> Fallible<Expr> {
    let form = matrix.real_form();
    form.check()?;
    match Asymmetry::of(&form).first() {
        Some((i, j)) => Err(ModelError::not_hermitian(what, i % matrix.rows, j % matrix.rows)),
        None => Ok(form),
    }
}
