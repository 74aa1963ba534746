//! The Newton matrix as one sparse quasidefinite system: analysed once, factored at each step, solved many
//! times. The factorisation picks normal equations or the whole matrix by cost.

use dikin_kernels::ldl::{Alarm, Ldl, Options};

use crate::cones::Scalings;
use crate::newton::matrix::{Folding, NewtonMatrix};
use crate::newton::{Regularisation, RightSide};
use crate::scaling::Problem;
use crate::setback::Setback;

/// The passes over the vectors that come with each solve.
const PASSES: f64 = 4.0;

pub(crate) struct AugmentedSystem {
    matrix: NewtonMatrix,
    ldl: Ldl,
    work: [Vec<f64>; 2],
}

impl AugmentedSystem {
    /// Orders and analyses the matrix, with the problem's present numbers. The `alarm` cuts that short, and
    /// any later factorisation.
    pub(crate) fn new(
        problem: &Problem,
        scalings: &Scalings,
        options: Options,
        alarm: Alarm,
    ) -> Result<Self, Setback> {
        let (matrix, graph) = NewtonMatrix::new(problem, scalings);
        let mut ldl = Ldl::analyse_until(&graph.pattern(), options, &alarm)?;
        ldl.set_alarm(alarm);
        drop(graph);
        Ok(Self { work: [(); 2].map(|()| vec![0.0; matrix.diagonal.len()]), matrix, ldl })
    }

    /// Takes the problem's present P and A.
    pub(super) fn load(&mut self, problem: &Problem) {
        self.matrix.load(problem);
    }

    /// The cost of a factorisation over that of a solve.
    pub(super) fn factor_to_solve_cost(&self) -> f64 {
        self.ldl.factor_cost() / (self.ldl.solve_cost() + PASSES * self.matrix.diagonal.len() as f64 + 1.0)
    }

    /// Factors the matrix for the present H, and returns how many pivots had to be replaced.
    pub(crate) fn factor(
        &mut self,
        problem: &Problem,
        scalings: &Scalings,
        regularisation: Regularisation,
    ) -> usize {
        self.matrix.fill(problem, scalings, regularisation);
        self.ldl.factor(&self.matrix.diagonal, &self.matrix.edges)
    }

    pub(super) fn set_alarm(&mut self, alarm: Alarm) {
        self.ldl.set_alarm(alarm);
    }

    /// Whether the alarm cut the last factorisation short.
    pub(crate) fn was_abandoned(&self) -> bool {
        self.ldl.was_abandoned()
    }

    pub(super) fn set_pivot_floor(&mut self, share: f64) {
        self.ldl.set_pivot_floor(share);
    }

    /// Solves with the last factor; `scalings` must not have changed since.
    pub(crate) fn solve(&mut self, problem: &Problem, scalings: &Scalings, side: RightSide) {
        let (folding, work) = (Folding::new(problem, scalings), &mut self.work[0]);
        folding.fold(&side, work);
        self.ldl.solve(work);
        folding.unfold(work, side);
    }

    /// Two solves in one pass over the factor.
    pub(super) fn solve_pair(
        &mut self,
        problem: &Problem,
        scalings: &Scalings,
        first: RightSide,
        second: RightSide,
    ) {
        let (folding, [a, b]) = (Folding::new(problem, scalings), &mut self.work);
        folding.fold(&first, a);
        folding.fold(&second, b);
        self.ldl.solve_pair(a, b);
        folding.unfold(a, first);
        folding.unfold(b, second);
    }
}
