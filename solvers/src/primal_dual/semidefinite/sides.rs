//! Chooses, for each semidefinite cone, whether the problem or its dual has the smaller Newton system.

use std::ops::Range;

use dikin_core::{Cone, ConicForm};

use super::problem::Side;

/// Which cones are treated as matrix variables, and what follows from that.
#[derive(Debug)]
pub(super) struct Sides {
    /// The side of each cone's inner value. The rows of an orthant are settled one by one instead.
    pub(super) of_cone: Vec<Side>,
    /// The ascending rows whose multipliers are unknowns: those of equalities, of exponential and power
    /// cones, and of whatever else holds a matrix variable.
    pub(super) kept_rows: Vec<usize>,
    /// For each entry of a matrix variable, its row in the cone and its coefficient there.
    pub(super) home_rows: Vec<Option<(usize, f64)>>,
    /// The converse of `home_rows`; empty without matrix variables.
    pub(super) owners: Vec<Option<(usize, f64)>>,
    starts: Vec<usize>,
}

/// A cone whose rows each hold one variable, which is in no other matrix and not in P.
struct Candidate {
    cone: usize,
    /// Each variable with its row and coefficient.
    members: Vec<(usize, usize, f64)>,
    /// The linear rows and whole cones that the variables enter.
    touched: Vec<Range<usize>>,
}

impl Sides {
    pub(super) fn choose(form: &ConicForm) -> Self {
        let equalities = form.blocks().filter(|(cone, _)| matches!(cone, Cone::Zero(_)));
        let mut sides = Self {
            of_cone: vec![Side::Primal; form.cones().len()],
            kept_rows: equalities.flat_map(|(_, rows)| rows).collect(),
            home_rows: vec![None; form.variables()],
            owners: Vec::new(),
            starts: form.blocks().map(|(_, rows)| rows.start).collect(),
        };
        let candidates = sides.candidates(form);
        // A row becomes an unknown only once, so the candidates that enter it share its cost.
        let mut sharers = std::collections::HashMap::<usize, f64>::new();
        for rows in candidates.iter().flat_map(|candidate| &candidate.touched) {
            *sharers.entry(rows.start).or_default() += 1.0;
        }
        for candidate in candidates {
            let cost: f64 =
                candidate.touched.iter().map(|rows| rows.len() as f64 / sharers[&rows.start]).sum();
            if cost < candidate.members.len() as f64 {
                sides.adopt(form, candidate);
            }
        }
        // The scaling of a cone that is not symmetric is known in one direction only.
        for (k, (cone, rows)) in form.blocks().enumerate() {
            if matches!(cone, Cone::Exponential | Cone::Power(_)) {
                sides.of_cone[k] = Side::Dual;
                sides.kept_rows.extend(rows);
            }
        }
        sides.kept_rows.sort_unstable();
        sides.kept_rows.dedup();
        sides
    }

    /// The cone that holds a row, and the row's place in it.
    pub(super) fn locate(&self, row: usize) -> (usize, usize) {
        let cone = self.starts.partition_point(|&start| start <= row) - 1;
        (cone, row - self.starts[cone])
    }

    fn candidates(&self, form: &ConicForm) -> Vec<Candidate> {
        let cones = form.cones();
        let mut curved = vec![false; form.variables()];
        form.p()
            .entries()
            .filter(|entry| entry.2 != 0.0)
            .for_each(|(i, j, _)| (curved[i], curved[j]) = (true, true));
        let mut members = vec![Some(Vec::new()); cones.len()];
        for variable in 0..form.variables() {
            let entries = form.a().column(variable).filter(|entry| entry.1 != 0.0);
            let located = entries.map(|(row, value)| (self.locate(row).0, row, value));
            let in_matrices = located.filter(|entry| matches!(cones[entry.0], Cone::Semidefinite(_)));
            let is_single = !curved[variable] && in_matrices.clone().nth(1).is_none();
            for (cone, row, value) in in_matrices {
                match &mut members[cone] {
                    Some(members) if is_single => members.push((variable, row, value)),
                    other => *other = None,
                }
            }
        }
        let complete = members.into_iter().enumerate().filter_map(|(cone, members)| {
            let mut members =
                members.filter(|members| members.len() == cones[cone].rows() && members.len() > 1)?;
            members.sort_unstable_by_key(|member| member.1);
            members.windows(2).all(|pair| pair[0].1 < pair[1].1).then_some((cone, members))
        });
        complete
            .map(|(cone, members)| Candidate { cone, touched: self.touched(form, &members), members })
            .collect()
    }

    fn touched(&self, form: &ConicForm, members: &[(usize, usize, f64)]) -> Vec<Range<usize>> {
        let entries = members.iter().flat_map(|member| form.a().column(member.0));
        let spans = entries.filter(|&(row, value)| value != 0.0 && form.b()[row].is_finite()).filter_map(
            |(row, _)| {
                let (k, offset) = self.locate(row);
                match form.cones()[k] {
                    Cone::Zero(_) | Cone::Semidefinite(_) | Cone::Exponential | Cone::Power(_) => None,
                    Cone::Nonnegative(_) => Some(row..row + 1),
                    cone => Some(row - offset..row - offset + cone.rows()),
                }
            },
        );
        let mut touched: Vec<_> = spans.collect();
        touched.sort_unstable_by_key(|rows| rows.start);
        touched.dedup();
        touched
    }

    fn adopt(&mut self, form: &ConicForm, candidate: Candidate) {
        self.of_cone[candidate.cone] = Side::Dual;
        self.owners.resize(form.rows(), None);
        for (variable, row, coefficient) in candidate.members {
            self.home_rows[variable] = Some((row, coefficient));
            self.owners[row] = Some((variable, coefficient));
        }
        for rows in candidate.touched {
            let (cone, _) = self.locate(rows.start);
            self.of_cone[cone] = Side::Dual;
            self.kept_rows.extend(rows);
        }
    }
}
