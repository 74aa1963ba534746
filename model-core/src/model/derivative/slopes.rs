//! The gradients of atoms at numbers, for atoms whose arguments are parameters.
//!
//! Each function writes a slope for each argument, and returns false at a kink, where the slopes are one-sided.

use dikin_kernels::dense::symmetric_eigen;
use dikin_rules::Atom;
use faer::{Mat, Par};

use crate::Matrix;
use crate::atoms::kinds::{affine_atoms, entrywise_atoms, scalar_atoms};
use crate::expr::Dimensions;
use crate::matrix::largest_magnitude;

/// Eigenvalues that differ by less than this share of the largest are equal.
const SAME_EIGENVALUE: f64 = 1e-10;

/// Of [`of_entry`](crate::atoms::value::of_entry), whose result is `value`. The slopes start at zero.
pub(super) fn of_entry(atom: Atom, arguments: &[f64], value: f64, slopes: &mut [f64]) -> bool {
    use Atom::*;
    let (x, y) = (arguments[0], arguments[arguments.len() - 1]);
    let (first, second) = match atom {
        Max | Min => return attained(arguments, |x| (x == value).then_some(1.0), slopes),
        Abs => (x.signum(), 0.0),
        Pos => (f64::from(x >= 0.0), 0.0),
        Neg => (-f64::from(x < 0.0), 0.0),
        Square => (2.0 * x, 0.0),
        Sqrt => (0.5 / value, 0.0),
        InvPos => (-value * value, 0.0),
        Huber => (2.0 * x.max(-y).min(y), 2.0 * (x.abs() - y).max(0.0)),
        Pow => (y * x.powf(y - 1.0), if x > 0.0 { value * x.ln() } else { 0.0 }),
        Exp => (value, 0.0),
        Log => (x.recip(), 0.0),
        Log1p => ((1.0 + x).recip(), 0.0),
        Entr => (-x.ln() - 1.0, 0.0),
        RelEntr => ((x / y).ln() + 1.0, -x / y),
        KlDiv => ((x / y).ln(), 1.0 - x / y),
        Logistic => ((x - value).exp(), 0.0),
        affine_atoms!() | scalar_atoms!() => (f64::NAN, 0.0),
    };
    slopes[arguments.len() - 1] = second;
    slopes[0] = first;
    !(x == 0.0 && matches!(atom, Abs | Pos | Neg))
}

/// Of [`of_whole`](crate::atoms::value::of_whole), whose result is `value`. The slopes start at zero.
pub(super) fn of_whole(
    atom: Atom,
    shape: Dimensions,
    arguments: &[f64],
    value: f64,
    slopes: &mut [f64],
) -> bool {
    use Atom::*;
    let (rows, cols) = (shape.0 as usize, shape.1 as usize);
    let ((x, second), (of_x, of_second)) =
        (arguments.split_at(rows * cols), slopes.split_at_mut(rows * cols));
    let count = x.len() as f64;
    let mut each = |slope: &dyn Fn(f64) -> f64| {
        of_x.iter_mut().zip(x).for_each(|(place, &x)| *place = slope(x));
        true
    };
    match atom {
        _ if atom == Sum => each(&|_| 1.0),
        _ if atom == Max || atom == Min => of_entry(atom, x, value, of_x),
        _ if atom == NormInf || (atom == NormP && second[0] == f64::INFINITY) => {
            attained(x, |x| (x.abs() == value).then_some(x.signum()), of_x) && value > 0.0
        }
        Norm1 | NormInf => each(&f64::signum) && !x.contains(&0.0),
        SumLargest => of_first(x, 1.0, second[0], of_x, &mut of_second[0]),
        SumSmallest => of_first(x, -1.0, second[0], of_x, &mut of_second[0]),
        Norm2 | NormFro => each(&|x| x / value),
        SumSquares => each(&|x| 2.0 * x),
        QuadOverLin => {
            of_second[0] = -value / second[0];
            each(&|x| 2.0 * x / second[0])
        }
        GeoMean => each(&|x| value / (count * x)),
        HarmonicMean => each(&|x| (value / x).powi(2) / count),
        NormP => {
            each(&|x| x.signum() * (x.abs() / value).powf(second[0] - 1.0))
                && (second[0] > 1.0 || !x.contains(&0.0))
        }
        LogSumExp => each(&|x| (x - value).exp()),
        QuadForm => {
            for (k, q) in second.iter().enumerate() {
                let (i, j) = (k % x.len(), k / x.len());
                of_second[k] = x[i] * x[j];
                of_x[i] += q * x[j];
                of_x[j] += q * x[i];
            }
            true
        }
        SigmaMax => of_singular_values(x, (rows, cols), 1, of_x),
        NormNuc => of_singular_values(x, (rows, cols), rows.min(cols), of_x),
        MatrixFrac => of_matrix_fraction(x, (rows, cols), second, of_x, of_second),
        LambdaMax | LambdaMin => Spectrum::of(rows, x).is_some_and(|spectrum| {
            let (chosen, gap) = if atom == LambdaMax { (rows - 1, rows - 1) } else { (0, 1) };
            of_x.copy_from_slice(spectrum.map(|k, _| f64::from(k == chosen)).as_slice());
            spectrum.has_gap_below(gap)
        }),
        TraceInv | LogDet => Spectrum::of(rows, x).is_some_and(|spectrum| {
            let slope = |_, value: f64| if atom == LogDet { value.recip() } else { -value.powi(-2) };
            of_x.copy_from_slice(spectrum.map(slope).as_slice());
            true
        }),
        affine_atoms!() | entrywise_atoms!() => each(&|_| f64::NAN),
    }
}

/// The first entry that has a slope takes it. A second one makes a kink.
fn attained(x: &[f64], slope: impl Fn(f64) -> Option<f64>, slopes: &mut [f64]) -> bool {
    let mut found = x.iter().enumerate().filter_map(|(k, &x)| Some((k, slope(x)?)));
    found.next().into_iter().for_each(|(k, slope)| slopes[k] = slope);
    found.next().is_none()
}

/// Of the sum of the first `count` entries, in falling order of `sign` times the entry.
fn of_first(x: &[f64], sign: f64, count: f64, slopes: &mut [f64], of_count: &mut f64) -> bool {
    let mut order: Vec<usize> = (0..x.len()).collect();
    order.sort_by(|&i, &j| (sign * x[j]).total_cmp(&(sign * x[i])));
    order.iter().zip(0..).for_each(|(&i, place)| slopes[i] = (count - f64::from(place)).clamp(0.0, 1.0));
    *of_count = order.get(count as usize).map_or(0.0, |&i| x[i]);
    order.windows(2).all(|pair| x[pair[0]] != x[pair[1]] || slopes[pair[0]] == slopes[pair[1]])
}

/// Of the sum of the `count` largest. An eigenvector of [[0, X], [Xᵀ, 0]] is (u, v)/√2, and the slope is uvᵀ.
fn of_singular_values(x: &[f64], (rows, cols): (usize, usize), count: usize, slopes: &mut [f64]) -> bool {
    let order = rows + cols;
    let entry = |i: usize, j: usize| if j < rows && i >= rows { x[j + (i - rows) * rows] } else { 0.0 };
    Spectrum::of(order, Matrix::from_fn(order, order, entry).as_slice()).is_some_and(|spectrum| {
        let outer = spectrum.map(|k, _| if k + count >= order { 2.0 } else { 0.0 });
        slopes.iter_mut().enumerate().for_each(|(k, slope)| *slope = outer[(k % rows, rows + k / rows)]);
        spectrum.has_gap_below(order.saturating_sub(count))
    })
}

/// With Y = P⁻¹X, the slopes are 2Y and −YYᵀ.
fn of_matrix_fraction(
    x: &[f64],
    (n, cols): (usize, usize),
    p: &[f64],
    of_x: &mut [f64],
    of_p: &mut [f64],
) -> bool {
    Spectrum::of(n, p).is_some_and(|spectrum| {
        let inverse = spectrum.map(|_, value| value.recip());
        let y = Matrix::from_fn(n, cols, |i, j| (0..n).map(|k| inverse[(i, k)] * x[k + j * n]).sum());
        of_x.iter_mut().zip(y.as_slice()).for_each(|(slope, y)| *slope = 2.0 * y);
        for (k, slope) in of_p.iter_mut().enumerate() {
            *slope = -(0..cols).map(|j| y[(k % n, j)] * y[(k / n, j)]).sum::<f64>();
        }
        true
    })
}

/// The ascending eigenvalues of a symmetric matrix, with their vectors.
pub(super) struct Spectrum {
    values: Vec<f64>,
    vectors: Mat<f64>,
}

impl Spectrum {
    /// Only the lower triangle is read.
    pub(super) fn of(order: usize, entries: &[f64]) -> Option<Self> {
        let mut vectors = Mat::zeros(order, order);
        let matrix = faer::MatRef::from_column_major_slice(entries, order, order);
        let values = symmetric_eigen(matrix, Some(vectors.as_mut()), Par::Seq).ok()?;
        Some(Self { values, vectors })
    }

    /// The matrix with the same vectors, and eigenvalues that follow from their places and values.
    pub(super) fn map(&self, change: impl Fn(usize, f64) -> f64) -> Matrix {
        let (n, q) = (self.values.len(), &self.vectors);
        let values: Vec<f64> = self.values.iter().enumerate().map(|(k, &value)| change(k, value)).collect();
        Matrix::from_fn(n, n, |i, j| (0..n).map(|k| q[(i, k)] * values[k] * q[(j, k)]).sum())
    }

    fn has_gap_below(&self, k: usize) -> bool {
        let rounding = SAME_EIGENVALUE * largest_magnitude(&self.values);
        k == 0 || k >= self.values.len() || self.values[k] - self.values[k - 1] > rounding
    }
}
