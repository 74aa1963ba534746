//! Objectives that CBF and SDPA cannot state as they are, and what the user should know of the file then.

use std::borrow::Cow;

use dikin_core::{Cone, ConicForm, Sense};

use crate::appendix::{Affine, Appendix};
use crate::squares::{Squares, merged};
use crate::{Format, Problem};

/// A way in which a written file differs from its problem, because the format has no other way to state it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteWarning {
    /// The quadratic part of the objective is a new variable, which a cone bounds.
    #[error("the quadratic part of the objective is written as one more variable, which a cone bounds")]
    Epigraph,
    /// The constant of the objective is a new variable with a bound.
    #[error("the constant of the objective is written as one more variable with a bound")]
    Constant,
    /// The file minimises the negative of an objective that is maximised.
    #[error("the objective is written negated and minimised, so the file's optimum has the other sign")]
    Negated,
    /// Semi-continuous variables, special ordered sets and indicator constraints are binaries and rows.
    #[error("semi-continuous variables, ordered sets and indicators are written as binaries and plain rows")]
    Binaries,
}

impl Problem {
    /// The ways in which a file of this format would differ from the problem.
    pub fn write_warnings(&self, format: Format) -> Vec<WriteWarning> {
        let (is_conic, is_sdpa) = (matches!(format, Format::Cbf | Format::Sdpa), format == Format::Sdpa);
        let is_discrete =
            self.statement.as_ref().is_some_and(|statement| statement.extensions.are_discrete());
        let warnings = [
            (WriteWarning::Epigraph, is_conic && is_quadratic(&self.form)),
            (WriteWarning::Constant, is_sdpa && self.form.offset() != 0.0),
            (WriteWarning::Negated, is_sdpa && self.form.sense() == Sense::Maximize),
            (WriteWarning::Binaries, is_conic && is_discrete),
        ];
        warnings.into_iter().filter_map(|(warning, applies)| applies.then_some(warning)).collect()
    }
}

fn is_quadratic(form: &ConicForm) -> bool {
    form.p().values().iter().any(|&value| value != 0.0)
}

/// The form with a linear objective, and for SDPA without a constant. `None` if the objective is not convex.
pub(super) fn with_linear_objective(form: &ConicForm, format: Format) -> Option<Cow<'_, ConicForm>> {
    let moves_constant = format == Format::Sdpa && form.offset() != 0.0;
    if !(moves_constant || is_quadratic(form)) {
        return Some(Cow::Borrowed(form));
    }
    let mut appendix = Appendix::new(form);
    if is_quadratic(form) {
        // ½xᵀPx = ‖Fx‖² ≤ 2 · t · ½.
        let products =
            form.p().entries().map(|(i, j, value)| (i, j, if i == j { value / 2.0 } else { value }));
        let mut slacks = vec![Affine::new([(appendix.variable(1.0), 1.0)], 0.0), Affine::constant(0.5)];
        slacks.extend(Squares::of(&merged(products.collect()))?.entries());
        appendix.cone(Cone::RotatedSecondOrder(slacks.len()), &slacks);
    }
    if moves_constant {
        let constant = appendix.variable(1.0);
        appendix.nonnegative(&Affine::new([(constant, 1.0)], -form.offset()));
    }
    let offset = if moves_constant { 0.0 } else { form.offset() };
    appendix.finish().and_then(|form| form.with_offset(offset)).ok().map(Cow::Owned)
}
