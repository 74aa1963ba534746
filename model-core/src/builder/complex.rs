//! Complex variables and constraints, as real ones.

use dikin_rules::{Algebra, Place, Shape, Violation};

use super::constraints::Placed;
use super::{Builder, Layout, Rows};
use crate::atoms::expanded::hermitian_form;
use crate::error::Fallible;
use crate::expr::symmetry::Asymmetry;
use crate::expr::{Term, reserve};
use crate::lower::packed;
use crate::model::block::Block;
use crate::scope::Scope;
use crate::{Cone, Expr};

/// The places among a member's unknowns, with their weights, that add up to a part of one entry.
type Weights = [(usize, f64); 2];

impl Layout {
    /// The real and the imaginary part of the entry (i, j).
    ///
    /// A psd one is X₁₁ + X₂₂ + i(X₂₁ − X₁₂), halved, for any real psd X of twice the order. So no equality ties X's
    /// blocks, and each row of the cone holds a variable of its own.
    pub(crate) fn complex_entry(self, i: usize, j: usize) -> [Weights; 2] {
        let ((n, cols), one) = (self.size(), |place, weight| [(place, weight), (0, 0.0)]);
        let off = if i == j { 0.0 } else { 1.0 };
        match self {
            Self::HermitianPsd(..) => [
                [(packed(i, j), 0.5), (packed(n + i, n + j), 0.5)],
                [(packed(n + i, j), 0.5 * off), (packed(i, n + j), -0.5 * off)],
            ],
            Self::Hermitian(..) => {
                [one(packed(i, j), 1.0), one(above_diagonal(n, i, j), if i < j { off } else { -off })]
            }
            _ => [one(i + j * n, 1.0), one(n * cols + i + j * n, 1.0)],
        }
    }

    /// What the unknown at `offset` is of the variable `name`.
    pub(crate) fn complex_unknown_name(self, name: &str, offset: usize) -> String {
        let (rows, cols) = self.size();
        let entry =
            |is_real: bool, place: String| format!("{}({name}{place})", if is_real { "re" } else { "im" });
        let pair = |(i, j): (usize, usize)| format!("[{i}, {j}]");
        let (unpacked, count) = (crate::model::block::unpacked, rows * cols);
        match self {
            Self::ComplexScalar => entry(offset == 0, String::new()),
            Self::ComplexVector(_) => entry(offset < count, format!("[{}]", offset % count)),
            Self::ComplexMatrix(..) => entry(offset < count, pair((offset % rows, offset % count / rows))),
            Self::Hermitian(..) => match offset.checked_sub(packed(0, rows)).map(unpacked) {
                Some((i, j)) => entry(false, pair((i, j + 1))),
                None => entry(true, pair(unpacked(offset))),
            },
            _ => format!("{name}.unknown[{offset}]"),
        }
    }
}

/// The place of an imaginary part of a Hermitian matrix of order n. They follow the triangle of real parts.
pub(crate) fn above_diagonal(n: usize, i: usize, j: usize) -> usize {
    if i == j { 0 } else { packed(0, n) + packed(i.min(j), i.max(j) - 1) }
}

impl Block {
    /// The complex member whose unknowns start at `first`.
    pub(crate) fn complex_expression(&self, layout: Layout, first: usize, scope: &Scope) -> Fallible<Expr> {
        let shape = layout.dimensions()?;
        let mut parts: [Vec<Term>; 2] = [reserve(shape, 1)?, reserve(shape, 1)?];
        for (i, j) in (0..shape.1).flat_map(|j| (0..shape.0).map(move |i| (i, j))) {
            for (terms, weights) in parts.iter_mut().zip(layout.complex_entry(i as usize, j as usize)) {
                let used = weights.into_iter().filter(|(_, weight)| *weight != 0.0);
                terms.extend(used.map(|(place, weight)| self.term(first + place).scaled(weight).at(i, j)));
            }
        }
        let owner = Expr::from_terms(shape, Vec::new(), scope.clone());
        let [re, im] = parts.map(|terms| owner.collect(shape, terms));
        Ok(Expr::from_parts(re, im))
    }
}

impl Builder {
    /// `left == right`, of which one is complex or a polynomial.
    #[cold]
    pub(super) fn expanded_equality(&mut self, left: Expr, right: Expr) -> Placed {
        let slack = (right - left).simplified();
        match slack.algebra() {
            Algebra::Real => self.equality(Expr::ZERO, slack),
            Algebra::Polynomial => self.equal_coefficients(&slack),
            Algebra::Complex | Algebra::Hermitian => self.complex_equality(&slack),
        }
    }

    fn complex_equality(&mut self, slack: &Expr) -> Placed {
        let ([re, im], shape, n) = (slack.parts(), slack.dimensions(), slack.nrows());
        let (re, im) = (self.admit(re, Place::Equality)?, self.admit(im, Place::Equality)?);
        // Each equality of a Hermitian matrix would otherwise stand twice.
        if shape.0 == shape.1 && n > 1 && Asymmetry::of(&slack.real_form()).is_exact {
            self.lowering.triangle(Cone::Zero(packed(0, n)), &re, 1.0)?;
            self.lowering.triangle(Cone::Zero(packed(0, n - 1)), &im.window(0..n - 1, 1..n), 1.0)?;
            return Ok((shape, Rows::HermitianEquality));
        }
        self.lowering.zero(re)?;
        self.lowering.zero(im).map(|()| (shape, Rows::ComplexEquality))
    }

    /// `larger >> smaller`, of which one is complex or a polynomial.
    #[cold]
    pub(super) fn expanded_dominance(&mut self, larger: Expr, smaller: Expr) -> Placed {
        larger.check_coefficients()?;
        smaller.check_coefficients()?;
        let sized = |side: &Expr| (side.as_number() != Some(0.0)).then(|| side.shape());
        let shape = Expr::known(Shape::matrix_inequality(sized(&larger), sized(&smaller))?)?;
        let slack = (larger - smaller).simplified();
        match slack.algebra() {
            Algebra::Real => self.dominance(slack, Expr::ZERO),
            Algebra::Polynomial => Err(Violation::Polynomial.into()),
            Algebra::Complex | Algebra::Hermitian => {
                let form = hermitian_form(&slack, "the matrix inequality")?;
                let form = self.admit(form, Place::MatrixInequality)?;
                let form =
                    self.lowering.symmetric(form, "the real form of the Hermitian matrix inequality")?;
                self.lowering.semidefinite(&form).map(|()| (shape, Rows::HermitianSemidefinite))
            }
        }
    }
}
