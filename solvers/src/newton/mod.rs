//! The Newton system that the methods share: analysed once, factored at each step, solved many times.
//!
//! ```text
//! [ P + ρI      Aᵀ    ] [Δx]   [f]
//! [   A     −(H + δI) ] [Δz] = [g]
//! ```
//!
//! H is the cones' scaling. Bounds and mirrors never become rows: their Δz = H⁻¹(aᵀΔx − g) is
//! substituted. The factorisation picks normal equations or the whole matrix by cost.

use dikin_core::SolveError;
use dikin_kernels::ldl::{Alarm, Ldl, Node, Options, Pattern};

use crate::cones::{Graph, Scalings};
use crate::problem::Problem;

/// ρ and δ: the weights of a proximal term centred on the present iterate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Regularisation {
    pub(crate) primal: f64,
    pub(crate) dual: f64,
}

/// A right side (f, g), which a solve replaces with (Δx, Δz).
pub(crate) struct Sides<'a> {
    pub(crate) x: &'a mut [f64],
    pub(crate) z: &'a mut [f64],
}

pub(crate) struct NewtonSystem {
    ldl: Ldl,
    diagonal: Vec<f64>,
    /// For each variable its entries of P and of A, and then the entries of −H.
    edges: Vec<f64>,
    first_cone_edge: usize,
    work: [Vec<f64>; 2],
}

impl NewtonSystem {
    /// Orders and analyses the matrix. [`load`](Self::load) brings the numbers of P and A.
    pub(crate) fn new(problem: &Problem, scalings: &Scalings, options: Options) -> Result<Self, SolveError> {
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
        std::mem::take(&mut graph.extra_nodes).into_iter().for_each(|node| graph.push(node, []));
        graph.starts.push(graph.neighbours.len());

        let pattern = Pattern { nodes: &graph.nodes, starts: &graph.starts, neighbours: &graph.neighbours };
        let ldl =
            Ldl::analyse(&pattern, options).map_err(|error| SolveError::TooLarge { bytes: error.bytes })?;
        let diagonal: Vec<f64> =
            graph.nodes.iter().map(|node| if node.positive { 1.0 } else { -1.0 }).collect();
        let work = [vec![0.0; diagonal.len()], vec![0.0; diagonal.len()]];
        let mut system =
            Self { ldl, diagonal, edges: vec![0.0; graph.neighbours.len()], first_cone_edge, work };
        system.load(problem);
        Ok(system)
    }

    /// Takes the problem's present P and A.
    pub(crate) fn load(&mut self, problem: &Problem) {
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

    /// The cost of a factorisation over that of a solve.
    pub(crate) fn factor_to_solve_cost(&self) -> f64 {
        // Each solve comes with some passes over the vectors.
        self.ldl.factor_cost() / (self.ldl.solve_cost() + 4.0 * self.diagonal.len() as f64 + 1.0)
    }

    /// Factors the matrix for the present H, and returns how many pivots had to be replaced.
    pub(crate) fn factor(
        &mut self,
        problem: &Problem,
        scalings: &Scalings,
        regularisation: Regularisation,
    ) -> usize {
        let layout = &problem.layout;
        let (of_x, of_rows) = self.diagonal.split_at_mut(problem.variables());
        let weights = Weights::new(problem, scalings);
        of_x.iter_mut().zip(&problem.p_diagonal).for_each(|(entry, p)| *entry = p + regularisation.primal);
        for ((&j, coefficient), weight) in
            layout.bounded.iter().zip(&problem.bound_coefficients).zip(weights.bounds)
        {
            of_x[j as usize] += coefficient * coefficient * weight;
        }
        scalings.write(of_rows, &mut self.edges[self.first_cone_edge..]);
        // Rounding must not make a cone's block indefinite.
        let curved = &mut of_rows[layout.equalities..layout.inequalities.start];
        curved.iter_mut().for_each(|entry| *entry *= 1.0 + 1e-15);
        of_rows[layout.inequalities.clone()]
            .iter_mut()
            .zip(&scalings.linear.ratio)
            .for_each(|(entry, h)| *entry = -h);
        weights.mirrors().for_each(|(i, _, own, other)| of_rows[i] = -1.0 / (own + other));
        of_rows[..layout.matrix_rows()].iter_mut().for_each(|entry| *entry -= regularisation.dual);
        self.ldl.factor(&self.diagonal, &self.edges)
    }

    /// See [`Ldl::set_alarm`].
    pub(crate) fn set_alarm(&mut self, alarm: Alarm) {
        self.ldl.set_alarm(alarm);
    }

    /// See [`Ldl::was_abandoned`].
    pub(crate) fn was_abandoned(&self) -> bool {
        self.ldl.was_abandoned()
    }

    /// See [`Ldl::set_pivot_floor`].
    pub(crate) fn set_pivot_floor(&mut self, share: f64) {
        self.ldl.set_pivot_floor(share);
    }

    /// Solves with the last factor; `scalings` must not have changed since.
    pub(crate) fn solve(&mut self, problem: &Problem, scalings: &Scalings, sides: Sides) {
        let (weights, work) = (Weights::new(problem, scalings), &mut self.work[0]);
        weights.fold(&sides, work);
        self.ldl.solve(work);
        weights.unfold(work, sides);
    }

    /// Two solves in one pass over the factor.
    pub(crate) fn solve_pair(&mut self, problem: &Problem, scalings: &Scalings, first: Sides, second: Sides) {
        let (weights, [a, b]) = (Weights::new(problem, scalings), &mut self.work);
        weights.fold(&first, a);
        weights.fold(&second, b);
        self.ldl.solve_pair(a, b);
        weights.unfold(a, first);
        weights.unfold(b, second);
    }
}

/// H⁻¹ of the linear rows, with which bounds and mirrors are substituted.
struct Weights<'a> {
    problem: &'a Problem,
    linear: &'a [f64],
    bounds: &'a [f64],
}

impl<'a> Weights<'a> {
    fn new(problem: &'a Problem, scalings: &'a Scalings) -> Self {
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

    fn fold(&self, sides: &Sides, work: &mut [f64]) {
        let (layout, g) = (&self.problem.layout, &*sides.z);
        let (of_x, rest) = work.split_at_mut(sides.x.len());
        let (of_rows, extra) = rest.split_at_mut(layout.matrix_rows());
        of_x.copy_from_slice(sides.x);
        of_rows.copy_from_slice(&g[..layout.matrix_rows()]);
        extra.fill(0.0);
        let bounds = layout.bounded.iter().zip(&self.problem.bound_coefficients).zip(self.bounds);
        for (((&j, coefficient), weight), g) in bounds.zip(&g[layout.first_bound()..]) {
            of_x[j as usize] += coefficient * weight * g;
        }
        for (i, mirror, own, other) in self.mirrors() {
            of_rows[i] = (own * g[i] - other * g[mirror]) / (own + other);
        }
    }

    fn unfold(&self, work: &mut [f64], Sides { x, z }: Sides) {
        let layout = &self.problem.layout;
        let (of_x, of_rows) = work.split_at_mut(x.len());
        x.copy_from_slice(of_x);
        for (i, mirror, own, other) in self.mirrors() {
            // The node's value is Δz of the row less Δz of its mirror.
            let (net, sum, inverse) = (of_rows[i], z[i] + z[mirror], 1.0 / (own + other));
            of_rows[i] = own * inverse * (net - other * sum);
            z[mirror] = -other * inverse * (net + own * sum);
        }
        z[..layout.matrix_rows()].copy_from_slice(&of_rows[..layout.matrix_rows()]);
        let bounds = layout.bounded.iter().zip(&self.problem.bound_coefficients).zip(self.bounds);
        for (((&j, coefficient), weight), z) in bounds.zip(&mut z[layout.first_bound()..]) {
            *z = weight * (coefficient * x[j as usize] - *z);
        }
    }
}
