//! Whether a square matrix is symmetric up to rounding.

use super::{Dimensions, Expr, Term};
use crate::scope::{Slot, Weight};

/// Mirrored coefficients may differ by this share of the largest ones in their rows and columns.
pub(crate) const TOLERANCE: f64 = 1e-9;
/// They may also differ by this share of the largest coefficient in the matrix.
pub(crate) const NOISE: f64 = 1e-13;

/// The entries above the diagonal that differ from their mirror images, in order by columns.
#[derive(Default)]
pub(crate) struct Asymmetry {
    /// Those that differ in a variable's coefficient.
    pub(crate) in_variables: Vec<Dimensions>,
    /// Those that differ in their constant alone.
    pub(crate) in_constants: Vec<Dimensions>,
    /// Those where parameters decide, with the two weights that must agree.
    pub(crate) undecided: Vec<(Dimensions, [Weight; 2])>,
    /// Whether there is no difference at all, not even by rounding.
    pub(crate) is_exact: bool,
}

impl Asymmetry {
    pub(crate) fn of(matrix: &Expr) -> Self {
        let transpose = matrix.t();
        let above = |term: &&Term| term.row < term.col;
        let mut own = matrix.terms().iter().filter(above).peekable();
        let mut mirrored = transpose.terms().iter().filter(above).peekable();
        let (sizes, mut found) = (Sizes::of(matrix), Self { is_exact: true, ..Self::default() });
        while let Some(&&next) = own.peek().into_iter().chain(mirrored.peek()).min_by_key(|term| term.key()) {
            let [a, b] = [&mut own, &mut mirrored].map(|side| {
                side.next_if(|term| term.key() == next.key()).map_or(Weight::number(0.0), Term::weight)
            });
            let entry = (next.row, next.col);
            found.is_exact &= a == b;
            if a == b || (a.slot == b.slot && a.slot != Slot::ONE && agree(a.scale, b.scale, 0.0)) {
                continue;
            }
            if a.slot != Slot::ONE || b.slot != Slot::ONE {
                found.undecided.push((entry, [a, b]));
            } else if !agree(a.scale, b.scale, sizes.slack(&next))
                && found.in_variables.last() != Some(&entry)
            {
                if next.varies() { &mut found.in_variables } else { &mut found.in_constants }.push(entry);
            }
        }
        found
    }

    /// An entry that differs whatever the parameters are.
    pub(crate) fn first(&self) -> Option<Dimensions> {
        self.in_variables.first().or(self.in_constants.first()).copied()
    }
}

pub(crate) fn agree(a: f64, b: f64, slack: f64) -> bool {
    a == b || (a - b).abs() <= slack + TOLERANCE * a.abs().min(b.abs())
}

/// The largest coefficients by row and column, of the constants and of the variables.
struct Sizes {
    lines: Vec<[f64; 2]>,
    whole: [f64; 2],
}

impl Sizes {
    fn of(matrix: &Expr) -> Self {
        let mut sizes = Self { lines: vec![[0.0; 2]; matrix.nrows()], whole: [0.0; 2] };
        for term in matrix.terms().iter().filter(|term| term.slot == Slot::ONE && term.scale.is_finite()) {
            let (kind, size) = (usize::from(term.varies()), term.scale.abs());
            for line in [term.row, term.col] {
                sizes.lines[line as usize][kind] = size.max(sizes.lines[line as usize][kind]);
            }
            sizes.whole[kind] = size.max(sizes.whole[kind]);
        }
        sizes
    }

    fn slack(&self, term: &Term) -> f64 {
        let kind = usize::from(term.varies());
        let root = |line: u32| self.lines[line as usize][kind].sqrt();
        TOLERANCE * root(term.row) * root(term.col) + NOISE * self.whole[kind]
    }
}

impl Expr {
    /// (X + Xᵀ) / 2.
    pub(crate) fn symmetric_part(self) -> Self {
        let half = self.scaled(0.5);
        half.t().plus(half)
    }
}

/// The same test for a dense matrix of numbers, stored by columns.
pub(crate) fn is_symmetric(order: usize, matrix: &[f64]) -> bool {
    let (noise, root) =
        (NOISE * crate::matrix::largest_magnitude(matrix), |i: usize| matrix[i + i * order].abs().sqrt());
    let mirrors = |i: usize, j: usize| {
        agree(matrix[i + j * order], matrix[j + i * order], noise + TOLERANCE * root(i) * root(j))
    };
    (0..order).all(|j| (0..j).all(|i| mirrors(i, j)))
}
