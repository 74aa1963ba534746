//! Variables and parameters.

use std::borrow::Cow;

use dikin_rules::Place;

use super::draft::Draft;
use super::{Builder, Layout};
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::{LIMIT, Term, Unknown, reserve};
use crate::lower::packed;
use crate::model::block::{Block, Holds, Naming};
use crate::model::ledger::{Kind, Parameter, Part, Variable};
use crate::scope::{Condition, Signs, Tape};
use crate::{Data, Expr};

/// A failed list stands in with this many members at most, for the user's Rust to look at.
const MOST_FAILED: usize = 1 << 16;

impl Builder {
    /// Declares a variable without bounds.
    #[track_caller]
    pub fn variable(&mut self, name: impl Into<String>, layout: Layout) -> Expr {
        self.at_caller().declare_one(name.into().into(), Holds::Variables, layout, [None, None])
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
        self.at_caller().declare_one(name.into().into(), Holds::Variables, layout, bounds(lower, upper))
    }

    /// Declares data that [`Model::set`](crate::Model::set) can change. A scalar value fills it.
    #[track_caller]
    pub fn parameter(&mut self, name: impl Into<String>, layout: Layout, value: impl Data) -> Expr {
        self.at_caller().declare_one(
            name.into().into(),
            Holds::Parameters,
            layout,
            [Some(value.into_expr()), None],
        )
    }

    #[doc(hidden)]
    pub fn declare(
        &mut self,
        name: &'static str,
        layout: Layout,
        lower: Option<Expr>,
        upper: Option<Expr>,
    ) -> Expr {
        self.declare_one(name.into(), Holds::Variables, layout, [lower, upper])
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
        let sides = [lower, upper];
        self.declare_list(name, Holds::Variables, count, Draft::repeated(layout, count, |_| sides.clone()))
    }

    #[doc(hidden)]
    pub fn declare_parameter(&mut self, name: &'static str, layout: Layout, value: Expr) -> Expr {
        self.declare_one(name.into(), Holds::Parameters, layout, [Some(value), None])
    }

    /// `value` serves every member, or has a row for each, or is the stack of them all.
    #[doc(hidden)]
    pub fn declare_parameters(
        &mut self,
        name: &'static str,
        count: usize,
        layout: Layout,
        value: Expr,
    ) -> Vec<Expr> {
        let (rows, cols) = layout.size();
        let of_member = |member: usize| match value.size() {
            size if size == (count, rows) && cols == 1 => value.at2(member, ..),
            size if size == (count.saturating_mul(rows), cols) => {
                value.at2(member * rows..(member + 1) * rows, ..)
            }
            _ => value.clone(),
        };
        let draft = Draft::repeated(layout, count, |member| [Some(of_member(member)), None]);
        self.declare_list(name, Holds::Parameters, count, draft)
    }

    /// The number that the next declaration of variables gets.
    #[doc(hidden)]
    pub fn declared(&self) -> usize {
        self.ledger.variables.len()
    }

    fn declare_one(
        &mut self,
        name: Cow<'static, str>,
        holds: Holds,
        layout: Layout,
        sides: [Option<Expr>; 2],
    ) -> Expr {
        let block =
            self.add_block(name, holds, Naming::Single, Draft::repeated(layout, 1, |_| sides.clone()));
        let member = block.and_then(|block| block.expression(0, &self.lowering.scope));
        member.inspect_err(|error| self.fail(error.clone())).into()
    }

    fn declare_list(&mut self, name: &'static str, holds: Holds, count: usize, draft: Draft) -> Vec<Expr> {
        let members = self.add_block(name.into(), holds, Naming::Numbered, draft).and_then(|block| {
            let mut members = reserve((count as u32, 1), 1)?;
            for member in 0..count {
                members.push(block.expression(member, &self.lowering.scope)?);
            }
            Ok(members)
        });
        members.unwrap_or_else(|error| {
            self.fail(error.clone());
            vec![Expr::from(Err(error)); count.min(MOST_FAILED)]
        })
    }

    /// The block is made even after a fault in its bounds or values, since the user's Rust may look at it.
    pub(super) fn add_block(
        &mut self,
        name: Cow<'static, str>,
        holds: Holds,
        naming: Naming,
        draft: Draft,
    ) -> Fallible<Block> {
        let Draft { layouts, sides, fault } = draft;
        let mut block = Block { name: self.qualified(name), holds, naming, layouts, first: 0 };
        if let Some(fault) = fault {
            let is_keyed = matches!(block.naming, Naming::Keyed(_));
            self.fail(if is_keyed {
                fault.error.clone().within(&block.member_name(fault.member))
            } else {
                fault.error.clone()
            });
            if fault.is_in_layout {
                return Err(fault.error);
            }
        }
        let sides = sides.map(|side| side.into_expr(block.layouts.end().entry));
        if !block.layouts.are_real() {
            self.ledger.scope = self.lowering.scope.clone();
        }
        let added = match holds {
            Holds::Variables => self.add_variables(&mut block, sides),
            Holds::Parameters => self.add_parameters(&mut block, sides),
        };
        added.inspect_err(|error| self.fail(error.clone())).map(|()| block)
    }

    fn add_variables(&mut self, block: &mut Block, [lower, upper]: [Option<Expr>; 2]) -> Fallible<()> {
        if !block.layouts.are_real() && (lower.is_some() || upper.is_some()) {
            let cause = "only a real variable has bounds, and they are real; write a constraint instead";
            return Err(ModelError::new(ModelErrorKind::Misuse, cause));
        }
        block.first = self.ledger.unknowns();
        if block.range().end > LIMIT {
            return Err(ModelError::too_large(block.range().len(), 1));
        }
        // The form cannot report a lack of memory for its columns, so ask for it first.
        drop(reserve::<Term>((block.range().len() as u32, 1), 1)?);
        let variable = self.ledger.variables.len();
        self.enter_name(Kind::Variable, variable);
        self.ledger.variables.push(Variable {
            block: block.clone(),
            bound_rows: [None; 2],
            is_integer: false,
        });
        let mut signs = Signs::UNKNOWN;
        let restricted = self.statement("", |builder| {
            signs.nonnegative = builder.bound(block, lower, Place::Smaller)?;
            signs.nonpositive = builder.bound(block, upper, Place::Larger)?;
            for member in block.layouts.iter() {
                let (count, order) = member.layout.semidefinite_blocks();
                for first in (0..count).map(|k| member.unknown + k * packed(0, order)) {
                    let entry = |i: u32, j: u32| block.term(first + packed(i as usize, j as usize));
                    let matrix =
                        Expr::from_fn((order as u32, order as u32), builder.lowering.scope.clone(), entry)?;
                    builder.record(Part::Whole);
                    builder.lowering.semidefinite(&matrix)?;
                }
            }
            Ok(())
        });
        let signs = restricted.map_or(Signs::UNKNOWN, |()| signs);
        self.lowering.scope.with(|arena| arena.declare(variable, Unknown(block.first as u32), signs));
        Ok(())
    }

    /// The rows sign·(x − bound) ≥ 0 of the latest variables. Returns when they make sign·x nonnegative.
    fn bound(&mut self, block: &Block, bound: Option<Expr>, place: Place) -> Fallible<Condition> {
        let Some(bound) = bound else { return Ok(Condition::Never) };
        let variable = self.ledger.variables.len() as u32 - 1;
        let (side, sign, part) = match place {
            Place::Smaller => (0, 1.0, Part::LowerBound { variable }),
            _ => (1, -1.0, Part::UpperBound { variable }),
        };
        self.record(part);
        let bound = self.admit(bound, place)?;
        self.ledger.variables[variable as usize].bound_rows[side] = Some(self.lowering.rows());
        self.lowering.bounds(block, sign, bound.terms())?;
        let terms = bound.terms();
        Ok(self.lowering.scope.with(|arena| arena.has_sign(terms, sign)))
    }

    fn add_parameters(&mut self, block: &mut Block, parts: [Option<Expr>; 2]) -> Fallible<()> {
        self.count_statement("");
        if block.layouts.iter().any(|member| !member.layout.complex().is_complex()) {
            return Err(ModelError::new(
                ModelErrorKind::Misuse,
                "a parameter is a scalar, a vector or a plain matrix",
            ));
        }
        let ([re, im], count, number) =
            (parts.map(Option::unwrap_or_default), block.range().len(), self.ledger.parameters.len());
        let parts = [re.numbers("a parameter's value")?, im.numbers("a parameter's value")?];
        // The tape cannot report a lack of memory, so ask for it first.
        drop(reserve::<Term>((count as u32, 1), 1)?);
        block.first = self.lowering.scope.with(|arena| {
            let start = arena.tape.add_slots(count, Tape::bit(number)).index();
            for (part, terms) in parts.into_iter().enumerate() {
                for term in terms {
                    arena.tape.values[start + block.layouts.slot(term.row as usize, part)] = term.scale;
                }
            }
            start
        });
        self.enter_name(Kind::Parameter, number);
        self.ledger.parameters.push(Parameter { block: block.clone(), site: self.site.0 });
        Ok(())
    }
}

/// A lower and an upper bound, of which an infinite one is none.
pub(super) fn bounds(lower: impl Data, upper: impl Data) -> [Option<Expr>; 2] {
    let bounds = [(lower.into_expr(), f64::NEG_INFINITY), (upper.into_expr(), f64::INFINITY)];
    bounds.map(|(bound, none)| (bound.as_number() != Some(none)).then_some(bound))
}
