//! From a form to a problem as an MPS or LP file states it.

use std::ops::Range;

use dikin_core::{Cone, SparseMatrix};
use foldhash::HashSet;

use super::{IndicatorRow, Linear, QuadraticRow, Ranged};
use crate::Problem;
use crate::error::printable;
use crate::layout::Item;
use crate::squares::merged;

type Entry = (usize, usize, f64);

impl Linear {
    /// A problem with only linear and second-order cones, with its rows joined again into ranges and bounds.
    pub(crate) fn of(problem: &Problem) -> Self {
        let name = printable(problem.name().chars());
        if let Some(statement) = &problem.statement {
            return Self { name, ..Self::clone(statement) };
        }
        let (form, sign) = (problem.form(), problem.form().sense().sign());
        let mut linear = Self {
            name,
            sense: form.sense(),
            quadratic: form.p().entries().map(|(i, j, value)| (i, j, sign * value)).collect(),
            cost: form.c().iter().map(|cost| sign * cost).collect(),
            offset: sign * form.offset(),
            integers: form.integers().to_vec(),
            ..Self::default()
        };
        let entries = if form.cones().iter().all(Cone::is_linear) {
            linear.join_linear_rows(problem)
        } else {
            // A file's cones may have split into rows of several terms; a form's own layout has one for each row.
            let mut entries = linear.join_linear_rows(&Problem::from(form.clone()));
            let by_rows = form.a().transpose();
            for (cone, rows) in form.blocks().filter(|(cone, _)| !cone.is_linear()) {
                linear.add_cone(
                    &form.row_name_in_file(rows.start),
                    cone,
                    rows,
                    (&by_rows, form.b()),
                    &mut entries,
                );
            }
            entries
        };
        linear.set_matrix(&entries);
        linear
    }

    fn join_linear_rows(&mut self, problem: &Problem) -> Vec<Entry> {
        let (form, layout) = (problem.form(), &problem.layout);
        let free =
            |name: Option<String>| Ranged::new(name.unwrap_or_default(), f64::NEG_INFINITY, f64::INFINITY);
        self.columns = (0..form.variables()).map(|j| free(layout.variable_label(j))).collect();
        // A range's two sides are neighbours in the form, and the first gives the coefficients.
        let (mut sources, mut last) = (vec![None; form.rows()], None);
        let cones = form.blocks().flat_map(|(cone, rows)| rows.map(move |_| cone));
        for (term, cone) in layout.terms.iter().zip(cones).filter(|(_, cone)| cone.is_linear()) {
            let range = match term.item {
                Item::Variable(j) => &mut self.columns[j],
                Item::Constraint(i) => {
                    if last.replace(i) != Some(i) {
                        sources[term.row] = Some((self.rows.len(), -term.factor));
                        self.rows.push(free(layout.constraints.get(i)));
                    }
                    let newest = self.rows.len() - 1;
                    &mut self.rows[newest]
                }
            };
            let (limit, is_equality) = (-term.factor * form.b()[term.row], matches!(cone, Cone::Zero(_)));
            if is_equality || term.factor < 0.0 {
                range.upper = limit;
            }
            if is_equality || term.factor > 0.0 {
                range.lower = limit;
            }
        }
        form.a().entries().filter_map(|(row, j, a)| sources[row].map(|(i, sign)| (i, j, sign * a))).collect()
    }

    /// wᵀw ≤ t² or wᵀw ≤ 2uv, the forms that other programs know for cones. An entry that is not a variable of
    /// its own gets one, and an equation that defines it.
    fn add_cone(
        &mut self,
        name: &str,
        cone: Cone,
        rows: Range<usize>,
        (by_rows, b): (&SparseMatrix, &[f64]),
        entries: &mut Vec<Entry>,
    ) {
        let (mut taken, mut members) = (HashSet::default(), Vec::new());
        for row in rows {
            members.push(match by_rows.column(row).collect::<Vec<_>>()[..] {
                [(j, -1.0)] if b[row] == 0.0 && taken.insert(j) => j,
                ref terms => {
                    let (i, helper) = (self.rows.len(), self.columns.len());
                    entries.extend(terms.iter().chain(&[(helper, 1.0)]).map(|&(j, a)| (i, j, a)));
                    self.rows.push(Ranged::new(format!("aux{helper}_is"), b[row], b[row]));
                    self.columns.push(Ranged::new(format!("aux{helper}"), f64::NEG_INFINITY, f64::INFINITY));
                    self.cost.push(0.0);
                    helper
                }
            });
        }
        let (heads, tail) = members.split_at(if matches!(cone, Cone::SecondOrder(_)) { 1 } else { 2 });
        heads.iter().for_each(|&j| self.columns[j].lower = self.columns[j].lower.max(0.0));
        let (u, v) = (heads[0], heads[heads.len() - 1]);
        let head = (u.min(v), u.max(v), -(heads.len() as f64));
        let products = merged(tail.iter().map(|&j| (j, j, 1.0)).chain([head]).collect());
        self.extensions.quadratic_rows.push(QuadraticRow { row: self.rows.len(), products, line: 0 });
        self.rows.push(Ranged::new(name, f64::NEG_INFINITY, 0.0));
    }

    /// Moves the upper side of each chosen range, and of each that an indicator switches, to a new row at the end.
    pub(crate) fn split_rows(&mut self, chosen: impl Fn(&Ranged) -> bool) {
        let switched: HashSet<_> = self.extensions.indicators.iter().map(|indicator| indicator.row).collect();
        let mut twins = vec![None; self.rows.len()];
        for i in 0..twins.len() {
            if chosen(&self.rows[i]) || (self.rows[i].is_range() && switched.contains(&i)) {
                let upper = std::mem::replace(&mut self.rows[i].upper, f64::INFINITY);
                twins[i] = Some(self.rows.len());
                self.rows.push(Ranged::new(format!("{}_upper", self.rows[i].name), f64::NEG_INFINITY, upper));
            }
        }
        let indicators = &mut self.extensions.indicators;
        let copies =
            indicators.iter().filter_map(|each| Some(IndicatorRow { row: twins[each.row]?, ..*each }));
        indicators.extend(copies.collect::<Vec<_>>());
        let copies = self.matrix.entries().filter_map(|(i, j, a)| Some((twins[i]?, j, a)));
        self.set_matrix(&self.matrix.entries().chain(copies).collect::<Vec<_>>());
    }

    fn set_matrix(&mut self, entries: &[Entry]) {
        self.matrix = SparseMatrix::from_triplets(self.rows.len(), self.columns.len() + 1, entries)
            .expect("each entry has a row and a column");
    }
}
