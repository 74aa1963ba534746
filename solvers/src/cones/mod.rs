//! The cones: their barriers, and the scalings that linearise complementarity.
//!
//! A new cone of vectors is a module that implements [`Barrier`], [`Scaling`] and [`Nonlinear`], and a line
//! in [`role_of`].

mod nonsymmetric;
mod orthant;
mod power_mean;
mod product;
pub(crate) mod psd;
mod second_order;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::ops::Range;

use dikin_core::Cone;
use dikin_kernels::ldl::{Node, Pattern};

use crate::side::Steps;
use nonsymmetric::{Exponential, Power};
pub(crate) use orthant::Orthant;
use power_mean::PowerMean;
use product::Runs;
pub(crate) use product::Scalings;
use second_order::SecondOrder;

/// The part that a cone of the form plays in a solve.
pub(crate) enum Role {
    Equalities,
    Inequalities,
    Nonlinear(Box<dyn Nonlinear>),
    /// A semidefinite cone of this order, whose values stay matrices.
    Matrix(usize),
}

/// The one list of the cones. `Cone` is open to additions, so clippy stands in for the compiler here.
#[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
pub(crate) fn role_of(cone: Cone) -> Role {
    Role::Nonlinear(match cone {
        Cone::Zero(_) => return Role::Equalities,
        Cone::Nonnegative(_) => return Role::Inequalities,
        Cone::Semidefinite(order) => return Role::Matrix(order),
        Cone::SecondOrder(_) => Box::new(SecondOrder::Plain),
        Cone::RotatedSecondOrder(_) => Box::new(SecondOrder::Rotated),
        Cone::Exponential => Box::new(Exponential),
        Cone::Power(exponent) => Box::new(Power { exponent }),
        Cone::PowerMean { weights, .. } => Box::new(PowerMean { weights, size: cone.rows() }),
        _ => unreachable!("dikin-core is released in step with this crate"),
    })
}

/// A cone with a logarithmically homogeneous barrier F. A cone may keep what it computes for a point, so the
/// derivatives and the step need their `s` to be the last that was given to [`value`](Self::value).
pub(crate) trait Barrier {
    /// θ, with F(ts) = F(s) − θ log t.
    fn degree(&self) -> usize;
    /// A point well inside both the cone and its dual.
    fn interior_point(&self, s: &mut [f64]);
    /// F(s), or `None` unless `s` is strictly inside.
    fn value(&mut self, s: &[f64]) -> Option<f64>;
    /// ∇F(s)
    fn gradient(&mut self, s: &[f64], out: &mut [f64]);
    /// ∇²F(s)·v, after the gradient. The tests hold against it the scalings that the methods use.
    #[cfg(test)]
    fn hessian_product(&mut self, s: &[f64], v: &[f64], out: &mut [f64]);
    /// The longest step up to `limit` from `s` along `ds` that stays in the cone.
    fn longest_step(&mut self, s: &[f64], ds: &[f64], limit: f64) -> f64;
}

/// A cone of vectors that is not polyhedral.
pub(crate) trait Nonlinear: Barrier + Send {
    /// Appends this cone, which has `size` rows, to the scaling of its family.
    fn join(&self, size: usize, runs: &mut Runs);
    /// The entries that can always rise. Their multipliers are never negative.
    fn heads(&self) -> Range<usize>;
    fn symmetry(&self) -> Symmetry;
}

/// The maps of a cone onto itself that scaling may use, beyond a factor common to all entries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symmetry {
    Uniform,
    /// Those of uᵃv¹⁻ᵃ ≥ ‖w‖, for the exponent a.
    Mean(f64),
    /// Those of y·exp(x/y) ≤ z.
    Shear,
}

/// A slack and its multiplier, or a direction of both.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub(crate) s: &'a [f64],
    pub(crate) z: &'a [f64],
}

impl Pair<'_> {
    pub(crate) fn part(&self, rows: &Range<usize>) -> Self {
        Self { s: &self.s[rows.clone()], z: &self.z[rows.clone()] }
    }
}

/// Where a direction heads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    /// The complementarity of the central point.
    pub(crate) mu: f64,
    /// The share of the residuals that a full step removes.
    pub(crate) share: f64,
    /// The weight, up to 1, of the second-order term of the direction before.
    pub(crate) second_order: f64,
}

/// The complementarity products that a centrality corrector leaves alone.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    low: f64,
    high: f64,
}

impl Band {
    pub(crate) fn around(mu: f64) -> Self {
        const WIDTH: f64 = 10.0;
        Self { low: mu / WIDTH, high: mu * WIDTH }
    }

    /// How far a product lies outside. Very large ones are pulled back only a little (Gondzio).
    #[inline(always)]
    pub(crate) fn excess(self, product: f64) -> f64 {
        use crate::vector::larger;
        -larger(self.low - product, 0.0) - larger(-larger(product - self.high, 0.0), -self.high)
    }

    /// Products have no meaning outside a cone that is not symmetric. One that can only `reach` so far towards
    /// the trial point is pushed towards its centre, by as much as its least `product` would fall short if it
    /// fell at a steady rate.
    fn lift(self, trial: Steps, reach: Steps, product: impl FnOnce() -> f64) -> f64 {
        const MOST_OVERSHOOT: f64 = 3.0;
        let overshoot = (trial.primal / reach.primal).max(trial.dual / reach.dual) - 1.0;
        if overshoot > 0.0 { self.low + 2.0 * product() * overshoot.min(MOST_OVERSHOOT) } else { 0.0 }
    }
}

/// Rounding has put an iterate on the boundary of its cone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OnBoundary;

/// The nodes and edges that cones add to a Newton matrix, in the layout of `dikin_kernels::ldl::Pattern`.
#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
    pub(crate) starts: Vec<usize>,
    pub(crate) neighbours: Vec<u32>,
    /// Nodes that carry low-rank terms. They follow all others, and list no neighbours themselves.
    pub(crate) extra_nodes: Vec<Node>,
    /// The index that the first of them will have.
    pub(crate) first_extra: usize,
}

impl Graph {
    pub(crate) fn push(&mut self, node: Node, neighbours: impl IntoIterator<Item = usize>) {
        self.nodes.push(node);
        self.starts.push(self.neighbours.len());
        self.neighbours.extend(neighbours.into_iter().map(|node| node as u32));
    }

    /// Adds the extra nodes, after all the others.
    pub(crate) fn close(&mut self) {
        std::mem::take(&mut self.extra_nodes).into_iter().for_each(|node| self.push(node, []));
        self.starts.push(self.neighbours.len());
    }

    /// The two ends of each edge, in their order.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        let spans = self.starts.windows(2).enumerate();
        spans.flat_map(|(j, span)| self.neighbours[span[0]..span[1]].iter().map(move |&i| (i as usize, j)))
    }

    pub(crate) fn pattern(&self) -> Pattern<'_> {
        Pattern { nodes: &self.nodes, starts: &self.starts, neighbours: &self.neighbours }
    }

    fn push_clique(&mut self, size: usize) {
        let first = self.nodes.len();
        (0..size).for_each(|k| self.push(Node { positive: false, weak: false }, first..first + k));
    }
}

/// The primal-dual scaling of a run of cones of one family: a matrix H ≻ 0 with Hz = s, which turns
/// complementarity into Δs + HΔz = −q. At z = −μ∇F(s) it is (μ∇²F(s))⁻¹, so primal methods use it too.
pub(crate) trait Scaling: Any + Send {
    /// The weight of these cones in μ = sᵀz / degree. A second-order cone counts as 1 here.
    fn degree(&self) -> usize;
    /// The central point e, at which s = z = e has μ = 1.
    fn unit(&self, e: &mut [f64]);
    /// Fits H to an interior pair.
    fn update(&mut self, at: Pair) -> Result<(), OnBoundary>;
    /// out = Hv
    fn apply(&mut self, v: &[f64], out: &mut [f64]);
    /// Adds a node for each row, with the edges of H.
    fn describe(&self, graph: &mut Graph);
    /// Writes −H in the order of [`describe`](Self::describe), and returns the number of edges.
    /// An extra node's diagonal is 1 if it is positive, and −1 if not.
    fn write(&self, diagonal: &mut [f64], edges: &mut [f64]) -> usize;
    /// The q for this aim, with the second-order term of `predictor`.
    fn aim(&mut self, at: Pair, predictor: Pair, aim: Aim, q: &mut [f64]);
    /// The change of q that moves the products at the trial point into `band`.
    fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]);
    /// The longest steps up to `limit` that stay in the cones, from the pair of the last update.
    fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps;
    /// Whether steps need the guard below, as they do in cones that are not symmetric.
    fn needs_centrality(&self) -> bool {
        false
    }
    /// Whether no cone's complementarity falls below `floor` after these steps.
    fn stays_central(&self, _at: Pair, _direction: Pair, _steps: Steps, _floor: f64) -> bool {
        true
    }
}
