//! Has the back end solve a linear relaxation, as a start for the simplex method.

use dikin_core::{Claim, Cone, ConicForm, SparseMatrix};
use dikin_simplex::Program;

use super::{Halt, Referee};

/// Values, and a multiplier for each row.
type Start = (Vec<f64>, Vec<f64>);

/// A row of the form: `sign` times one of the program's rows, or after those one of its variables, against `side`.
struct Limit {
    line: usize,
    sign: f64,
    side: f64,
}

impl Referee<'_> {
    /// The program's optimum, if the back end finds one. Nothing is concluded from any other outcome.
    pub(crate) fn solve_program(&mut self, program: &Program) -> Result<Option<Start>, Halt> {
        let ranges = || program.sides.iter().chain(&program.bounds).enumerate();
        let fixed = ranges().filter(|(_, range)| range.is_point());
        let mut limits: Vec<Limit> =
            fixed.map(|(line, range)| Limit { line, sign: 1.0, side: range.upper }).collect();
        let equations = limits.len();
        for (line, range) in ranges().filter(|(_, range)| !range.is_point()) {
            let ends = [(-1.0, -range.lower), (1.0, range.upper)].into_iter().filter(|end| end.1.is_finite());
            limits.extend(ends.map(|(sign, side)| Limit { line, sign, side }));
        }
        let mut entries = Vec::new();
        for (i, &Limit { line, sign, .. }) in limits.iter().enumerate() {
            match line.checked_sub(program.sides.len()) {
                Some(j) => entries.push((i, j, sign)),
                None => entries.extend(program.rows.line(line).map(|(j, a)| (i, j, sign * a))),
            }
        }
        let b = limits.iter().map(|limit| limit.side).collect();
        let cones = vec![Cone::Zero(equations), Cone::Nonnegative(limits.len() - equations)];
        let a = SparseMatrix::from_triplets(limits.len(), program.costs.len(), &entries);
        let Ok(form) = a.and_then(|a| ConicForm::new(program.costs.clone(), a, b, cones)) else {
            return Ok(None);
        };

        let verdict = self.continuous.solve(&form, self.subordinate_settings()).map_err(Halt::Refused)?;
        self.steps += verdict.stats.iterations;
        self.run.report_pivots(verdict.stats.pivots);
        let mut y = vec![0.0; program.sides.len()];
        for (limit, z) in
            limits.iter().zip(&verdict.point.z).filter(|(limit, _)| limit.line < program.sides.len())
        {
            y[limit.line] -= limit.sign * z;
        }
        Ok((verdict.claim == Claim::Optimal).then_some((verdict.point.x, y)))
    }
}
