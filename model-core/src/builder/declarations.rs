//! Variables and parameters.

use std::borrow::Cow;

use dikin_rules::{Place, Shape, Violation};

use super::Builder;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::{Dimensions, LIMIT, Term, Unknown, reserve};
use crate::lower::packed;
use crate::model::ledger::{Parameter, Part, Variable};
use crate::scope::{Condition, Signs, Slot, Tape, Weight};
use crate::{Data, Expr};

/// The shape and the structure of a variable or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One number.
    Scalar,
    /// A vector of this length.
    Vector(usize),
    /// A matrix of these rows and columns.
    Matrix(usize, usize),
    /// A symmetric matrix variable; its rows and columns must be equal.
    Symmetric(usize, usize),
    /// A symmetric and positive semidefinite matrix variable.
    Psd(usize, usize),
}

impl Layout {
    pub(crate) fn size(self) -> (usize, usize) {
        match self {
            Self::Scalar => (1, 1),
            Self::Vector(length) => (length, 1),
            Self::Matrix(rows, cols) | Self::Symmetric(rows, cols) | Self::Psd(rows, cols) => (rows, cols),
        }
    }

    pub(crate) fn is_symmetric(self) -> bool {
        matches!(self, Self::Symmetric(..) | Self::Psd(..))
    }

    /// The number of scalar variables that it takes.
    pub(crate) fn unknowns(self) -> usize {
        let (rows, cols) = self.size();
        if self.is_symmetric() { packed(0, rows) } else { rows * cols }
    }

    /// Which of those is the entry (i, j).
    pub(crate) fn offset(self, i: usize, j: usize) -> usize {
        if self.is_symmetric() { packed(i, j) } else { i + j * self.size().0 }
    }

    fn dimensions(self) -> Fallible<Dimensions> {
        let (rows, cols) = self.size();
        if self.is_symmetric() {
            Shape::matrix(Some(rows), Some(cols)).order("a symmetric variable")?;
        }
        Expr::checked_shape(rows.saturating_mul(cols), 1).map_err(|_| ModelError::too_large(rows, cols))?;
        Expr::checked_shape(rows, cols)
    }
}

impl Builder {
    /// Declares a variable without bounds.
    #[track_caller]
    pub fn variable(&mut self, name: impl Into<String>, layout: Layout) -> Expr {
        self.at_caller().declare_one(name.into().into(), layout, [None, None])
    }

    /// Declares a variable between bounds, each a scalar or of its shape. Infinity means none.
    /// The rules of convexity know the sign that the bounds give it.
    #[track_caller]
    pub fn bounded(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        lower: impl Data,
        upper: impl Data,
    ) -> Expr {
        let bounds = [(lower.into_expr(), f64::NEG_INFINITY), (upper.into_expr(), f64::INFINITY)];
        let bounds = bounds.map(|(bound, none)| (bound.as_number() != Some(none)).then_some(bound));
        self.at_caller().declare_one(name.into().into(), layout, bounds)
    }

    /// Declares data that [`Model::set`](crate::Model::set) can change. A scalar value fills it.
    #[track_caller]
    pub fn parameter(&mut self, name: impl Into<String>, layout: Layout, value: impl Data) -> Expr {
        self.at_caller().add_parameter(name.into().into(), layout, value.into_expr())
    }

    #[doc(hidden)]
    pub fn declare(
        &mut self,
        name: &'static str,
        layout: Layout,
        lower: Option<Expr>,
        upper: Option<Expr>,
    ) -> Expr {
        self.declare_one(name.into(), layout, [lower, upper])
    }

    #[doc(hidden)]
    pub fn declare_many(
        &mut self,
        name: &'static str,
        count: usize,
        layout: Layout,
        lower: Option<Expr>,
        upper: Option<Expr>,
    ) -> Vec<Expr> {
        let failed = |error: ModelError| vec![Expr::from(Err(error)); count.min(1 << 16)];
        self.add_variables(name.into(), Some(count), layout, [lower, upper]).unwrap_or_else(failed)
    }

    #[doc(hidden)]
    pub fn declare_parameter(&mut self, name: &'static str, layout: Layout, value: Expr) -> Expr {
        self.add_parameter(name.into(), layout, value)
    }

    /// The number that the next declaration of variables gets.
    #[doc(hidden)]
    pub fn declared(&self) -> usize {
        self.ledger.variables.len()
    }

    fn declare_one(&mut self, name: Cow<'static, str>, layout: Layout, bounds: [Option<Expr>; 2]) -> Expr {
        self.add_variables(name, None, layout, bounds).map(|mut members| members.swap_remove(0)).into()
    }

    /// The variables are made even after a fault, since the user's Rust may look at them.
    fn add_variables(
        &mut self,
        name: Cow<'static, str>,
        count: Option<usize>,
        layout: Layout,
        bounds: [Option<Expr>; 2],
    ) -> Fallible<Vec<Expr>> {
        let first = self.unknowns;
        let members =
            self.make_members(count.unwrap_or(1), layout).inspect_err(|error| self.fail(error.clone()))?;
        self.ledger.variables.push(Variable { name, layout, count, first });
        self.lowering.scope.with(|arena| arena.declared.push((Unknown(first as u32), Signs::UNKNOWN)));
        self.statement("", |builder| builder.restrict(&members, layout, bounds));
        Ok(members)
    }

    fn make_members(&mut self, count: usize, layout: Layout) -> Fallible<Vec<Expr>> {
        let (shape, each) = (layout.dimensions()?, layout.unknowns());
        if count.saturating_mul(each.max(1)) > LIMIT - self.unknowns {
            return Err(ModelError::too_large(count, each));
        }
        let mut members = reserve((count as u32, 1), 1)?;
        for _ in 0..count {
            let unknown = |i, j| Unknown((self.unknowns + layout.offset(i as usize, j as usize)) as u32);
            let scope = self.lowering.scope.clone();
            members.push(match layout.is_symmetric() {
                true => Expr::from_fn(shape, scope, |i, j| Term::of(unknown(i, j)))?,
                false => Expr::consecutive(shape, unknown(0, 0), scope)?,
            });
            self.unknowns += each;
        }
        Ok(members)
    }

    /// Adds the rows of the bounds and of `psd`, and notes the signs that the bounds give.
    fn restrict(
        &mut self,
        members: &[Expr],
        layout: Layout,
        [lower, upper]: [Option<Expr>; 2],
    ) -> Fallible<()> {
        let variable = self.ledger.variables.len() as u32 - 1;
        let nonnegative = self.bound(members, lower, 1.0, |member| Part::LowerBound { variable, member })?;
        let nonpositive = self.bound(members, upper, -1.0, |member| Part::UpperBound { variable, member })?;
        self.lowering
            .scope
            .with(|arena| arena.declared[variable as usize].1 = Signs { nonnegative, nonpositive });
        for matrix in members.iter().filter(|_| matches!(layout, Layout::Psd(..))) {
            self.record(Part::Whole);
            self.lowering.semidefinite(matrix)?;
        }
        Ok(())
    }

    /// sign·(member − bound) ≥ 0. Returns when that makes sign·member nonnegative.
    fn bound(
        &mut self,
        members: &[Expr],
        bound: Option<Expr>,
        sign: f64,
        part: impl Fn(u32) -> Part,
    ) -> Fallible<Condition> {
        let Some(bound) = bound else { return Ok(Condition::Never) };
        self.record(Part::Whole);
        let bound = self.admit(bound, if sign > 0.0 { Place::Smaller } else { Place::Larger })?;
        for (member, index) in members.iter().zip(0..) {
            fits(&bound, member.dimensions())?;
            self.record(part(index));
            self.lowering.nonnegative(member * sign - &bound * sign)?;
        }
        let terms = bound.terms();
        Ok(self.lowering.scope.with(|arena| arena.has_sign(terms, sign)))
    }

    fn add_parameter(&mut self, name: Cow<'static, str>, layout: Layout, value: Expr) -> Expr {
        let parameter =
            self.make_parameter(name, layout, value).inspect_err(|error| self.fail(error.clone()));
        self.count_statement("");
        parameter.into()
    }

    fn make_parameter(&mut self, name: Cow<'static, str>, layout: Layout, value: Expr) -> Fallible<Expr> {
        if layout.is_symmetric() {
            return Err(ModelError::new(
                ModelErrorKind::Misuse,
                "a parameter is a scalar, a vector or a plain matrix",
            ));
        }
        let shape = layout.dimensions()?;
        value.numbers("a parameter's value")?;
        fits(&value, shape)?;
        let (value, count) = (value.broadcast(shape)?, layout.unknowns());
        let (scope, terms) = (self.lowering.scope.clone(), value.terms());
        // The tape cannot report a lack of memory, so ask for it first.
        drop(reserve::<Term>(shape, 1)?);
        let start = scope.with(|arena| {
            let start = arena.tape.add_slots(count, Tape::bit(self.ledger.parameters.len())).index();
            terms.iter().for_each(|term| arena.tape.values[start + term.offset(shape.0)] = term.scale);
            start
        });
        let slot = |i: u32, j: u32| Slot((start + layout.offset(i as usize, j as usize)) as u32);
        let parameter = Expr::from_fn(shape, scope, |i, j| Term::new(Weight::of(slot(i, j)), Unknown::ONE))?;
        self.ledger.parameters.push(Parameter {
            name,
            layout,
            slots: start..start + count,
            site: self.site.0,
        });
        Ok(parameter)
    }
}

/// A bound or a value is a scalar or has the shape of what it is for.
fn fits(value: &Expr, shape: Dimensions) -> Fallible<()> {
    if value.is_scalar() || value.dimensions() == shape || (value.is_empty() && shape.0.min(shape.1) == 0) {
        return Ok(());
    }
    Err(Violation::Mismatch(Shape::matrix(Some(shape.0 as usize), Some(shape.1 as usize)), value.shape())
        .into())
}
