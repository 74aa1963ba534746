//! Carries a method's answers back through presolve to the user's form.

use dikin_core::{Claim, ConicForm, Point, Run};

use crate::presolve::Reduction;

pub(crate) struct Reporter<'a> {
    original: &'a ConicForm,
    reduction: Option<(&'a Reduction, Point)>,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(original: &'a ConicForm, reduction: Option<&'a Reduction>) -> Self {
        Self { original, reduction: reduction.map(|reduction| (reduction, Point::zeros(reduction.form()))) }
    }

    /// The user's form, on which claims are checked.
    pub(crate) fn original(&self) -> &'a ConicForm {
        self.original
    }

    /// The form that the method solves.
    pub(crate) fn form(&self) -> &'a ConicForm {
        self.reduction.as_ref().map_or(self.original, |(reduction, _)| reduction.form())
    }

    /// Sets the run's point from the one that `write` gives for [`form`](Self::form).
    pub(crate) fn publish(&mut self, claim: Claim, run: &mut Run, write: impl FnOnce(&mut Point)) {
        match &mut self.reduction {
            None => write(run.point_mut()),
            Some((reduction, point)) => {
                write(point);
                reduction.restore(self.original, claim, point, run.point_mut());
            }
        }
    }
}
