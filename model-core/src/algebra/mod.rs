//! Complex numbers and polynomials.
//!
//! Both are sums of monomials times real expressions: the imaginary unit is one more factor, whose square is −1.
//! Statements turn them into real rows and cones, so no back end knows of them.

mod basis;
mod calculus;
mod complex;
mod complex_matrix;
pub(crate) mod gram;
mod monomial;
mod polynomial;

use std::sync::Arc;

pub(crate) use basis::Basis;
pub use basis::PolynomialLayout;
pub use calculus::{derivative, gradient, substitute};
pub use complex::{complex, conj, im, re};
pub use complex_matrix::ComplexMatrix;
pub(crate) use complex_matrix::{complex_scale, format_complex};
pub(crate) use monomial::Monomial;
pub use polynomial::Polynomial;

/// What a model knows of its polynomials. Layouts and constraints are `Copy`, so they hold places in these lists.
#[derive(Default)]
pub(crate) struct Registry {
    /// The names of the indeterminates.
    pub(crate) names: Vec<String>,
    pub(crate) bases: Vec<Arc<Basis>>,
    /// For each constraint on coefficients, the entry and the monomial of each of its rows.
    pub(crate) rows: Vec<Arc<[(usize, Monomial)]>>,
}
