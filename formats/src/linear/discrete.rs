//! Semi-continuous variables, special ordered sets and indicator constraints, as binaries and the rows that they switch.

use dikin_core::plumbing::{Indicator, Trigger};

use super::lower::Lowering;
use super::{IndicatorRow, OrderedSet, SemiContinuous};
use crate::ReadError;
use crate::appendix::Affine;
use crate::error::{malformed, quoted};
use crate::layout::{Item, Role};

impl Lowering<'_> {
    pub(super) fn discrete_parts(&mut self) -> Result<(), ReadError> {
        let extensions = &self.problem.extensions;
        extensions.semi_continuous.iter().for_each(|each| self.semi_continuous(each));
        extensions.sets.iter().try_for_each(|set| self.ordered_set(set))?;
        if let Some(pair) = extensions.indicators.windows(2).find(|pair| pair[0].row == pair[1].row) {
            return Err(
                malformed!("this row already has an indicator, on line {}", pair[0].line).at(pair[1].line)
            );
        }
        extensions.indicators.iter().try_for_each(|indicator| self.indicator_row(indicator))
    }

    /// The variable is 0 where a new binary is, and otherwise keeps to the bound that lies beyond 0.
    fn semi_continuous(&mut self, &SemiContinuous { column, line }: &SemiContinuous) {
        let range = &self.problem.columns[column];
        if (range.lower..=range.upper).contains(&0.0) {
            return;
        }
        let name = format!("{} is semi-continuous", range.name);
        self.announce(&name, Role::Other);
        let is_on = self.appendix.binary();
        self.zero_where(Trigger::at(is_on, false), column, &name, line);
        let lower = if range.lower > 0.0 { range.lower } else { f64::NEG_INFINITY };
        let upper = if range.upper < 0.0 { range.upper } else { f64::INFINITY };
        self.confine_where(Trigger::at(is_on, true), Item::Variable(column), (lower, upper), &name, line);
    }

    /// Each run of `width` neighbours has a binary. At most one is 1, and a variable outside its run is 0.
    fn ordered_set(&mut self, set: &OrderedSet) -> Result<(), ReadError> {
        let OrderedSet { name, width, members, line } = set;
        let mut columns: Vec<_> = members.iter().map(|member| member.0).collect();
        columns.sort_unstable();
        if let Some(pair) = columns.windows(2).find(|pair| pair[0] == pair[1]) {
            let twice = quoted(&self.problem.columns[pair[0]].name);
            return Err(malformed!("the set {} holds {twice} twice", quoted(name)).at(*line));
        }
        if members.len() <= *width {
            return Ok(());
        }
        if *width > 1 && members.windows(2).any(|pair| pair[0].1 == pair[1].1) {
            return Err(
                malformed!("the set {} has two equal weights, and so no order", quoted(name)).at(*line)
            );
        }
        self.announce(name, Role::Other);
        let runs: Vec<_> = members.windows(*width).map(|_| self.appendix.binary()).collect();
        self.appendix.nonnegative(&Affine::new(runs.iter().map(|&run| (run, -1.0)), 1.0));
        for (k, &(column, _)) in members.iter().enumerate() {
            let own = &runs[(k + 1).saturating_sub(*width)..runs.len().min(k + 1)];
            self.zero_where(Trigger::Zeros(own.to_vec()), column, name, *line);
        }
        Ok(())
    }

    fn indicator_row(
        &mut self,
        &IndicatorRow { row, binary, value, line }: &IndicatorRow,
    ) -> Result<(), ReadError> {
        let (range, column) = (&self.problem.rows[row], &self.problem.columns[binary]);
        if self.problem.integers.binary_search(&binary).is_err() || column.lower < 0.0 || column.upper > 1.0 {
            return Err(
                malformed!("{} switches a constraint, so it must be binary", quoted(&column.name)).at(line)
            );
        }
        if self.problem.extensions.quadratic_rows.binary_search_by_key(&row, |each| each.row).is_ok() {
            return Err(
                malformed!("the indicator constraint {} must be linear", quoted(&range.name)).at(line)
            );
        }
        let sides = (range.lower, range.upper);
        self.confine_where(Trigger::at(binary, value), Item::Constraint(row), sides, &range.name, line);
        Ok(())
    }

    /// A side that the variable cannot pass anyway needs no row.
    fn zero_where(&mut self, trigger: Trigger, column: usize, name: &str, line: usize) {
        let lower = if self.bounds.lower[column] < 0.0 { 0.0 } else { f64::NEG_INFINITY };
        let upper = if self.bounds.upper[column] > 0.0 { 0.0 } else { f64::INFINITY };
        self.confine_where(trigger, Item::Variable(column), (lower, upper), name, line);
    }

    fn confine_where(
        &mut self,
        trigger: Trigger,
        item: Item,
        (lower, upper): (f64, f64),
        name: &str,
        line: usize,
    ) {
        for (factor, shift) in [(-1.0, upper), (1.0, -lower)].into_iter().filter(|side| side.1.is_finite()) {
            self.announce(name, Role::Side { item, factor });
            self.indicators.push(Indicator { row: self.appendix.next_row(), trigger: trigger.clone() });
            self.lines.push(line);
            self.appendix.nonnegative(&self.slack(item, factor, shift));
        }
    }
}
