//! The matrix of the Newton equations that the cones of vectors give.
//!
//! ```text
//! [ P + ρI      Aᵀ    ] [Δx]   [f]
//! [   A     −(H + δI) ] [Δz] = [g]
//! ```
//!
//! H is the cones' scaling. Bounds and mirrors never become rows: their Δz = H⁻¹(aᵀΔx − g) is
//! substituted.

use dikin_kernels::ldl::Node;

use crate::cones::{Graph, Scalings};
use crate::number::Number;
use crate::scaling::Problem;

/// Raising a cone's diagonal by this share keeps rounding from making its block indefinite.
const CONE_MARGIN: f64 = 1e-15;

/// ρ and δ: the weights of a proximal term centred on the present iterate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Regularisation {
    pub(crate) primal: f64,
    pub(crate) dual: f64,
}

/// A right side (f, g), which a solve replaces with (Δx, Δz).
pub(crate) struct RightSide<'a, N = f64> {
    pub(crate) x: &'a mut [N],
    pub(crate) z: &'a mut [N],
}

/// The values of the nodes and the edges of a [`Graph`]. The nodes are the variables, the rows of the problem's
/// matrix, and the cones' extra ones.
pub(super) struct NewtonMatrix {
    pub(super) diagonal: Vec<f64>,
    /// For each variable its entries of P and of A, and then the entries of −H.
    pub(super) edges: Vec<f64>,
    first_cone_edge: usize,
}

impl NewtonMatrix {
    pub(super) fn new(problem: &Problem, scalings: &Scalings) -> (Self, Graph) {
        let (n, layout) = (problem.variables(), &problem.layout);
        let mut graph = Graph { first_extra: n + layout.matrix_rows(), ..Graph::default() };
        graph.neighbours.reserve(problem.matrix.rows.len() + problem.p_upper.rows.len());
        for j in 0..n {
            let neighbours = problem.p_upper.column(j).map(|(i, _)| i);
            let node = Node { positive: true, weak: problem.p_diagonal[j] == 0.0 };
            graph.push(node, neighbours.chain(problem.matrix.column(j).map(|(i, _)| n + i)));
        }
        layout.bounded.iter().for_each(|&j| graph.nodes[j as usize].weak = false);
        let first_cone_edge = graph.neighbours.len();
        scalings.describe(&mut graph);
        layout.inequalities.clone().for_each(|_| graph.push(Node { positive: false, weak: false }, []));
        graph.close();
        let diagonal = graph.nodes.iter().map(|node| if node.positive { 1.0 } else { -1.0 }).collect();
        let mut matrix = Self { diagonal, edges: vec![0.0; graph.neighbours.len()], first_cone_edge };
        matrix.load(problem);
        (matrix, graph)
    }

    /// Takes the problem's present P and A.
    pub(super) fn load(&mut self, problem: &Problem) {
        let mut place = 0;
        for j in 0..problem.variables() {
            for matrix in [&problem.p_upper, &problem.matrix] {
                for (_, value) in matrix.column(j) {
                    self.edges[place] = value;
                    place += 1;
                }
            }
        }
    }

    /// Takes the present H.
    pub(super) fn fill(&mut self, problem: &Problem, scalings: &Scalings, regularisation: Regularisation) {
        let layout = &problem.layout;
        let (of_x, of_rows) = self.diagonal.split_at_mut(problem.variables());
        let weights = Folding::new(problem, scalings);
        of_x.iter_mut().zip(&problem.p_diagonal).for_each(|(entry, p)| *entry = p + regularisation.primal);
        for ((&j, coefficient), weight) in
            layout.bounded.iter().zip(&problem.bound_coefficients).zip(weights.bounds)
        {
            of_x[j as usize] += coefficient * coefficient * weight;
        }
        scalings.write(of_rows, &mut self.edges[self.first_cone_edge..]);
        let nonlinear = &mut of_rows[layout.equalities..layout.inequalities.start];
        nonlinear.iter_mut().for_each(|entry| *entry *= 1.0 + CONE_MARGIN);
        of_rows[layout.inequalities.clone()]
            .iter_mut()
            .zip(&scalings.linear.ratio)
            .for_each(|(entry, h)| *entry = -h);
        weights.mirrors().for_each(|(i, _, own, other)| of_rows[i] = -1.0 / (own + other));
        of_rows[..layout.matrix_rows()].iter_mut().for_each(|entry| *entry -= regularisation.dual);
    }
}

/// H⁻¹ of the linear rows, with which bounds and mirrors are substituted.
pub(super) struct Folding<'a> {
    problem: &'a Problem,
    linear: &'a [f64],
    bounds: &'a [f64],
}

impl<'a> Folding<'a> {
    pub(super) fn new(problem: &'a Problem, scalings: &'a Scalings) -> Self {
        let linear = &scalings.linear.inverse_ratio[..];
        Self { problem, linear, bounds: &linear[linear.len() - problem.layout.bounded.len()..] }
    }

    /// Each ranged row, its mirror, and their weights.
    fn mirrors(&self) -> impl Iterator<Item = (usize, usize, f64, f64)> + '_ {
        let layout = &self.problem.layout;
        let weight = move |row: usize| self.linear[row - layout.inequalities.start];
        let pairs = layout.mirrored.iter().zip(layout.matrix_rows()..);
        pairs.map(move |(&i, mirror)| (i as usize, mirror, weight(i as usize), weight(mirror)))
    }

    /// Writes the right side of each node.
    pub(super) fn fold<N: Number>(&self, side: &RightSide<N>, work: &mut [N]) {
        let (layout, g) = (&self.problem.layout, &*side.z);
        let (of_x, rest) = work.split_at_mut(side.x.len());
        let (of_rows, extra) = rest.split_at_mut(layout.matrix_rows());
        of_x.copy_from_slice(side.x);
        of_rows.copy_from_slice(&g[..layout.matrix_rows()]);
        extra.fill(N::default());
        let bounds = layout.bounded.iter().zip(&self.problem.bound_coefficients).zip(self.bounds);
        for (((&j, coefficient), weight), g) in bounds.zip(&g[layout.first_bound()..]) {
            of_x[j as usize] += g.scaled(coefficient * weight);
        }
        for (i, mirror, own, other) in self.mirrors() {
            of_rows[i] = ((own * g[i].rounded() - other * g[mirror].rounded()) / (own + other)).into();
        }
    }

    /// From the value of each node, replaces the right side with the solution.
    pub(super) fn unfold<N: Number>(&self, work: &mut [N], RightSide { x, z }: RightSide<N>) {
        let layout = &self.problem.layout;
        let (of_x, of_rows) = work.split_at_mut(x.len());
        x.copy_from_slice(of_x);
        for (i, mirror, own, other) in self.mirrors() {
            // The node's value is Δz of the row less Δz of its mirror.
            let (net, sum, inverse) = (of_rows[i], z[i] + z[mirror], 1.0 / (own + other));
            of_rows[i] = (net - sum.scaled(other)).scaled(own * inverse);
            z[mirror] = (net + sum.scaled(own)).scaled(-other * inverse);
        }
        z[..layout.matrix_rows()].copy_from_slice(&of_rows[..layout.matrix_rows()]);
        let bounds = layout.bounded.iter().zip(&self.problem.bound_coefficients).zip(self.bounds);
        for (((&j, &coefficient), &weight), z) in bounds.zip(&mut z[layout.first_bound()..]) {
            *z = (x[j as usize].scaled(coefficient) - *z).scaled(weight);
        }
    }
}
