//! A chain of forms, each made from the one before, and the way back along it.

use dikin_core::{Claim, ConicForm, Face, Point};

/// A form that stands for another. Its objective has the same optimal value.
pub(super) trait Stage: Send + Sync {
    fn form(&self) -> &ConicForm;

    /// Maps a point, a certificate z or a ray x of this form, as `claim` says, to the form `before` it.
    fn restore(&self, before: &ConicForm, claim: Claim, reduced: &Point, point: &mut Point);
}

impl Stage for Face {
    fn form(&self) -> &ConicForm {
        self.form()
    }

    fn restore(&self, before: &ConicForm, _: Claim, reduced: &Point, point: &mut Point) {
        point.x.copy_from_slice(&reduced.x);
        self.lift(before, &reduced.z, &mut point.z);
    }
}

pub(crate) struct Reduction<'a> {
    original: &'a ConicForm,
    pub(super) stages: Vec<Box<dyn Stage>>,
    /// The weight of −log det in the objective for each semidefinite cone of the last form; empty if none has one.
    pub(crate) log_det_weights: Vec<f64>,
    /// Whether the last form's matrices are other than the user's.
    pub(crate) is_restructured: bool,
}

impl<'a> Reduction<'a> {
    pub(crate) fn none(original: &'a ConicForm) -> Self {
        Self { original, stages: Vec::new(), log_det_weights: Vec::new(), is_restructured: false }
    }

    /// The last form.
    pub(crate) fn form(&self) -> &ConicForm {
        self.form_before(self.stages.len())
    }

    fn form_before(&self, stage: usize) -> &ConicForm {
        stage.checked_sub(1).map_or(self.original, |last| self.stages[last].form())
    }

    /// Room for a point of each stage.
    pub(crate) fn points(&self) -> Vec<Point> {
        self.stages.iter().map(|stage| Point::zeros(stage.form())).collect()
    }

    /// Has `write` fill in a point of the last form, and carries that back to the `original` one.
    pub(crate) fn restore(
        &self,
        claim: Claim,
        points: &mut [Point],
        original: &mut Point,
        write: impl FnOnce(&mut Point),
    ) {
        write(points.last_mut().unwrap_or(&mut *original));
        for (k, stage) in self.stages.iter().enumerate().rev() {
            let (earlier, rest) = points.split_at_mut(k);
            stage.restore(self.form_before(k), claim, &rest[0], earlier.last_mut().unwrap_or(&mut *original));
        }
    }
}
