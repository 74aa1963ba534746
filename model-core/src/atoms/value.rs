//! The values of atoms at numbers. Outside an atom's domain the value is NaN.

use dikin_rules::Atom;
use faer::{Mat, MatRef, Par};

use super::kinds::{affine_atoms, entrywise_atoms, scalar_atoms};
use crate::expr::{Dimensions, symmetry};
use crate::matrix::largest_magnitude;

/// One entry of an atom that works entry by entry.
pub(crate) fn of_entry(atom: Atom, arguments: &[f64]) -> f64 {
    use Atom::*;
    let (x, y) = (arguments[0], arguments[arguments.len() - 1]);
    match atom {
        Abs => x.abs(),
        Pos => x.max(0.0),
        Neg => (-x).max(0.0),
        Max => arguments.iter().copied().fold(x, f64::max),
        Min => arguments.iter().copied().fold(x, f64::min),
        Square => x * x,
        Sqrt => x.sqrt(),
        InvPos if x >= 0.0 => x.abs().recip(),
        Huber if x.abs() <= y => x * x,
        Huber if y >= 0.0 => y * (2.0 * x.abs() - y),
        Pow => x.powf(y),
        Exp => x.exp(),
        Log => x.ln(),
        Log1p => x.ln_1p(),
        Entr => -relative_entropy(x, 1.0),
        RelEntr => relative_entropy(x, y),
        KlDiv => relative_entropy(x, y) - x + y,
        Logistic => x.max(0.0) + (-x.abs()).exp().ln_1p(),
        InvPos | Huber | affine_atoms!() | scalar_atoms!() => f64::NAN,
    }
}

fn relative_entropy(x: f64, y: f64) -> f64 {
    match (x, y) {
        (0.0, 0.0..) => 0.0,
        (0.0.., 0.0..) => x * (x / y.abs()).ln(),
        _ => f64::NAN,
    }
}

/// An atom with a scalar value. `arguments` holds the first, of this shape and by columns, and then the second.
/// It may be reordered. Only the atoms of the semidefinite cone allocate.
pub(crate) fn of_whole(atom: Atom, shape: Dimensions, arguments: &mut [f64]) -> f64 {
    use Atom::*;
    let (rows, cols) = (shape.0 as usize, shape.1 as usize);
    let (x, second) = arguments.split_at_mut(rows * cols);
    let (count, nonnegative) = (x.len() as f64, x.iter().all(|&x| x >= 0.0));
    let squares: f64 = x.iter().map(|x| x * x).sum();
    match atom {
        _ if atom == Sum => x.iter().sum(),
        _ if atom == Max || atom == Min => of_entry(atom, x),
        Norm1 => norm(x, 1.0),
        NormInf => largest_magnitude(x),
        SumLargest => sum_of_first(x, second[0], |a, b| b.total_cmp(a)),
        SumSmallest => sum_of_first(x, second[0], f64::total_cmp),
        Norm2 | NormFro if squares.is_normal() => squares.sqrt(),
        Norm2 | NormFro => norm(x, 2.0),
        SumSquares => squares,
        QuadOverLin if second[0] >= 0.0 && squares == 0.0 => 0.0,
        QuadOverLin if second[0] >= 0.0 => squares / second[0].abs(),
        GeoMean if nonnegative => (x.iter().map(|x| x.ln()).sum::<f64>() / count).exp(),
        HarmonicMean if nonnegative => count / x.iter().map(|x| x.abs().recip()).sum::<f64>(),
        NormP if second[0] >= 1.0 || (nonnegative && second[0] != 0.0) => norm(x, second[0]),
        LogSumExp => match of_entry(Max, x) {
            top if top.is_infinite() => top,
            top => top + x.iter().map(|x| (x - top).exp()).sum::<f64>().ln(),
        },
        SigmaMax => singular(x, rows, cols).map_or(f64::NAN, |values| largest_magnitude(&values)),
        NormNuc => singular(x, rows, cols).map_or(f64::NAN, |values| values.iter().sum()),
        MatrixFrac => matrix_fraction(MatRef::from_column_major_slice(x, rows, cols), second),
        LambdaMax => eigenvalues(rows, x, None).map_or(f64::NAN, |values| values[rows - 1]),
        LambdaMin => eigenvalues(rows, x, None).map_or(f64::NAN, |values| values[0]),
        TraceInv => spectral_sum(rows, x, f64::recip),
        LogDet => spectral_sum(rows, x, f64::ln),
        QuadForm => (0..second.len()).map(|k| second[k] * x[k % x.len()] * x[k / x.len()]).sum(),
        QuadOverLin | GeoMean | HarmonicMean | NormP | affine_atoms!() | entrywise_atoms!() => f64::NAN,
    }
}

/// A fractional `count` takes that share of one more entry.
fn sum_of_first(x: &mut [f64], count: f64, order: fn(&f64, &f64) -> std::cmp::Ordering) -> f64 {
    if count < 0.0 {
        return f64::NAN;
    }
    x.sort_unstable_by(order);
    x.iter()
        .zip(0..)
        .map(|(x, k)| (x, count - f64::from(k)))
        .take_while(|(_, left)| *left > 0.0)
        .map(|(x, left)| x * left.min(1.0))
        .sum()
}

fn norm(x: &[f64], p: f64) -> f64 {
    let scale = largest_magnitude(x);
    if scale == 0.0 || scale.is_infinite() || p == f64::INFINITY {
        return scale;
    }
    scale * x.iter().map(|x| (x.abs() / scale).powf(p)).sum::<f64>().powf(p.recip())
}

/// The ascending eigenvalues, and the eigenvectors if they are wanted.
fn eigenvalues(order: usize, matrix: &[f64], vectors: Option<&mut Mat<f64>>) -> Option<Vec<f64>> {
    if order == 0 {
        return Some(Vec::new());
    }
    let view = MatRef::from_column_major_slice(matrix, order, order);
    symmetry::is_symmetric(order, matrix).then_some(())?;
    dikin_kernels::dense::symmetric_eigen(view, vectors.map(|vectors| vectors.as_mut()), Par::Seq).ok()
}

/// Σ f(λᵢ) of a positive definite matrix.
fn spectral_sum(order: usize, matrix: &[f64], f: fn(f64) -> f64) -> f64 {
    let values = eigenvalues(order, matrix, None).filter(|values| values.iter().all(|&value| value > 0.0));
    values.map_or(f64::NAN, |values| values.into_iter().map(f).sum())
}

/// The eigenvalues of [[0, X], [Xᵀ, 0]] are plus and minus the singular values, to full accuracy.
fn singular(x: &[f64], rows: usize, cols: usize) -> Option<Vec<f64>> {
    let order = rows + cols;
    let dilation = crate::Matrix::from_fn(order, order, |i, j| match (i.min(j), i.max(j)) {
        (i, j) if i < rows && j >= rows => x[i + (j - rows) * rows],
        _ => 0.0,
    });
    let values = eigenvalues(order, dilation.as_slice(), None)?;
    Some(values.iter().rev().take(rows.min(cols)).map(|value| value.abs()).collect())
}

fn matrix_fraction(x: MatRef<'_, f64>, p: &[f64]) -> f64 {
    let n = x.nrows();
    let mut vectors = Mat::zeros(n, n);
    let values =
        eigenvalues(n, p, Some(&mut vectors)).filter(|values| values.iter().all(|&value| value > 0.0));
    let along = |k: usize, j: usize| (0..n).map(|i| vectors[(i, k)] * x[(i, j)]).sum::<f64>();
    values.map_or(f64::NAN, |values| {
        (0..n).map(|k| (0..x.ncols()).map(|j| along(k, j).powi(2)).sum::<f64>() / values[k]).sum()
    })
}
