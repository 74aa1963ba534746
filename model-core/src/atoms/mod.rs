//! The atoms of the modelling language, as functions.
//!
//! Each takes any [`Data`], expressions included, and has the meaning and the domain that it has in CVXPY.
//! An atom of constants is a constant. A fault, such as a concave argument where a convex one is needed,
//! travels in the result to the statement that uses it.

mod affine;
mod apply;
pub(crate) mod expanded;
pub(crate) mod kinds;
pub(crate) mod node;
mod quadratic;
pub(crate) mod root;
pub(crate) mod value;

pub(crate) use apply::apply;
use dikin_rules::Atom;

pub use crate::algebra::{complex, conj, derivative, gradient, im, re, substitute};
use crate::{Data, Expr};

macro_rules! atoms {
    ($($(#[$doc:meta])+ $name:ident($($argument:ident: $type:ty),+) = $atom:ident;)+) => {$(
        $(#[$doc])+
        pub fn $name($($argument: $type),+) -> Expr {
            apply(Atom::$atom, &[$($argument.into_expr()),+])
        }
    )+};
}

atoms! {
    /// The sum of the entries.
    sum(x: impl Data) = Sum;
    /// The sums down the columns for axis 0, and along the rows for axis 1, as a vector: `sum(X, axis)` in a model.
    sum_along(x: impl Data, axis: usize) = Sum;
    /// The mean of the entries.
    mean(x: impl Data) = Mean;
    /// The sum of the products of the entries of two vectors or two matrices.
    dot(a: impl Data, x: impl Data) = Dot;
    /// The sum of the diagonal.
    trace(x: impl Data) = Trace;
    /// The diagonal matrix of a vector, or the diagonal of a square matrix.
    diag(x: impl Data) = Diag;
    /// The product entry by entry.
    multiply(a: impl Data, x: impl Data) = Multiply;
    /// The running sums down each column.
    cumsum(x: impl Data) = Cumsum;
    /// The differences of neighbours down each column.
    diff(x: impl Data) = Diff;
    /// The Kronecker product.
    kron(a: impl Data, x: impl Data) = Kron;
    /// The columns one below the other.
    vec(x: impl Data) = Vec;
    /// The same entries, by columns, in another shape.
    reshape(x: impl Data, rows: usize, cols: usize) = Reshape;
    /// The symmetric part (X + Xᵀ) / 2, or the Hermitian part of a complex matrix.
    sym(x: impl Data) = Sym;
    /// The identity matrix.
    eye(order: usize) = Eye;
    /// A matrix of ones.
    ones(rows: usize, cols: usize) = Ones;
    /// A matrix of zeros.
    zeros(rows: usize, cols: usize) = Zeros;
    /// |x|, entry by entry. Convex.
    abs(x: impl Data) = Abs;
    /// max(x, 0), entry by entry. Convex.
    pos(x: impl Data) = Pos;
    /// max(−x, 0), entry by entry. Convex.
    neg(x: impl Data) = Neg;
    /// The largest entry. Convex.
    max(x: impl Data) = Max;
    /// The smallest entry. Concave.
    min(x: impl Data) = Min;
    /// The larger of the two, entry by entry: `max(x, y)` in a model. Convex.
    maximum(x: impl Data, y: impl Data) = Max;
    /// The smaller of the two, entry by entry: `min(x, y)` in a model. Concave.
    minimum(x: impl Data, y: impl Data) = Min;
    /// The sum of the entries' magnitudes. Convex.
    norm1(x: impl Data) = Norm1;
    /// The largest of the entries' magnitudes. Convex.
    norm_inf(x: impl Data) = NormInf;
    /// The sum of the k largest entries. Convex.
    sum_largest(x: impl Data, k: impl Data) = SumLargest;
    /// The sum of the k smallest entries. Concave.
    sum_smallest(x: impl Data, k: impl Data) = SumSmallest;
    /// The Euclidean norm of a vector, or the largest singular value of a matrix. Convex.
    norm2(x: impl Data) = Norm2;
    /// The root of the sum of the squares of the entries. Convex.
    norm_fro(x: impl Data) = NormFro;
    /// x², entry by entry. Convex.
    square(x: impl Data) = Square;
    /// The sum of the squares of the entries. Convex.
    sum_squares(x: impl Data) = SumSquares;
    /// xᵀQx. Convex if Q is positive semidefinite, and concave if it is negative semidefinite.
    quad_form(x: impl Data, q: impl Data) = QuadForm;
    /// The sum of the squares of x over the scalar y > 0. Convex.
    quad_over_lin(x: impl Data, y: impl Data) = QuadOverLin;
    /// √x for x ≥ 0, entry by entry. Concave.
    sqrt(x: impl Data) = Sqrt;
    /// 1 / x for x > 0, entry by entry. Convex.
    inv_pos(x: impl Data) = InvPos;
    /// x² where |x| ≤ m and 2m|x| − m² beyond, entry by entry. Convex.
    huber(x: impl Data, m: impl Data) = Huber;
    /// The geometric mean of entries x ≥ 0. Concave.
    geo_mean(x: impl Data) = GeoMean;
    /// The harmonic mean of entries x > 0. Concave.
    harmonic_mean(x: impl Data) = HarmonicMean;
    /// xᵖ, entry by entry, for x ≥ 0 unless p is 0, 1, 2, 4, 8, …. Concave for 0 < p < 1 and otherwise convex.
    pow(x: impl Data, p: impl Data) = Pow;
    /// (Σ|xᵢ|ᵖ)^(1/p). Convex for p ≥ 1; for p < 1 it is concave and needs x ≥ 0.
    norm_p(x: impl Data, p: impl Data) = NormP;
    /// eˣ, entry by entry. Convex.
    exp(x: impl Data) = Exp;
    /// The natural logarithm of x > 0, entry by entry. Concave.
    log(x: impl Data) = Log;
    /// log(1 + x) for x > −1, entry by entry. Concave.
    log1p(x: impl Data) = Log1p;
    /// −x log x for x ≥ 0, entry by entry. Concave.
    entr(x: impl Data) = Entr;
    /// x log(x / y) for x, y ≥ 0, entry by entry. Convex.
    rel_entr(x: impl Data, y: impl Data) = RelEntr;
    /// x log(x / y) − x + y for x, y ≥ 0, entry by entry. Convex.
    kl_div(x: impl Data, y: impl Data) = KlDiv;
    /// log(1 + eˣ), entry by entry. Convex.
    logistic(x: impl Data) = Logistic;
    /// The logarithm of the sum of the exponentials of the entries. Convex.
    log_sum_exp(x: impl Data) = LogSumExp;
    /// The largest eigenvalue of a symmetric matrix. Convex.
    lambda_max(x: impl Data) = LambdaMax;
    /// The smallest eigenvalue of a symmetric matrix. Concave.
    lambda_min(x: impl Data) = LambdaMin;
    /// The largest singular value. Convex.
    sigma_max(x: impl Data) = SigmaMax;
    /// The sum of the singular values. Convex.
    norm_nuc(x: impl Data) = NormNuc;
    /// trace(xᵀP⁻¹x) for a positive definite P. Convex.
    matrix_frac(x: impl Data, p: impl Data) = MatrixFrac;
    /// The trace of the inverse of a positive definite matrix. Convex.
    trace_inv(x: impl Data) = TraceInv;
    /// The logarithm of the determinant of a positive definite matrix. Concave.
    log_det(x: impl Data) = LogDet;
}
