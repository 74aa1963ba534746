//! A problem with its known answer.

use super::{Outcome, require};
use crate::{Cone, ConeKind, ConicForm, Optimum, SolveError, Solver, SparseMatrix};

pub(super) const WELL_FORMED: &str = "the suite's own problems are well formed";

pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) form: ConicForm,
    pub(super) answer: Answer,
}

pub(super) enum Answer {
    /// Only the first entries of `x` and `z` are given: those that are unique.
    Optimal {
        objective: f64,
        x: Vec<f64>,
        z: Vec<f64>,
    },
    Infeasible,
    Unbounded,
}

pub(super) fn optimal(objective: f64, x: &[f64], z: &[f64]) -> Answer {
    Answer::Optimal { objective, x: x.to_vec(), z: z.to_vec() }
}

/// A form, written row by row.
pub(super) struct Draft {
    cost: Vec<f64>,
    entries: Vec<(usize, usize, f64)>,
    sides: Vec<f64>,
    cones: Vec<Cone>,
}

impl Draft {
    pub(super) fn minimise(cost: &[f64]) -> Self {
        Self { cost: cost.to_vec(), entries: Vec::new(), sides: Vec::new(), cones: Vec::new() }
    }

    /// Puts the values aᵀx + constant of the rows in `cone`.
    pub(super) fn within(mut self, cone: Cone, rows: &[(&[f64], f64)]) -> Self {
        for &(a, constant) in rows {
            let row = self.sides.len();
            self.entries.extend((0..a.len()).filter(|&j| a[j] != 0.0).map(|j| (row, j, -a[j])));
            self.sides.push(constant);
        }
        self.cones.push(cone);
        self
    }

    pub(super) fn equal(self, a: &[f64], side: f64) -> Self {
        self.within(Cone::Zero(1), &[(&negated(a), side)])
    }

    pub(super) fn at_most(self, a: &[f64], side: f64) -> Self {
        self.within(Cone::Nonnegative(1), &[(&negated(a), side)])
    }

    pub(super) fn at_least(self, a: &[f64], side: f64) -> Self {
        self.at_most(&negated(a), -side)
    }

    /// Makes every variable nonnegative.
    pub(super) fn nonnegative(self) -> Self {
        (0..self.cost.len()).fold(self, |draft, j| draft.at_least(&[vec![0.0; j], vec![1.0]].concat(), 0.0))
    }

    pub(super) fn case(self, name: &'static str, answer: Answer) -> Case {
        let a =
            SparseMatrix::from_triplets(self.sides.len(), self.cost.len(), &self.entries).expect(WELL_FORMED);
        Case { name, form: ConicForm::new(self.cost, a, self.sides, self.cones).expect(WELL_FORMED), answer }
    }
}

fn negated(a: &[f64]) -> Vec<f64> {
    a.iter().map(|a| -a).collect()
}

impl Case {
    pub(super) fn check<S: Solver>(&self, solver: S) -> Outcome {
        let has_cones = self.curved_cones().all(|cone| S::CONES.contains(&cone));
        match (self.form.solve_with(solver), &self.answer) {
            (Err(SolveError::Unsupported { .. }), _) if !has_cones => Ok(()),
            (Ok(optimum), _) => self.compare(&optimum),
            (Err(SolveError::Infeasible(_)), Answer::Infeasible) => Ok(()),
            (Err(SolveError::Unbounded(_)), Answer::Unbounded) => Ok(()),
            (Err(error), _) => Err(error.to_string()),
        }
    }

    pub(super) fn compare(&self, optimum: &Optimum) -> Outcome {
        let Answer::Optimal { objective, x, z } = &self.answer else {
            return Err("it found an optimum where there is none".to_owned());
        };
        // On a curved boundary the error in the point is the square root of that in the objective.
        let accuracy = if self.curved_cones().next().is_some() { 1e-3 } else { 1e-5 };
        is_near("the objective", &[optimum.objective()], &[*objective], 1e-6)?;
        is_near("x", optimum.x(), x, accuracy)?;
        is_near("z", optimum.z(), z, accuracy)
    }

    fn curved_cones(&self) -> impl Iterator<Item = ConeKind> {
        let quadratic = (self.form.p().nnz() > 0).then_some(ConeKind::SecondOrder);
        self.form.cones().iter().filter(|cone| !cone.is_linear()).map(Cone::kind).chain(quadratic)
    }
}

fn is_near(name: &str, found: &[f64], known: &[f64], accuracy: f64) -> Outcome {
    let size = known.iter().fold(1.0, |size: f64, known| size.max(known.abs()));
    let is_near = found.iter().zip(known).all(|(found, known)| (found - known).abs() <= accuracy * size);
    require(is_near, || format!("{name} is {:?}, not {known:?}", &found[..known.len()]))
}
