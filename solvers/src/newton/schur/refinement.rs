//! Refines a direction against the cones' own products, by generalised conjugate residuals.
//!
//! Near an optimum the assembled system has lost most of its digits, and may have been shifted. Its factor
//! still makes a good preconditioner.

use std::mem::take;

use super::{Factorable, Gradients, Schur, add_linear_terms, with_blocks};
use crate::cones::Aim;
use crate::newton::{Measures, Variables};
use crate::number::{Number, convert};
use crate::scaling::Problem;

const MOST_ROUNDS: usize = 2;
/// Another round follows one that left less than this share of the defect.
const WORTH_A_ROUND: f64 = 0.3;
const MOST_STEPS: usize = 10;
/// A step is slow if it takes less than half of the defect's length.
const MOST_SLOW_STEPS: usize = 3;
/// An image that is this much shorter than the defect adds nothing new.
const DEPENDENT: f64 = 1e-6;

/// A relative error is harmless below this share of the tolerance, or this share of the gap,
const OF_TOLERANCE: f64 = 0.3;
const OF_GAP: f64 = 1e-3;
/// where no gap counts for more than this.
const WIDEST_GAP: f64 = 1e-2;
/// An equation's error moves the objective by its product with the unknown. Such errors partly cancel.
const OF_OBJECTIVE: f64 = 0.1;

#[derive(Default)]
pub(super) struct Krylov<N> {
    /// What the direction leaves of the equations, times the weights. A length of 1 does no harm.
    defect: Vec<N>,
    pub(super) weights: Vec<f64>,
    change: Vec<N>,
    /// Each trial change with its weighted image.
    basis: Vec<(Vec<N>, Vec<N>)>,
}

fn length<N: Number>(vector: &[N]) -> f64 {
    N::dot(vector, vector).rounded().sqrt()
}

impl<N: Factorable> Krylov<N> {
    /// In double-double arithmetic there are no more digits to refine with.
    pub(super) fn new(problem: &Problem) -> Self {
        let count = if N::IS_PRECISE { 0 } else { problem.variables() + problem.rows() };
        let basis = (0..MOST_STEPS).map(|_| (N::zeros(count), N::zeros(count))).collect();
        Self { defect: N::zeros(count), weights: vec![0.0; count], change: N::zeros(count), basis }
    }
}

impl<N: Factorable> Schur<N> {
    /// Says how much error each equation can bear.
    pub(super) fn weigh_equations(&mut self, problem: &Problem, measures: &Measures, leniency: f64) {
        let allowed =
            leniency * (OF_TOLERANCE * measures.tolerance).max(OF_GAP * measures.gap.min(WIDEST_GAP));
        let of_rows = problem.b.iter().map(|b| measures.sizes.primal + b.abs());
        let terms = std::iter::repeat_n(measures.sizes.dual, problem.variables()).chain(of_rows);
        for ((weight, terms), u) in self.krylov.weights.iter_mut().zip(terms).zip(&self.point.u) {
            *weight = terms.recip().max(OF_OBJECTIVE * u.rounded().abs() / measures.objective_size) / allowed;
        }
    }

    pub(super) fn measure_defect(&mut self, problem: &Problem, aim: Aim) -> f64 {
        if N::IS_PRECISE {
            return 0.0;
        }
        let Krylov { defect, weights, .. } = &mut self.krylov;
        defect.iter_mut().zip(&self.equations).for_each(|(defect, r)| *defect = r.scaled(aim.share));
        add_linear_terms(problem, &self.direction.u, &self.direction.rounded.s, defect);
        with_blocks(&self.pairs, problem).for_each(|(pair, block)| pair.add_direction_terms(block, defect));
        defect.iter_mut().zip(&*weights).for_each(|(defect, weight)| *defect = defect.scaled(-weight));
        length(defect)
    }

    /// Refines the direction if it needs that, and returns the defect that is left.
    pub(super) fn cancel_defect(&mut self, problem: &Problem, aim: Aim) -> f64 {
        let mut defect = self.measure_defect(problem, aim);
        for _ in 0..MOST_ROUNDS {
            let before = defect;
            if before <= 1.0
                || !before.is_finite()
                || self.gradients.as_ref().is_some_and(Gradients::is_spent)
            {
                break;
            }
            self.find_change(problem);
            self.apply_change(problem);
            defect = self.measure_defect(problem, aim);
            if defect > before {
                // The change was so long that the rounding in its own products outweighs what it mends.
                self.krylov.change.iter_mut().for_each(|change| *change = -*change);
                self.apply_change(problem);
                return before;
            } else if defect > WORTH_A_ROUND * before {
                break;
            }
        }
        defect
    }

    fn apply_change(&mut self, problem: &Problem) {
        let change = &self.krylov.change;
        N::add_scaled(&mut self.direction.u, 1.0, change);
        with_blocks(&mut self.pairs, problem)
            .for_each(|(pair, block)| pair.adjust_direction(block, change, &mut self.scratch));
        self.complete_direction();
    }

    /// The change of Δu that leaves the least defect, from a few preconditioned steps.
    fn find_change(&mut self, problem: &Problem) {
        let mut krylov = take(&mut self.krylov);
        let Krylov { defect, weights, change, basis } = &mut krylov;
        change.fill(N::default());
        let mut slow_steps = 0;
        for step in 0..MOST_STEPS {
            let (size, (earlier, rest)) = (length(defect), basis.split_at_mut(step));
            if size <= 0.5 || slow_steps == MOST_SLOW_STEPS {
                break;
            }
            let (trial, image) = &mut rest[0];
            (0..trial.len()).for_each(|i| trial[i] = defect[i].scaled(weights[i].recip()));
            self.solve(problem, trial, weights);
            self.respond(problem, trial, image);
            image.iter_mut().zip(&*weights).for_each(|(image, &weight)| *image = image.scaled(weight));
            for (earlier, earlier_image) in &*earlier {
                let overlap = N::dot(image, earlier_image).rounded();
                N::add_scaled(image, -overlap, earlier_image);
                N::add_scaled(trial, -overlap, earlier);
            }
            let image_length = length(image);
            if !(image_length > DEPENDENT * size && image_length.is_finite()) {
                break;
            }
            trial.iter_mut().chain(&mut *image).for_each(|value| *value = value.scaled(image_length.recip()));
            let share = N::dot(image, defect).rounded();
            slow_steps += usize::from(share.abs() < 0.5 * size);
            N::add_scaled(change, share, trial);
            N::add_scaled(defect, -share, image);
        }
        self.krylov = krylov;
    }

    /// Writes what a `change` of Δu adds to the equations.
    fn respond(&mut self, problem: &Problem, change: &[N], image: &mut [N]) {
        let Variables { s, z, .. } = &mut self.previous.rounded;
        convert(z, &change[problem.variables()..]);
        self.scalings.apply(z, s);
        s.iter_mut().for_each(|ds| *ds = -*ds);
        image.fill(N::default());
        add_linear_terms(problem, change, s, image);
        with_blocks(&mut self.pairs, problem)
            .for_each(|(pair, block)| pair.add_response(block, change, image, &mut self.scratch));
    }
}
