//! The affine atoms, which only move and add terms.

use dikin_rules::Atom;

use super::kinds::{entrywise_atoms, scalar_atoms};
use super::node;
use crate::error::Fallible;
use crate::expr::{Dimensions, Expr, Term, reserve, term};
use crate::scope::Scope;

/// Running sums longer than this get variables of their own, since written out they have n²/2 terms.
const LONGEST_WRITTEN_OUT: u32 = 32;

/// `arguments` have passed the atom's rule of shapes, which gave `shape`. `None` if the atom is curved.
pub(super) fn apply(atom: Atom, arguments: &[Expr], shape: Dimensions) -> Fallible<Option<Expr>> {
    use Atom::*;
    let (x, last) = (arguments[0].clone(), &arguments[arguments.len() - 1]);
    Ok(Some(match atom {
        Sum if arguments.len() == 1 => x.total(),
        Sum if last.settled().as_number() == Some(0.0) => x.rearranged(shape, |term| (term.col, 0)),
        Sum => x.row_sums(),
        Mean => {
            let count = x.len() as f64;
            x.total() / count
        }
        Dot => x.dot(last)?,
        Trace => x.diagonal().total(),
        Diag if x.rows == 1 || x.cols == 1 => {
            x.rearranged(shape, |term| (term.row + term.col, term.row + term.col))
        }
        Diag => x.diagonal(),
        Multiply => x.entrywise_times(last.clone())?,
        Cumsum if x.rows > LONGEST_WRITTEN_OUT && x.varies() => node::alias(atom, &x)?,
        Cumsum => running_sums(&x)?,
        Diff => {
            x.check()?;
            (shape.0..x.rows).fold(x, |x, _| differences(&x))
        }
        Kron => x.kronecker(last)?,
        Sym => x.symmetric_part(),
        Eye => {
            let mut terms = reserve((shape.0, 1), 1)?;
            terms.extend((0..shape.0).map(|i| Term::number(1.0).at(i, i)));
            Expr::from_terms(shape, terms, Scope::NONE)
        }
        Ones => Expr::number(1.0).broadcast(shape)?,
        Zeros => Expr::ZERO.broadcast(shape)?,
        Vec | Reshape => x.reshaped(shape),
        entrywise_atoms!() | scalar_atoms!() => return Ok(None),
    }))
}

fn differences(x: &Expr) -> Expr {
    x.window(1..x.nrows(), 0..x.ncols()) - x.window(0..x.nrows() - 1, 0..x.ncols())
}

fn running_sums(x: &Expr) -> Fallible<Expr> {
    x.check()?;
    let (mut terms, mut sum) = (reserve(x.dimensions(), 1)?, Vec::new());
    for j in 0..x.cols {
        sum.clear();
        for i in 0..x.rows {
            sum.extend(x.entry(i, j).iter().map(|term| term.at(0, 0)));
            let count = term::tidy(&mut sum, &x.scope);
            sum.truncate(count);
            terms.extend(sum.iter().map(|term| term.at(i, j)));
        }
    }
    Ok(Expr::from_terms(x.dimensions(), terms, x.scope.clone()))
}
