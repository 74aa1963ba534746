//! Constraints.

use dikin_rules::{Algebra, Place, Shape};

use super::Builder;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::Dimensions;
use crate::expr::symmetry::Asymmetry;
use crate::lower::{common_shape, packed};
use crate::model::ledger::Part;
use crate::{Cone, Data, Expr};

/// How the left side of a constraint compares with the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// `==`, entry by entry.
    Equal,
    /// `<=`, entry by entry.
    AtMost,
    /// `>=`, entry by entry.
    AtLeast,
    /// `>>`: left minus right is positive semidefinite.
    Succeeds,
    /// `<<`: right minus left is positive semidefinite.
    Precedes,
}

/// A cone for [`Builder::in_cone`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Set {
    /// (t, x) with ‖x‖₂ ≤ t.
    SecondOrder,
    /// (u, v, x) with ‖x‖₂² ≤ 2uv and u, v ≥ 0.
    RotatedSecondOrder,
    /// (x, y, z) with y·exp(x/y) ≤ z and y > 0, and the closure. Vectors give one cone for each entry.
    Exponential,
    /// (x, y, z) with xᵃ·y¹⁻ᵃ ≥ |z| and x, y ≥ 0, for this number a. Vectors give one cone for each entry.
    Power(Expr),
    /// (x, z) with Π xᵢ^aᵢ ≥ ‖z‖₂ and x ≥ 0, where a is these positive weights over their sum. The first entries
    /// of the parts, one for each weight, are x.
    PowerMean(Expr),
    /// Polynomials that are each a sum of squares.
    Sos,
}

/// A constraint of a model, by which a [`Solution`](crate::Solution) gives its multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub(crate) model: usize,
    pub(crate) record: u32,
    pub(crate) first_row: u32,
    pub(crate) shape: Dimensions,
    pub(crate) rows: Rows,
}

/// How a constraint's entries lie in the form's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows {
    /// One row each, which a larger right side relaxes: `==` and `<=`.
    Upper,
    /// One row each, which a larger right side tightens.
    Lower,
    /// All the lower rows, and then all the upper ones.
    Between,
    /// An equality that a binary switches, as the two sides of `Between`.
    SplitEquality,
    /// One equality for an entry and its mirror image.
    SymmetricEquality,
    /// The scaled upper triangle.
    Semidefinite,
    /// The rows of cones.
    Cone,
    /// All the real parts, and then all the imaginary ones.
    ComplexEquality,
    /// The upper triangle of real parts, and then the imaginary parts above the diagonal.
    HermitianEquality,
    /// The scaled upper triangle of the real form.
    HermitianSemidefinite,
    /// One equality for each monomial in this list of the model's registry.
    Coefficients { list: u32, has_price: bool },
}

impl Rows {
    /// What the constraint's multipliers are.
    pub(crate) fn algebra(self) -> Algebra {
        match self {
            Self::ComplexEquality | Self::HermitianEquality | Self::HermitianSemidefinite => Algebra::Complex,
            Self::Coefficients { .. } => Algebra::Polynomial,
            _ => Algebra::Real,
        }
    }
}

pub(super) type Placed = Fallible<(Dimensions, Rows)>;

impl Builder {
    /// Adds `left relation right`. Only scalars broadcast, and the only scalar side of a matrix inequality is 0.
    #[track_caller]
    pub fn constrain(&mut self, left: impl Data, relation: Relation, right: impl Data) -> Constraint {
        self.at_caller().relate(left.into_expr(), relation, right.into_expr())
    }

    /// Adds `lower <= middle <= upper`.
    #[track_caller]
    pub fn between(&mut self, lower: impl Data, middle: impl Data, upper: impl Data) -> Constraint {
        self.at_caller().relate_between(lower.into_expr(), middle.into_expr(), upper.into_expr())
    }

    /// Adds `(parts) in set`.
    #[track_caller]
    pub fn in_cone(&mut self, parts: &[Expr], set: Set) -> Constraint {
        self.at_caller().member_of(parts, set)
    }

    #[doc(hidden)]
    pub fn relate(&mut self, left: Expr, relation: Relation, right: Expr) -> Constraint {
        match relation {
            Relation::Equal => self.constraint("an equality", |builder| builder.equality(left, right)),
            Relation::AtMost => {
                self.constraint("an inequality", |builder| builder.inequality(left, right, Rows::Upper))
            }
            Relation::AtLeast => {
                self.constraint("an inequality", |builder| builder.inequality(right, left, Rows::Lower))
            }
            Relation::Succeeds => {
                self.constraint("a matrix inequality", |builder| builder.dominance(left, right))
            }
            Relation::Precedes => {
                self.constraint("a matrix inequality", |builder| builder.dominance(right, left))
            }
        }
    }

    #[doc(hidden)]
    pub fn relate_between(&mut self, lower: Expr, middle: Expr, upper: Expr) -> Constraint {
        self.constraint("a range", |builder| builder.range(lower, middle, upper))
    }

    #[doc(hidden)]
    pub fn member_of(&mut self, parts: &[Expr], set: Set) -> Constraint {
        self.constraint("a cone", |builder| {
            let first_row = builder.lowering.rows();
            let admitted = parts.iter().map(|part| builder.admit(part.clone(), Place::Cone));
            let parts =
                if let Set::Sos = set { parts.to_vec() } else { admitted.collect::<Fallible<_>>()? };
            match set {
                Set::Sos => return builder.sums_of_squares(&parts),
                Set::SecondOrder => builder.norm_cone(Cone::SecondOrder, 1, &parts)?,
                Set::RotatedSecondOrder => builder.norm_cone(Cone::RotatedSecondOrder, 2, &parts)?,
                Set::Exponential => builder.three_parts(Cone::Exponential, parts)?,
                Set::Power(exponent) => {
                    let value = exponent
                        .numbers("the exponent of a power cone")?
                        .first()
                        .map_or(0.0, |term| term.scale);
                    exponent.shape().scalar("the exponent of a power cone")?;
                    builder.three_parts(Cone::Power(value), parts)?;
                }
                Set::PowerMean(weights) => builder.power_mean(&weights, &parts)?,
            }
            Ok(((builder.lowering.rows() - first_row, 1), Rows::Cone))
        })
    }

    pub(super) fn constraint(
        &mut self,
        summary: &'static str,
        place: impl FnOnce(&mut Self) -> Placed,
    ) -> Constraint {
        let (record, first_row) = (self.ledger.records.len() as u32, self.lowering.rows());
        let placed = self.statement(summary, |builder| {
            builder.record(Part::Whole);
            let (shape, rows) = place(builder)?;
            builder.ledger.records[record as usize].part = Part::Entries { shape, rows };
            Ok((shape, rows))
        });
        let (shape, rows) = placed.unwrap_or(((0, 0), Rows::Cone));
        Constraint { model: self.ledger.identity, record, first_row, shape, rows }
    }

    pub(super) fn equality(&mut self, left: Expr, right: Expr) -> Placed {
        if left.is_expansion() || right.is_expansion() {
            return self.expanded_equality(left, right);
        }
        let slack = self.difference(right, Place::Equality, left, Place::Equality)?;
        let shape = slack.dimensions();
        // Each equality of a symmetric matrix would otherwise stand twice.
        if shape.0 == shape.1 && shape.0 > 1 && Asymmetry::of(&slack).is_exact {
            self.lowering.triangle(Cone::Zero(packed(0, slack.nrows())), &slack, 1.0)?;
            return Ok((shape, Rows::SymmetricEquality));
        }
        self.lowering.zero(slack).map(|()| (shape, Rows::Upper))
    }

    pub(super) fn inequality(&mut self, smaller: Expr, larger: Expr, rows: Rows) -> Placed {
        let slack = self.difference(larger, Place::Larger, smaller, Place::Smaller)?;
        let shape = slack.dimensions();
        self.lowering.nonnegative(slack).map(|()| (shape, rows))
    }

    pub(super) fn range(&mut self, lower: Expr, middle: Expr, upper: Expr) -> Placed {
        let shape = common_shape(&[&lower, &middle, &upper].map(|side| side.clone().simplified()))?;
        let (lower, upper) = (self.admit(lower, Place::Smaller)?, self.admit(upper, Place::Larger)?);
        let middle = self.admit(middle, Place::Between)?.broadcast(shape)?;
        self.lowering.nonnegative(&middle - lower)?;
        self.lowering.nonnegative(upper - middle)?;
        Ok((shape, Rows::Between))
    }

    pub(super) fn dominance(&mut self, larger: Expr, smaller: Expr) -> Placed {
        if larger.is_expansion() || smaller.is_expansion() {
            return self.expanded_dominance(larger, smaller);
        }
        larger.check()?;
        smaller.check()?;
        let sized = |side: &Expr| (side.as_number() != Some(0.0)).then(|| side.shape());
        let shape = Expr::known(Shape::matrix_inequality(sized(&larger), sized(&smaller))?)?;
        let slack = self.difference(larger, Place::MatrixInequality, smaller, Place::MatrixInequality)?;
        let slack = self.lowering.symmetric(slack, "the matrix inequality")?;
        self.lowering.semidefinite(&slack).map(|()| (shape, Rows::Semidefinite))
    }

    fn difference(
        &mut self,
        first: Expr,
        first_place: Place,
        second: Expr,
        second_place: Place,
    ) -> Fallible<Expr> {
        let difference = self.admit(first, first_place)?.minus(self.admit(second, second_place)?);
        difference.check().map(|()| difference)
    }

    /// `heads` scalars and then the vector. A single part holds them all.
    fn norm_cone(&mut self, cone: fn(usize) -> Cone, heads: usize, parts: &[Expr]) -> Fallible<()> {
        if parts.len() > 1 {
            parts
                .iter()
                .take(heads)
                .try_for_each(|head| head.shape().scalar("a leading part of this cone"))?;
        }
        if parts.iter().map(Expr::len).sum::<usize>() < heads {
            return Err(ModelError::new(
                ModelErrorKind::Shape,
                format!("this cone needs at least {heads} entries"),
            ));
        }
        self.lowering.joined(cone, parts)
    }

    fn power_mean(&mut self, weights: &Expr, parts: &[Expr]) -> Fallible<()> {
        let mut values = vec![0.0; weights.len()];
        for term in weights.numbers("the weights of a power mean")? {
            values[term.offset(weights.dimensions().0)] += term.scale;
        }
        let end = |count: usize| parts[..count].iter().map(Expr::len).sum::<usize>();
        let (heads, size) = (values.len(), end(parts.len()));
        if size <= heads || !(1..parts.len()).any(|count| end(count) == heads) {
            let cause = format!(
                "with {heads} weights, this cone takes a part x of {heads} entries, and then a part z"
            );
            return Err(ModelError::new(ModelErrorKind::Shape, cause));
        }
        let cone = Cone::power_mean(&values, size - heads);
        if !cone.is_valid() {
            return Err(ModelError::new(
                ModelErrorKind::Domain,
                "the weights of a power mean must be positive",
            ));
        }
        self.lowering.joined(|_| cone, parts)
    }

    fn three_parts(&mut self, cone: Cone, parts: Vec<Expr>) -> Fallible<()> {
        let cause = |parts: Vec<Expr>| format!("this cone takes 3 parts, not {}", parts.len());
        self.lowering.triples(
            cone,
            parts.try_into().map_err(|parts| ModelError::new(ModelErrorKind::Shape, cause(parts)))?,
        )
    }
}
