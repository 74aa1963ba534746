//! Integer variables, and the constraints that binary ones switch.

use dikin_rules::{Place, Shape, Violation};

use super::constraints::Placed;
use super::{Builder, Constraint, Layout, Relation, Rows};
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::Dimensions;
use crate::form::{Indicator, Trigger};
use crate::{Data, Expr, Key, Keyed};

impl Builder {
    /// Declares a variable that takes whole values between bounds, as in [`bounded`](Self::bounded).
    #[track_caller]
    pub fn integer(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        lower: impl Data,
        upper: impl Data,
    ) -> Expr {
        let variable = self.bounded(name, layout, lower, upper);
        self.make_integer();
        variable
    }

    /// Declares a variable whose entries are 0 or 1.
    #[track_caller]
    pub fn binary(&mut self, name: impl Into<String>, layout: Layout) -> Expr {
        self.integer(name, layout, 0, 1)
    }

    /// Declares an integer variable for each key, as in [`keyed_bounded`](Self::keyed_bounded).
    #[track_caller]
    pub fn keyed_integer<K: Key>(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        members: impl IntoIterator<Item = (K, impl Data, impl Data)>,
    ) -> Keyed<K, Expr> {
        let variables = self.keyed_bounded(name, layout, members);
        self.make_integer();
        variables
    }

    /// Declares a binary variable for each key.
    #[track_caller]
    pub fn keyed_binary<K: Key>(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        keys: impl IntoIterator<Item = K>,
    ) -> Keyed<K, Expr> {
        self.keyed_integer(name, layout, keys.into_iter().map(|key| (key, 0, 1)))
    }

    /// Adds `left relation right`, which need hold only where `binary` is 1, or 0 if `value` is false.
    ///
    /// `binary` is one binary variable, or has one for each entry of the constraint. The relation is `==`, `<=` or
    /// `>=`. The big-M comes from the variables' bounds, and from those that the linear constraints imply.
    #[track_caller]
    pub fn constrain_if(
        &mut self,
        binary: &Expr,
        value: bool,
        left: impl Data,
        relation: Relation,
        right: impl Data,
    ) -> Constraint {
        let switch = [binary.clone(), Expr::number(f64::from(value))];
        self.at_caller().relate_if(switch, left.into_expr(), relation, right.into_expr())
    }

    /// Says that the latest declaration takes whole values.
    #[doc(hidden)]
    pub fn make_integer(&mut self) {
        if let Some(variable) = self.ledger.variables.last_mut() {
            variable.is_integer = true;
            if !variable.block.layouts.member(0).layout.is_real() {
                self.fail(misuse("only a real variable can take whole values"));
            }
        }
    }

    /// `switch` holds the binaries and the value at which they switch the constraint on.
    #[doc(hidden)]
    pub fn relate_if(
        &mut self,
        switch: [Expr; 2],
        left: Expr,
        relation: Relation,
        right: Expr,
    ) -> Constraint {
        self.switched(switch, |builder| match relation {
            Relation::AtMost => builder.inequality(left, right, Rows::Upper),
            Relation::AtLeast => builder.inequality(right, left, Rows::Lower),
            Relation::Equal => {
                let (left, right) =
                    (builder.admit(left, Place::Equality)?, builder.admit(right, Place::Equality)?);
                builder.range(right.clone(), left, right).map(|(shape, _)| (shape, Rows::SplitEquality))
            }
            Relation::Succeeds | Relation::Precedes => {
                Err(misuse("a binary can switch only `==`, `<=` or `>=`; compare `lambda_min(..)` with 0"))
            }
        })
    }

    #[doc(hidden)]
    pub fn relate_between_if(
        &mut self,
        switch: [Expr; 2],
        lower: Expr,
        middle: Expr,
        upper: Expr,
    ) -> Constraint {
        self.switched(switch, |builder| builder.range(lower, middle, upper))
    }

    /// Gives each row that `place` adds its indicator. The rows of its atoms come later, and always hold.
    fn switched(
        &mut self,
        [binaries, value]: [Expr; 2],
        place: impl FnOnce(&mut Self) -> Placed,
    ) -> Constraint {
        self.constraint("an indicator constraint", |builder| {
            let first_row = builder.lowering.rows() as usize;
            let (shape, rows) = place(builder)?;
            value.check()?;
            let value = value.as_number().filter(|&value| value == 0.0 || value == 1.0);
            let value = value.ok_or_else(|| {
                misuse("a binary that switches a constraint is compared with the number 0 or 1")
            })?;
            let columns = builder.columns_of(binaries, shape)?;
            let placed = (first_row..builder.lowering.rows() as usize).zip(columns.iter().cycle());
            let indicator = |(row, &binary)| Indicator { row, trigger: Trigger::at(binary, value == 1.0) };
            builder.ledger.indicators.extend(placed.map(indicator));
            Ok((shape, rows))
        })
    }

    /// The columns of one integer variable, or of one for each entry of this shape.
    fn columns_of(&mut self, binaries: Expr, (rows, cols): Dimensions) -> Fallible<Vec<usize>> {
        let binaries = self.admit(binaries, Place::Equality)?;
        if binaries.len() != 1 && binaries.dimensions() != (rows, cols) {
            let expected = Shape::matrix(Some(rows as usize), Some(cols as usize));
            return Err(Violation::Mismatch(expected, binaries.shape()).into());
        }
        let is_integer =
            |column| self.ledger.variable_at(column).is_some_and(|k| self.ledger.variables[k].is_integer);
        let column = |k: u32| match binaries.entry(k % binaries.rows, k / binaries.rows) {
            [term] if term.is_plain() && term.scale == 1.0 && is_integer(term.unknown.0 as usize) => {
                Ok(term.unknown.0 as usize)
            }
            _ => Err(misuse("only a binary variable can switch a constraint")),
        };
        (0..binaries.len() as u32).map(column).collect()
    }
}

fn misuse(cause: &str) -> ModelError {
    ModelError::new(ModelErrorKind::Misuse, cause)
}
