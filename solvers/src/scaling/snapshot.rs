//! Tells whether a form's matrices have changed. In a control loop they seldom do.

use dikin_core::ConicForm;

/// The numbers from which a problem's matrices were last made.
#[derive(Default)]
pub(super) struct Snapshot {
    a: Vec<f64>,
    p: Vec<f64>,
    /// A row with an infinite right side is emptied.
    infinite: Vec<bool>,
}

impl Snapshot {
    pub(super) fn take(&mut self, form: &ConicForm) {
        form.a().values().clone_into(&mut self.a);
        form.p().values().clone_into(&mut self.p);
        self.infinite.clear();
        self.infinite.extend(form.b().iter().map(|b| b.is_infinite()));
    }

    pub(super) fn shows(&self, form: &ConicForm) -> bool {
        // Without an early exit, the comparison is vectorised.
        let same = |old: &[f64], new: &[f64]| old.iter().zip(new).fold(true, |same, (a, b)| same & (a == b));
        same(&self.a, form.a().values())
            && same(&self.p, form.p().values())
            && self.infinite.iter().zip(form.b()).all(|(&infinite, b)| infinite == b.is_infinite())
    }
}
