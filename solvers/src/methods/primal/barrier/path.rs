//! Follows the central path: Newton's method to a centre, and from there a step towards the next.

use crate::cones::OnBoundary;
use crate::methods::primal::{ByShape, Direction, InteriorPoint, TermWeights};

/// The default for λ²/2 at a centre.
const CENTRED: ByShape<f64> = ByShape { flat: 0.25, curved: 0.02 };
/// The Newton steps after which a centring is given up.
const PATIENCE: ByShape<usize> = ByShape { flat: 250, curved: 80 };
/// The factors by which the artificial variable's price and the tether grow, and how often they may.
const PRICE_GROWTH: f64 = 100.0;
const TETHER_GROWTH: f64 = 30.0;
const MOST_GROWTHS: usize = 30;

/// A centring of so many steps shows that t rose too far, and one of so few that it may rise further.
const CRAWLING: usize = 12;
const BRISK: usize = 4;

/// Where the iterate is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Centring,
    /// At a centre, to the tolerance: Newton's direction gives multipliers with the gap Σθᵢ/t.
    Centre,
    /// At a centre that the artificial variable keeps feasible: the multipliers may prove that nothing else can.
    Infeasible,
    /// Held back by the tether, whose displacement may be a ray.
    Unbounded,
}

pub(crate) struct Path {
    pub(crate) iterate: InteriorPoint,
    /// Newton's direction at the last survey.
    pub(crate) newton: Direction,
    /// The square of its decrement λ.
    decrement: f64,
    /// The steps since the last centre.
    pub(crate) centring_steps: usize,
    mu: f64,
    /// The factor by which t grew from the last centre, and the most that it may from the next.
    last_rise: f64,
    next_rise: f64,
    centring_tolerance: f64,
    growths: usize,
}

impl Path {
    pub(crate) fn new(iterate: InteriorPoint, mu: f64, centring_tolerance: Option<f64>) -> Self {
        let centring_tolerance = centring_tolerance.unwrap_or(CENTRED.pick(iterate.is_polyhedral()));
        let newton = Direction::default();
        Self {
            iterate,
            newton,
            decrement: 0.0,
            centring_steps: 0,
            mu,
            last_rise: 1.0,
            next_rise: mu,
            centring_tolerance,
            growths: 0,
        }
    }

    /// Σθᵢ/t, in scaled units.
    pub(crate) fn gap(&self) -> f64 {
        self.iterate.theta() * self.iterate.nu
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.centring_steps >= PATIENCE.pick(self.iterate.is_polyhedral())
    }

    /// Finds Newton's direction.
    pub(crate) fn survey(&mut self) -> Result<Standing, OnBoundary> {
        let iterate = &mut self.iterate;
        iterate.linearise()?;
        self.newton = iterate.direction(TermWeights::NEWTON);
        self.decrement = iterate.inner(&self.newton, &self.newton);
        if !self.decrement.is_finite() {
            return Err(OnBoundary);
        }
        iterate.remember_multipliers(&self.newton);
        Ok(if iterate.is_held_back() {
            Standing::Unbounded
        } else if 0.5 * self.decrement > self.centring_tolerance {
            Standing::Centring
        } else if iterate.is_underpriced() {
            Standing::Infeasible
        } else {
            Standing::Centre
        })
    }

    /// Acts on the last survey, and returns the length of the step if that took one.
    /// From a centre, t grows by μ, or by less if that brings the gap to `last_gap`.
    pub(crate) fn proceed(&mut self, standing: Standing, last_gap: f64) -> Result<Option<f64>, OnBoundary> {
        let steps = std::mem::take(&mut self.centring_steps);
        match standing {
            Standing::Centring => {
                self.centring_steps = steps + 1;
                if self.is_crawling() {
                    self.retreat();
                    return Ok(None);
                }
                return self.centre().map(Some);
            }
            Standing::Centre => {
                if steps <= BRISK {
                    self.next_rise = self.mu.min(self.next_rise.powi(2));
                }
                self.last_rise = self.next_rise.min((self.gap() / last_gap).max(2.0));
                return self.raise_t(self.last_rise).map(Some);
            }
            Standing::Infeasible => self.iterate.raise_price(PRICE_GROWTH),
            Standing::Unbounded => self.iterate.lengthen_tether(TETHER_GROWTH),
        }
        self.growths += 1;
        if self.growths > MOST_GROWTHS { Err(OnBoundary) } else { Ok(None) }
    }

    /// Along a curved boundary Newton's method can take as many steps as its worst-case bound, θ(μ − 1 − log μ).
    fn is_crawling(&self) -> bool {
        !self.iterate.is_polyhedral() && self.centring_steps.is_multiple_of(CRAWLING) && self.last_rise > 2.0
    }

    /// Aims at a centre nearer the last one.
    fn retreat(&mut self) {
        let shorter = self.last_rise.cbrt();
        self.iterate.nu *= self.last_rise / shorter;
        (self.last_rise, self.next_rise) = (shorter, shorter.max(2.0));
    }

    fn centre(&mut self) -> Result<f64, OnBoundary> {
        if self.iterate.try_to_land(Some(&self.newton))? {
            return Ok(1.0);
        }
        let fraction = self.iterate.fraction_to_boundary();
        let step = (fraction * self.iterate.longest_step(&self.newton, 2.0)).min(1.0);
        self.iterate.backtrack(&self.newton, step, -self.decrement, 1.0)
    }

    /// The first step of a centring follows the path's tangent in 1/t. At an exact centre that is Newton's
    /// direction for the new t, over μ. At an inexact one it leaves out the error that μ would magnify.
    fn raise_t(&mut self, mu: f64) -> Result<f64, OnBoundary> {
        let iterate = &mut self.iterate;
        let mut direction = iterate.direction(TermWeights::CENTRING).scaled(1.0 / mu - 1.0);
        let mut descent = self.newton.clone();
        descent.add(1.0, &direction);
        direction.add(1.0 / mu, &self.newton);
        let slope = -mu * iterate.inner(&descent, &direction);
        // A constraint that cuts the step short is not yet due to shrink by the whole of μ.
        let longest = iterate.longest_step(&direction, 2.0);
        let missed = (1.0 - longest * (1.0 - 1.0 / mu)) * if iterate.is_polyhedral() { 0.5 } else { 1.0 };
        let left = (1.0 / mu).max(missed).min(0.5);
        let step = iterate.backtrack(&direction, (longest * (1.0 - left)).min(1.0), slope, 1.0 / mu)?;
        iterate.nu /= mu;
        iterate.follow_with_tether();
        Ok(step)
    }
}
