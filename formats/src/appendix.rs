//! More variables and rows behind those of a form.

use dikin_core::{Cone, ConicForm, FormError, SparseMatrix};

/// Σ coefficient · variable + constant.
#[derive(Clone, Debug, Default)]
pub(crate) struct Affine {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) constant: f64,
}

impl Affine {
    pub(crate) fn new(terms: impl IntoIterator<Item = (usize, f64)>, constant: f64) -> Self {
        Self { terms: terms.into_iter().collect(), constant }
    }

    pub(crate) fn constant(constant: f64) -> Self {
        Self::new([], constant)
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self::new(self.terms.iter().map(|&(j, a)| (j, factor * a)), factor * self.constant)
    }
}

/// A form while it grows.
#[derive(Debug)]
pub(crate) struct Appendix<'a> {
    form: &'a ConicForm,
    cost: Vec<f64>,
    entries: Vec<(usize, usize, f64)>,
    b: Vec<f64>,
    cones: Vec<Cone>,
    integers: Vec<usize>,
}

impl<'a> Appendix<'a> {
    pub(crate) fn new(form: &'a ConicForm) -> Self {
        Self {
            form,
            cost: form.c().to_vec(),
            entries: form.a().entries().collect(),
            b: form.b().to_vec(),
            cones: form.cones().to_vec(),
            integers: form.integers().to_vec(),
        }
    }

    pub(crate) fn next_row(&self) -> usize {
        self.b.len()
    }

    pub(crate) fn variable(&mut self, cost: f64) -> usize {
        self.cost.push(cost);
        self.cost.len() - 1
    }

    pub(crate) fn binary(&mut self) -> usize {
        let binary = self.variable(0.0);
        self.integers.push(binary);
        self.nonnegative(&Affine::new([(binary, 1.0)], 0.0));
        self.nonnegative(&Affine::new([(binary, -1.0)], 1.0));
        binary
    }

    pub(crate) fn nonnegative(&mut self, slack: &Affine) {
        match self.cones.last_mut() {
            Some(Cone::Nonnegative(rows)) => *rows += 1,
            _ => self.cones.push(Cone::Nonnegative(1)),
        }
        self.row(slack);
    }

    pub(crate) fn cone(&mut self, cone: Cone, slacks: &[Affine]) {
        self.cones.push(cone);
        slacks.iter().for_each(|slack| self.row(slack));
    }

    fn row(&mut self, slack: &Affine) {
        let row = self.next_row();
        self.entries.extend(slack.terms.iter().map(|&(j, a)| (row, j, -a)));
        self.b.push(slack.constant);
    }

    /// The longer form, with only the linear part of the objective.
    pub(crate) fn finish(self) -> Result<ConicForm, FormError> {
        let a = SparseMatrix::from_triplets(self.b.len(), self.cost.len(), &self.entries)?;
        ConicForm::new(self.cost, a, self.b, self.cones)?
            .with_sense(self.form.sense())
            .with_integers(self.integers)
    }
}
