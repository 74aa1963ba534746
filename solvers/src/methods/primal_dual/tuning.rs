//! The constants of the method's steps and of its patience.

use crate::scaling::Problem;
use crate::side::BySide;

/// Steps are sought up to this length, so that a fraction of the way to the boundary can still be 1.
pub(super) const BEYOND_FULL: f64 = 1.25;
/// The relative accuracy of the steps to the boundary, for the predictor and for the step that is taken.
pub(super) const ROUGH: f64 = 0.02;
pub(super) const FINE: f64 = 0.003;

/// No step aims at a gap below this share of the tolerance: it would cost accuracy and gain nothing. Yet
/// each may aim as low as this share of the present μ.
pub(super) const LEAST_GAP: f64 = 0.1;
pub(super) const SURE_CUT: f64 = 0.5;
/// The second-order term of a predictor that reaches less far than this would swamp the direction.
pub(super) const SHORT_PREDICTOR: f64 = 0.1;

/// A centrality corrector aims this much further than the step reaches,
pub(super) const HOPE: f64 = 0.3;
/// and is kept if the product of the step lengths grows by this factor.
pub(super) const WORTHWHILE_GAIN: f64 = 1.02;
/// How often an inaccurate step is computed again with a safer factorisation.
pub(super) const RETRIES: usize = 2;

/// The least share of the way to the boundary that a bold step goes.
pub(super) const LEAST_FRACTION: f64 = 0.9;
/// The share that a cautious one goes, and one that only centres.
pub(super) const CAUTIOUS_FRACTION: f64 = 0.8;
/// No cone that lacks symmetry may fall below this share of the mean complementarity.
pub(super) const LEAST_CENTRALITY: f64 = 0.01;
/// A step that a cone refuses is cut by this factor, so many times for centrality and as often again to
/// stay inside.
pub(super) const CUT: f64 = 0.9;
pub(super) const MOST_CUTS: usize = 30;
/// From this many cuts on, the cones have refused most of the step.
pub(super) const DEEP_CUT: usize = 5;

/// The start with blocks, over the sizes that the data suggest. Too large costs an iteration, and too small many.
pub(super) const HEADROOM: BySide = BySide { primal: 100.0, dual: 30.0 };
/// A log det pushes its matrix outwards by itself, so that a small start costs nothing.
pub(super) const HEADROOM_WITH_LOG_DET: BySide = BySide { primal: 1.0, ..HEADROOM };

/// The multiplications of a step in double-double arithmetic that are spent at the first sign of rounding,
/// and those that are spent once it holds the method up.
pub(super) const CHEAP_DIGITS: f64 = 7e6;
pub(super) const BEARABLE_DIGITS: f64 = 1.6e10;
/// Rounding holds it up at a step this short, or at a defect this large.
pub(super) const BLOCKED: f64 = 0.05;
pub(super) const GROSS_DEFECT: f64 = 1e4;

/// Below this error the checker may already be content.
pub(super) const NEAR: f64 = 1e-5;
/// A ray with a smaller error counts as progress.
pub(super) const FAINT_RAY: f64 = 1e-2;
/// Steps shorter than this use up the patience twice as fast, whatever else falls.
pub(super) const CREEP: f64 = 0.03;
/// A restart follows so many crawls: steps this short, of an iterate that has outgrown its start by this
/// factor and still has this gap.
pub(super) const MOST_CRAWLS: usize = 6;
pub(super) const CRAWL: f64 = 0.35;
pub(super) const OUTGROWN: f64 = 3.0;
pub(super) const WIDE_GAP: f64 = 0.01;
/// An iterate in this range is far larger than the scaling expected, and yet no runaway.
pub(super) const HUGE: std::ops::Range<f64> = 1e3..1e30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// Gives up early, and examines no certificate: under scales that were fitted to other data, a large
    /// optimum can look like one.
    Hasty,
    Bold,
    /// With blocks it stays near the central path, and takes double-double arithmetic early.
    Cautious,
    /// The same, with residuals that fall no faster than μ. Without an interior, the multipliers grow as μ
    /// over the residuals.
    Even,
}

/// How far towards the boundary a step goes.
#[derive(Clone, Copy)]
pub(super) enum Fraction {
    /// It grows with the step's own length, up to this.
    ByLength(f64),
    /// It grows with the predictor's length, up to this.
    ByPrediction(f64),
    Cautious,
}

/// The rules of one attempt.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// σ is a power of the predicted fall of μ. Its exponent is 3 for a full predictor, and at least this.
    pub(super) least_exponent: f64,
    pub(super) least_sigma: f64,
    /// Whether the residuals fall no faster than μ.
    pub(super) is_even: bool,
    /// Whether both sides take the same step.
    pub(super) ties_steps: bool,
    /// A step this long needs no centrality corrector.
    pub(super) long_enough: f64,
    pub(super) fraction: Fraction,
    /// Whether a step that was cut deeply is followed by one that only centres.
    pub(super) centres_after_cut: bool,
    pub(super) is_eager_for_digits: bool,
    /// The number of steps in which something must halve.
    pub(super) patience: usize,
    /// A near iterate is put to the checker once the error falls by less than this factor.
    pub(super) slow: f64,
    /// A ray is first put to it with this error, unless it is to end the attempt unexamined.
    pub(super) promising_ray: f64,
    pub(super) certifies: bool,
    /// Whether crawling ends the attempt, for the sake of a larger start.
    pub(super) may_restart: bool,
}

impl Pace {
    pub(super) fn is_cautious(self) -> bool {
        matches!(self, Self::Cautious | Self::Even)
    }

    /// A larger start over the last iterate.
    pub(super) fn growth(self) -> f64 {
        if self.is_cautious() { 1e2 } else { 1e3 }
    }
}

impl Rules {
    pub(super) fn new(problem: &Problem, pace: Pace, is_embedded: bool, may_restart: bool) -> Self {
        let of_vectors = Self {
            least_exponent: 3.0,
            least_sigma: 0.0,
            is_even: is_embedded || pace == Pace::Even,
            // Nonlinear cones stay better centred with one step for both, and the embedding needs it.
            ties_steps: is_embedded || !problem.is_polyhedral(),
            long_enough: 0.9,
            fraction: Fraction::ByLength(if problem.is_polyhedral() { 0.9995 } else { 0.99 }),
            centres_after_cut: false,
            is_eager_for_digits: false,
            patience: match pace {
                Pace::Hasty => 3,
                Pace::Bold if !is_embedded && !problem.has_blocks() => 10,
                Pace::Bold | Pace::Cautious | Pace::Even => 15,
            },
            slow: 0.8,
            promising_ray: 1e-3,
            certifies: pace != Pace::Hasty,
            may_restart: false,
        };
        if !problem.has_blocks() {
            return of_vectors;
        }
        // Blocks have no corrector that evens out their products, so their steps keep to the path by themselves.
        Self {
            least_exponent: 1.0,
            least_sigma: if pace.is_cautious() { 0.1 } else { 0.0 },
            ties_steps: problem.is_quadratic || pace.is_cautious(),
            long_enough: 1.0,
            fraction: if pace.is_cautious() { Fraction::Cautious } else { Fraction::ByPrediction(0.99) },
            centres_after_cut: true,
            is_eager_for_digits: pace.is_cautious(),
            slow: 0.3,
            promising_ray: 1e-5,
            may_restart,
            ..of_vectors
        }
    }
}
