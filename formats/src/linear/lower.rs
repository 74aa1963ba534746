//! From a problem as an MPS or LP file states it to a form. The extensions become rows behind the plain ones.

use dikin_core::plumbing::{Bounds, Indicator, with_big_m};
use dikin_core::{ConicForm, SparseMatrix};

use super::{Extensions, Linear, Ranged};
use crate::appendix::{Affine, Appendix};
use crate::draft::{Assembled, Draft, Rows};
use crate::error::printable;
use crate::layout::{Appended, Blocks, Item, Labels, Role};
use crate::reader::Context;
use crate::{ReadError, ReadErrorKind};

impl Linear {
    pub(crate) fn assemble(mut self, context: &mut Context) -> Result<Assembled, ReadError> {
        self.tidy();
        if context.relaxes() {
            self.relax(context);
        }
        if self.extensions.is_empty() {
            return self.into_draft().assemble();
        }
        let mut assembled = self.clone().into_draft().assemble()?;
        (assembled.form, assembled.layout.appended) = self.extend(&assembled.form, context)?;
        Ok(Assembled { statement: Some(self), ..assembled })
    }

    /// The plain part: what is linear and always holds.
    fn into_draft(mut self) -> Draft {
        let Extensions { quadratic_rows, semi_continuous, indicators, .. } = &self.extensions;
        quadratic_rows.iter().for_each(|each| self.rows[each.row].free());
        indicators.iter().for_each(|each| self.rows[each.row].free());
        semi_continuous.iter().for_each(|each| self.columns[each.column].widen_to_zero());
        let mut rows = Rows::default();
        for (i, row) in self.rows.iter().enumerate() {
            rows.confine(Item::Constraint(i), row.lower, row.upper);
        }
        for (j, column) in self.columns.iter().enumerate() {
            rows.confine(Item::Variable(j), column.lower, column.upper);
        }
        let labels = |ranged: Vec<Ranged>| Labels::Given(ranged.into_iter().map(|each| each.name).collect());
        Draft {
            name: self.name,
            sense: self.sense,
            quadratic: self.quadratic,
            cost: self.cost,
            offset: self.offset,
            matrix: self.matrix,
            rows,
            inequality_matrix: SparseMatrix::zeros(0, 0),
            inequalities: Blocks::default(),
            integers: self.integers,
            variables: labels(self.columns),
            matrix_variables: Blocks::default(),
            constraints: labels(self.rows),
        }
    }

    fn extend(
        &self,
        plain: &ConicForm,
        context: &mut Context,
    ) -> Result<(ConicForm, Vec<Appended>), ReadError> {
        let mut lowering = Lowering {
            problem: self,
            by_rows: self.matrix.transpose(),
            bounds: Bounds::implied(plain, &[]),
            appendix: Appendix::new(plain),
            appended: Vec::new(),
            indicators: Vec::new(),
            lines: Vec::new(),
        };
        lowering.discrete_parts()?;
        for row in &self.extensions.quadratic_rows {
            lowering.quadratic_row(row, context).map_err(|fault| fault.at(row.line))?;
        }
        let Lowering { bounds, appendix, appended, indicators, lines, .. } = lowering;
        let form = appendix.finish()?.with_offset(plain.offset())?;
        let (n, p) = (form.variables(), plain.p().entries().collect::<Vec<_>>());
        let form = form.with_quadratic(SparseMatrix::from_triplets(n, n, &p)?)?;
        let form = with_big_m(&form, &indicators, &bounds).map_err(|missing| {
            let line = lines[indicators.partition_point(|indicator| indicator.row < missing.row)];
            ReadErrorKind::Integer(printable(self.columns[missing.variable].name.chars())).at(line)
        })?;
        Ok((form, appended))
    }
}

#[derive(Debug)]
pub(super) struct Lowering<'a> {
    pub(super) problem: &'a Linear,
    by_rows: SparseMatrix,
    /// What the plain part implies.
    pub(super) bounds: Bounds,
    pub(super) appendix: Appendix<'a>,
    appended: Vec<Appended>,
    pub(super) indicators: Vec<Indicator>,
    /// The line of each indicator.
    pub(super) lines: Vec<usize>,
}

impl Lowering<'_> {
    /// Says what the next rows stand for.
    pub(super) fn announce(&mut self, name: &str, role: Role) {
        self.appended.push(Appended { row: self.appendix.next_row(), name: name.to_owned(), role });
    }

    /// `factor · item + shift`, where a constraint counts with its linear terms only.
    pub(super) fn slack(&self, item: Item, factor: f64, shift: f64) -> Affine {
        match item {
            Item::Variable(j) => Affine::new([(j, factor)], shift),
            Item::Constraint(i) => {
                let terms = self.by_rows.column(i).filter(|term| term.1 != 0.0);
                Affine::new(terms.map(|(j, a)| (j, factor * a)), shift)
            }
        }
    }
}
