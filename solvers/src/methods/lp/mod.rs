//! The methods for linear programs alone.
//!
//! They work on a scaled [`Problem`]: minimise cᵀx subject to Ax + s = b, with s = 0 in the equalities and
//! s ≥ 0 in the other rows. Its dual is to maximise −bᵀz subject to Aᵀz + c = 0, with z ≥ 0 in the inequalities.

mod direction;
mod dual_affine;
mod equations;
mod iterate;
mod mehrotra;
mod monitor;
mod potential;
mod short_step;
mod start;

use dikin_core::{Attempt, ConicForm};

use crate::scaling::{Arrangement, Equilibration, Problem};
use crate::setback::Setback;
use crate::supervise::Row;
pub use dual_affine::DualAffine;
pub use mehrotra::Mehrotra;
pub use potential::PotentialReduction;
pub use short_step::ShortStep;

/// How an attempt prepares the form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Care {
    /// Presolved, and scaled to the likely size of x.
    Usual,
    /// The user's own rows, scaled by all of them and ordered for stability.
    Cautious,
    /// The user's own rows, scaled to the smaller right sides, in case the large ones are bounds that never bind.
    Narrow,
}

impl Care {
    const fn row<V: Copy>(self, attempt: Attempt, variant: V) -> Row<(V, Self)> {
        Row { attempt, is_presolved: matches!(self, Self::Usual), variant: (variant, self) }
    }

    fn problem(self, form: &ConicForm) -> Result<Problem, Setback> {
        let effort = if self == Self::Cautious { Equilibration::Roomy } else { Equilibration::Quick };
        let mut problem = Problem::new(form, Arrangement::default())?;
        problem.load(form, effort);
        if self == Self::Narrow {
            narrow(&mut problem);
        }
        Ok(problem)
    }
}

/// Rescales x so that a tenth of the nonzero right sides lie below 1.
fn narrow(problem: &mut Problem) {
    let mut sizes: Vec<f64> = problem.b.iter().map(|b| b.abs()).filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    if let Some(&size) = sizes.get(sizes.len() / 10) {
        problem.b.iter_mut().for_each(|b| *b /= size);
        problem.scales.sizes.primal *= size;
    }
}
