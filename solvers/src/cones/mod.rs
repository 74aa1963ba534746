//! The cones: their barriers, and the scalings that linearise complementarity.
//!
//! Semidefinite cones work on matrices and have their own module.

mod exponential;
mod orthant;
mod power;
mod product;
mod second_order;
mod second_order_scaling;
#[cfg(test)]
mod tests;
mod triple;

pub(crate) use exponential::Exponential;
pub(crate) use orthant::Orthant;
pub(crate) use power::Power;
pub(crate) use product::Scalings;
pub(crate) use second_order::SecondOrder;

use dikin_kernels::ldl::Node;

/// A cone with a logarithmically homogeneous barrier F.
pub(crate) trait Barrier {
    /// θ, with F(ts) = F(s) − θ log t.
    fn degree(&self) -> usize;
    /// A point well inside both the cone and its dual.
    fn interior_point(&self, s: &mut [f64]);
    /// Whether `s` is strictly inside.
    fn contains(&self, s: &[f64]) -> bool;
    /// F(s), for `s` inside.
    fn value(&self, s: &[f64]) -> f64;
    /// ∇F(s)
    fn gradient(&self, s: &[f64], out: &mut [f64]);
    /// ∇²F(s)·v, against which the tests hold the scalings that the methods use.
    #[cfg(test)]
    fn hessian_product(&self, s: &[f64], v: &[f64], out: &mut [f64]);
    /// The longest step up to `limit` from `s` along `ds` that stays in the cone.
    fn longest_step(&self, s: &[f64], ds: &[f64], limit: f64) -> f64;
}

/// The barrier of a cone of the form; `None` for equalities and semidefinite cones.
pub(crate) fn barrier_of(cone: dikin_core::Cone) -> Option<Box<dyn Barrier + Send>> {
    use dikin_core::Cone;
    Some(match cone {
        Cone::Nonnegative(size) => Box::new(Orthant { size }),
        Cone::SecondOrder(_) => Box::new(SecondOrder::Plain),
        Cone::RotatedSecondOrder(_) => Box::new(SecondOrder::Rotated),
        Cone::Exponential => Box::new(Exponential),
        Cone::Power(exponent) => Box::new(Power { exponent }),
        _ => return None,
    })
}

/// A slack and its multiplier, or a direction of both.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub(crate) s: &'a [f64],
    pub(crate) z: &'a [f64],
}

impl Pair<'_> {
    pub(crate) fn part(&self, rows: &std::ops::Range<usize>) -> Self {
        Self { s: &self.s[rows.clone()], z: &self.z[rows.clone()] }
    }
}

/// Step lengths for the slack and for the multiplier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Steps {
    pub(crate) primal: f64,
    pub(crate) dual: f64,
}

impl Steps {
    pub(crate) fn both(step: f64) -> Self {
        Self { primal: step, dual: step }
    }

    pub(crate) fn shorter(self) -> f64 {
        self.primal.min(self.dual)
    }

    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { primal: change(self.primal), dual: change(self.dual) }
    }
}

/// The complementarity products that a centrality corrector leaves alone.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Band {
    /// How far a product lies outside. Very large ones are pulled back only a little (Gondzio).
    #[inline(always)]
    pub(crate) fn excess(self, product: f64) -> f64 {
        use crate::vector::larger;
        -larger(self.low - product, 0.0) - larger(-larger(product - self.high, 0.0), -self.high)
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

    fn push_clique(&mut self, size: usize) {
        let first = self.nodes.len();
        (0..size).for_each(|k| self.push(Node { positive: false, weak: false }, first..first + k));
    }
}

/// The primal-dual scaling of a run of cones of one family: a matrix H ≻ 0 with Hz = s, which turns
/// complementarity into Δs + HΔz = −q. At z = −μ∇F(s) it is (μ∇²F(s))⁻¹, so primal methods use it too.
pub(crate) trait Scaling: Send {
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
    /// The q that aims at the central point `mu`, with `weight` times the second-order term of `predictor`.
    fn aim(&mut self, at: Pair, predictor: Pair, weight: f64, mu: f64, q: &mut [f64]);
    /// The change of q that moves the products at the trial point into `band`.
    fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]);
    /// The longest steps up to `limit` that stay in the cones, from the pair of the last update.
    fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps;
    /// Whether no cone's complementarity falls below `floor` after these steps. Only cones that are
    /// not symmetric need the guard.
    fn stays_central(&self, _at: Pair, _direction: Pair, _steps: Steps, _floor: f64) -> bool {
        true
    }
}
