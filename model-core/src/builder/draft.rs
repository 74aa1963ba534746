//! A declaration while its members are gathered.

use dikin_rules::{Algebra, Shape, Violation};

use super::Layout;
use crate::Expr;
use crate::error::{Fallible, ModelError};
use crate::expr::{Dimensions, LIMIT, Term};
use crate::model::block::Layouts;
use crate::scope::Scope;

#[derive(Default)]
pub(super) struct Draft {
    pub(super) layouts: Layouts,
    /// A variable's lower and upper bounds, or the real and imaginary parts of a parameter's values.
    pub(super) sides: [Side; 2],
    pub(super) fault: Option<Fault>,
}

/// The first fault of a draft.
pub(super) struct Fault {
    pub(super) error: ModelError,
    pub(super) member: usize,
    /// Whether a layout was refused, so that the members cannot be made.
    pub(super) is_in_layout: bool,
}

/// One value for each entry of each member, as a column.
#[derive(Default)]
pub(super) struct Side {
    is_given: bool,
    terms: Vec<Term>,
    scope: Scope,
}

impl Draft {
    /// `count` members of one layout.
    pub(super) fn repeated(layout: Layout, count: usize, sides: impl Fn(usize) -> [Option<Expr>; 2]) -> Self {
        let mut draft = Self::default();
        if draft.add_layout(if count > 0 { fitted(layout, &sides(0)) } else { layout }, count) {
            (0..count).for_each(|member| draft.fill(member, sides(member)));
        }
        draft
    }

    pub(super) fn push(&mut self, layout: Layout, sides: [Option<Expr>; 2]) {
        if self.add_layout(fitted(layout, &sides), 1) {
            self.fill(self.layouts.count() - 1, sides);
        }
    }

    fn add_layout(&mut self, layout: Layout, count: usize) -> bool {
        let (member, room) = (self.layouts.count(), LIMIT - self.layouts.end().entry);
        let fitting = layout.dimensions().and_then(|(rows, cols)| match rows as usize * cols as usize {
            each if count.saturating_mul(each.max(1)) > room => Err(ModelError::too_large(count, each)),
            _ => Ok(()),
        });
        match &fitting {
            Ok(()) => self.layouts.push(layout, count),
            Err(error) => {
                self.fault
                    .get_or_insert(Fault { error: error.clone(), member, is_in_layout: true })
                    .is_in_layout = true;
            }
        }
        fitting.is_ok()
    }

    fn fill(&mut self, member: usize, values: [Option<Expr>; 2]) {
        let place = self.layouts.member(member);
        let (rows, cols) = place.layout.size();
        let values = match values {
            [Some(value), None] if value.algebra() == Algebra::Complex => value.parts().map(Some),
            values => values,
        };
        for (side, value) in self.sides.iter_mut().zip(values) {
            if let Some(Err(error)) =
                value.map(|value| side.push(&value, (rows as u32, cols as u32), place.entry as u32))
            {
                self.fault.get_or_insert(Fault { error, member, is_in_layout: false });
            }
        }
    }
}

/// A complex value makes a parameter complex.
fn fitted(layout: Layout, [value, _]: &[Option<Expr>; 2]) -> Layout {
    if value.as_ref().is_some_and(|value| value.algebra() == Algebra::Complex) {
        layout.complex()
    } else {
        layout
    }
}

impl Side {
    /// A value is a scalar or has the shape of what it is for.
    fn push(&mut self, value: &Expr, shape: Dimensions, first: u32) -> Fallible<()> {
        value.check()?;
        self.scope.join(&value.scope)?;
        self.is_given = true;
        let (terms, entries) = (value.terms(), shape.0 * shape.1);
        if !(value.is_scalar() || value.dimensions() == shape || (value.is_empty() && entries == 0)) {
            let expected = Shape::matrix(Some(shape.0 as usize), Some(shape.1 as usize));
            return Err(Violation::Mismatch(expected, value.shape()).into());
        }
        let copies = if value.is_scalar() && !terms.is_empty() { entries } else { 1 };
        let count = terms.len().saturating_mul(copies as usize);
        self.terms
            .try_reserve(count)
            .map_err(|_| ModelError::too_large(shape.0 as usize, shape.1 as usize))?;
        for copy in first..first + copies {
            self.terms.extend(terms.iter().map(|term| term.at(copy + term.offset(shape.0) as u32, 0)));
        }
        Ok(())
    }

    pub(super) fn into_expr(self, entries: usize) -> Option<Expr> {
        self.is_given.then(|| Expr::from_terms((entries as u32, 1), self.terms, self.scope))
    }
}
