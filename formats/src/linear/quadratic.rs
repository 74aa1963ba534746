//! Quadratic constraints as second-order cones.
//!
//! A row is turned to read xᵀQx ≤ limit, with an affine limit. It is convex if Q is semidefinite, and it is a
//! cone if Q is that but for one product, −t² or −uv, whose variables keep to one sign.

use dikin_core::Cone;

use super::QuadraticRow;
use super::lower::Lowering;
use crate::ReadErrorKind;
use crate::appendix::Affine;
use crate::error::quoted;
use crate::layout::{Item, Role};
use crate::reader::Context;
use crate::squares::{Product, Squares};

/// The share of a right side by which a file's rounding may miss the constant of a completed square.
const ROUNDED_CONSTANT: f64 = 1e-10;

/// Why a row is not convex.
#[derive(Debug)]
enum Flaw {
    TwoSides,
    Curvature,
    /// This variable of the product that bounds the squares may have the wrong sign.
    Sign(usize),
}

impl Lowering<'_> {
    pub(super) fn quadratic_row(
        &mut self,
        row: &QuadraticRow,
        context: &mut Context,
    ) -> Result<(), ReadErrorKind> {
        let name = quoted(&self.problem.rows[row.row].name);
        let is_rounded = self.place_quadratic(row).map_err(|flaw| {
            let why = match flaw {
                Flaw::TwoSides => "it is an equation or has two sides".to_owned(),
                Flaw::Curvature => {
                    "it curves the wrong way, and is no cone such as x^2 + y^2 <= t^2".to_owned()
                }
                Flaw::Sign(j) => {
                    format!(
                        "it is a cone only if a bound keeps {} to one sign",
                        quoted(&self.problem.columns[j].name)
                    )
                }
            };
            ReadErrorKind::Unsupported(format!("the quadratic constraint {name} is not convex: {why}"))
        })?;
        if is_rounded {
            context.warn(
                row.line,
                format!("{name} misses being convex by no more than rounding, and is made so"),
            );
        }
        Ok(())
    }

    /// Says whether the row's numbers had to be taken as rounded.
    fn place_quadratic(&mut self, row: &QuadraticRow) -> Result<bool, Flaw> {
        let range = &self.problem.rows[row.row];
        let (factor, shift) = match (range.lower.is_finite(), range.upper.is_finite()) {
            (false, false) => return Ok(false),
            (false, true) => (-1.0, range.upper),
            (true, false) => (1.0, -range.lower),
            (true, true) => return Err(Flaw::TwoSides),
        };
        let limit = self.slack(Item::Constraint(row.row), factor, shift);
        let mut products: Vec<_> =
            row.products.iter().map(|&(i, j, value)| (i, j, -factor * value)).collect();
        let head = head_of(&products).map(|place| products.remove(place));
        let squares = Squares::of(&products).ok_or(Flaw::Curvature)?;
        let (cone, slacks) = match head {
            None => ellipsoid_or_paraboloid(&squares, limit),
            Some(head) => self.cone_under(head, &squares, &limit)?,
        };
        self.announce(&range.name, Role::Quadratic { constraint: row.row, factor, cone });
        self.appendix.cone(cone, &slacks);
        Ok(squares.is_rounded)
    }

    /// ‖Fx + g‖² + c² ≤ −value · uv, with u = v for the plain cone.
    fn cone_under(
        &self,
        (u, v, value): Product,
        squares: &Squares,
        limit: &Affine,
    ) -> Result<(Cone, Vec<Affine>), Flaw> {
        let (mut tail, rest) = squares.completed(limit);
        if !rest.terms.is_empty() || rest.constant > ROUNDED_CONSTANT * limit.constant.abs() {
            return Err(Flaw::Curvature);
        }
        tail.extend((rest.constant < 0.0).then(|| Affine::constant((-rest.constant).sqrt())));
        let has_sign = |j: usize, sign: f64| self.bounds.greatest(j, -sign) <= 0.0;
        let sign_u = [1.0, -1.0].into_iter().find(|&sign| has_sign(u, sign)).ok_or(Flaw::Sign(u))?;
        let sign_v = -value.signum() * sign_u;
        if !has_sign(v, sign_v) {
            return Err(if has_sign(v, -sign_v) { Flaw::Curvature } else { Flaw::Sign(v) });
        }
        let scaled = |j, sign: f64, share: f64| Affine::new([(j, sign * (share * value.abs()).sqrt())], 0.0);
        Ok(if u == v {
            joined(Cone::SecondOrder, [scaled(u, sign_u, 1.0)], tail)
        } else {
            joined(Cone::RotatedSecondOrder, [scaled(u, sign_u, 0.5), scaled(v, sign_v, 0.5)], tail)
        })
    }
}

/// The place of a negative square, or of a product of two variables that have no squares.
fn head_of(products: &[Product]) -> Option<usize> {
    let has_square = |j| products.binary_search_by_key(&(j, j), |product| (product.0, product.1)).is_ok();
    products
        .iter()
        .position(|&(i, j, value)| if i == j { value < 0.0 } else { !has_square(i) && !has_square(j) })
}

fn ellipsoid_or_paraboloid(squares: &Squares, limit: Affine) -> (Cone, Vec<Affine>) {
    // The cone is checked to a share of its constants, so the squares are completed only if that shrinks them.
    let completed =
        Some(squares.completed(&limit)).filter(|(_, rest)| rest.constant.abs() <= limit.constant.abs());
    let (tail, limit) = completed.unwrap_or_else(|| (squares.entries(), limit));
    if limit.terms.is_empty() && limit.constant >= 0.0 {
        return joined(Cone::SecondOrder, [Affine::constant(limit.constant.sqrt())], tail);
    }
    // The limit is split as 2uv with u and v of like size.
    let v = (limit.constant.abs() / 2.0).sqrt().max(1.0);
    joined(Cone::RotatedSecondOrder, [limit.scaled(0.5 / v), Affine::constant(v)], tail)
}

fn joined<const N: usize>(
    cone: fn(usize) -> Cone,
    heads: [Affine; N],
    tail: Vec<Affine>,
) -> (Cone, Vec<Affine>) {
    (cone(N + tail.len()), heads.into_iter().chain(tail).collect())
}
