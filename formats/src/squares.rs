//! Convex quadratic forms as sums of squares.

use dikin_core::SparseMatrix;

use crate::appendix::Affine;

/// What is left of a sum, as a share of its terms, when they cancel in our own arithmetic.
const CANCELLED: f64 = 1e-12;
/// The error that the entries of a matrix with a unit diagonal may have when a file holds only six digits.
const SIX_DIGITS: f64 = 1e-5;

/// The product `value · x[i] · x[j]` as `(i, j, value)`, with i ≤ j.
pub(crate) type Product = (usize, usize, f64);

/// Adds up the products of the same variables, and drops those that vanish.
pub(crate) fn merged(mut products: Vec<Product>) -> Vec<Product> {
    products.sort_by_key(|&(i, j, _)| (i, j));
    let runs = products.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
    let sums = runs.map(|run| (run[0].0, run[0].1, run.iter().map(|product| product.2).sum()));
    sums.filter(|product| product.2 != 0.0).collect()
}

/// ‖Fx‖².
#[derive(Debug)]
pub(crate) struct Squares {
    /// The variables of F's columns, in ascending order.
    variables: Vec<usize>,
    /// F, each of whose rows is the last in some column.
    root: SparseMatrix,
    /// Whether the form is convex only if its numbers are taken to be rounded.
    pub(crate) is_rounded: bool,
}

impl Squares {
    /// `None` if the sum of the [`merged`] products is not convex.
    pub(crate) fn of(products: &[Product]) -> Option<Self> {
        let diagonal = products.iter().filter(|product| product.0 == product.1);
        let (variables, sizes): (Vec<_>, Vec<_>) = diagonal.map(|&(j, _, value)| (j, value.sqrt())).unzip();
        // A unit diagonal makes the test independent of the variables' units.
        let mut entries = Vec::with_capacity(2 * products.len());
        for &(i, j, value) in products {
            let (i, j) = (variables.binary_search(&i).ok()?, variables.binary_search(&j).ok()?);
            let half = Some(value / sizes[i] / sizes[j] / 2.0).filter(|half| half.abs() <= 2.0)?;
            entries.extend([(i, j, half), (j, i, half)]);
        }
        let q = SparseMatrix::from_triplets(sizes.len(), sizes.len(), &entries).ok()?;
        let (root, is_rounded) = match q.square_root(CANCELLED) {
            Some(root) => (root, false),
            None => (q.square_root(SIX_DIGITS)?, true),
        };
        let entries: Vec<_> = root.entries().map(|(k, j, value)| (k, j, value * sizes[j])).collect();
        let root = SparseMatrix::from_triplets(root.nrows(), root.ncols(), &entries).ok()?;
        Some(Self { variables, root, is_rounded })
    }

    /// The entries of Fx.
    pub(crate) fn entries(&self) -> Vec<Affine> {
        let mut entries = vec![Affine::default(); self.root.nrows()];
        self.root.entries().for_each(|(k, j, value)| entries[k].terms.push((self.variables[j], value)));
        entries
    }

    /// Restates ‖Fx‖² ≤ `limit` as ‖Fx + g‖² ≤ a limit with as few variables as can be: gives Fx + g and that limit.
    pub(crate) fn completed(&self, limit: &Affine) -> (Vec<Affine>, Affine) {
        let (mut slopes, mut rest) = (vec![0.0; self.variables.len()], Affine::constant(limit.constant));
        for &(variable, slope) in &limit.terms {
            match self.variables.binary_search(&variable) {
                Ok(j) => slopes[j] += slope,
                Err(_) => rest.terms.push((variable, slope)),
            }
        }
        // 2Fᵀg = −slopes, by substitution on the largest entry that ends a column in each row.
        let mut pivots = vec![(0, 0.0_f64); self.root.nrows()];
        for j in 0..slopes.len() {
            if let Some((k, value)) =
                self.root.column(j).next_back().filter(|&(k, f)| f.abs() > pivots[k].1.abs())
            {
                pivots[k] = (j, value);
            }
        }
        let mut entries = self.entries();
        let parts = |j: usize, entries: &[Affine]| {
            let parts = self.root.column(j).map(|(k, value)| 2.0 * value * entries[k].constant);
            parts.fold((slopes[j], slopes[j].abs()), |(sum, size), part| (sum + part, size + part.abs()))
        };
        for (k, &(j, value)) in pivots.iter().enumerate() {
            entries[k].constant = -parts(j, &entries).0 / (2.0 * value);
            rest.constant += entries[k].constant.powi(2);
        }
        for (j, &variable) in self.variables.iter().enumerate() {
            let (slope, size) = parts(j, &entries);
            rest.terms.extend((slope.abs() > CANCELLED * size).then_some((variable, slope)));
        }
        (entries, rest)
    }
}
