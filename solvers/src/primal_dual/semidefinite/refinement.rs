//! Refines a direction against the cones' own products, by generalised conjugate residuals.
//!
//! Near an optimum the assembled system has lost most of its digits, and may have been shifted. Its factor
//! still makes a good preconditioner.

use dikin_kernels::dense::{add_scaled, dot};

use super::iterate::Iterate;

use super::part::Aim;
use super::problem::Side;
use super::unknowns::Unknowns;

const MOST_ROUNDS: usize = 2;
const MOST_KRYLOV_STEPS: usize = 10;
const MOST_SLOW_STEPS: usize = 3;

/// What the direction leaves of the linear equations, and how much of that matters.
struct Defect {
    /// Each entry is multiplied by its weight, so that 1 is the most that does no harm.
    weighted: Vec<f64>,
    weights: Vec<f64>,
}

impl Defect {
    fn of(iterate: &Iterate, aim: Aim, tolerance: f64, leniency: f64) -> Self {
        let Iterate { equations, measures, u, .. } = iterate;
        let mut weighted = Unknowns::default();
        weighted.set_scaled(aim.reduction, &iterate.tally.equations);
        equations.add_coupling(&mut weighted, &iterate.du);
        iterate.parts.iter().for_each(|part| part.add_direction_terms(&mut weighted, 1.0));
        let allowed = leniency * (0.3 * tolerance).max(1e-3 * measures.gap.min(1e-2));
        let weight = |i: usize| {
            let terms = measures.terms[usize::from(equations.side(i) == Side::Primal)];
            terms.recip().max(0.1 * u[i].abs() / (1.0 + measures.objective.abs())) / allowed
        };
        let weights: Vec<_> = (0..u.len()).map(weight).collect();
        let weighted = weighted.iter().zip(&weights).map(|(defect, weight)| -defect * weight).collect();
        Self { weighted, weights }
    }

    fn size(&self) -> f64 {
        dot(&self.weighted, &self.weighted).sqrt()
    }
}

/// The direction's defect, where 1 is the most that does no harm.
pub(super) fn defect(iterate: &Iterate, aim: Aim, tolerance: f64) -> f64 {
    Defect::of(iterate, aim, tolerance, 1.0).size()
}

/// Refines the direction if it needs that, and returns the defect that is left.
/// In double-double arithmetic there are no more digits to refine with.
pub(super) fn refine(iterate: &mut Iterate, aim: Aim, tolerance: f64, leniency: f64) -> f64 {
    if iterate.system.is_wide() {
        return 0.0;
    }
    let mut defect = Defect::of(iterate, aim, tolerance, leniency);
    for _ in 0..MOST_ROUNDS {
        let before = defect.size();
        if before <= 1.0 || !before.is_finite() {
            break;
        }
        let mut change = Unknowns::from(cancel(iterate, defect));
        apply(iterate, &change);
        defect = Defect::of(iterate, aim, tolerance, leniency);
        if defect.size() > before {
            // The change was so long that the rounding in its own products outweighs what it mends.
            change.iter_mut().for_each(|change| *change = -*change);
            apply(iterate, &change);
            return before;
        } else if defect.size() > 0.3 * before {
            break;
        }
    }
    defect.size()
}

fn apply(iterate: &mut Iterate, change: &Unknowns) {
    (0..change.len()).for_each(|i| iterate.du.add_entry(i, 1.0, change, i));
    iterate.parts.iter_mut().for_each(|part| part.refine_direction(change, &mut iterate.scratch));
}

/// The change of du that leaves the least defect, from a few preconditioned steps.
fn cancel(iterate: &mut Iterate, mut defect: Defect) -> Vec<f64> {
    let mut change = vec![0.0; defect.weights.len()];
    let mut basis: Vec<(Unknowns, Unknowns)> = Vec::new();
    let mut slow_steps = 0;
    while basis.len() < MOST_KRYLOV_STEPS && defect.size() > 0.5 && slow_steps < MOST_SLOW_STEPS {
        let unweighted = defect.weighted.iter().zip(&defect.weights).map(|(d, weight)| d / weight);
        let mut trial = Unknowns::from(unweighted.collect::<Vec<_>>());
        iterate.system.solve(&mut trial);
        let mut image = Unknowns::zeros(trial.len());
        iterate.equations.add_coupling(&mut image, &trial);
        iterate.parts.iter_mut().for_each(|part| part.add_response(&trial, &mut image, &mut iterate.scratch));
        image.iter_mut().zip(&defect.weights).for_each(|(image, weight)| *image *= weight);
        for (earlier, earlier_image) in &basis {
            let overlap = dot(&image, earlier_image);
            add_scaled(&mut image, -overlap, earlier_image);
            add_scaled(&mut trial, -overlap, earlier);
        }
        let length = dot(&image, &image).sqrt();
        if !(length > 1e-6 * defect.size() && length.is_finite()) {
            break;
        }
        trial.iter_mut().chain(image.iter_mut()).for_each(|value| *value /= length);
        let share = dot(&image, &defect.weighted);
        slow_steps += usize::from(share.abs() < 0.5 * defect.size());
        add_scaled(&mut change, share, &trial);
        add_scaled(&mut defect.weighted, -share, &image);
        basis.push((trial, image));
    }
    change
}
