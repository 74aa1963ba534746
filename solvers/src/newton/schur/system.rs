//! The Newton matrix plus σ⟨Aᵢ, W(Aⱼ)⟩ of each block, where W is the block's scaling. It is factored dense or
//! sparse, whichever is predicted to cost less.

use dikin_kernels::ldl::Alarm;
use faer::Par;

use super::dense::{Dense, Elimination};
use super::sparse::Sparse;
use super::triangle::Factorable;
use crate::cones::psd::{Abandoned, Column, room_for};
use crate::cones::{Graph, Scalings};
use crate::newton::matrix::{Folding, NewtonMatrix};
use crate::newton::{Breakdown, Regularisation, RightSide};
use crate::scaling::{PlacedBlock, Problem};
use crate::setback::{Setback, ensure_room};

/// Up to this many unknowns a dense factor is too cheap for an ordering to pay,
const SMALL: usize = 100;
/// as it is if one block joins this share of them.
const DENSE_SHARE: f64 = 0.7;
/// After a failed factorisation the diagonal is raised by at least this share, and then tenfold each time.
pub(super) const LEAST_SHIFT: f64 = 1e-14;

/// The matrix that is being assembled, and then its factor.
pub(crate) enum Assembly<N: Factorable> {
    Dense(Dense<N>),
    Sparse(Box<Sparse>),
}

impl<N: Factorable> Assembly<N> {
    #[inline(always)]
    pub(crate) fn add(&mut self, i: usize, j: usize, value: N) {
        match self {
            Self::Dense(dense) => dense.add(i, j, value),
            Self::Sparse(sparse) => sparse.add(i, j, value.rounded()),
        }
    }

    pub(crate) fn add_column(&mut self, weight: f64, column: Column<N>) {
        let entries = column.entries().map(|(i, value)| (i, value.scaled(weight)));
        match self {
            Self::Dense(dense) => dense.add_column(column.unknown, entries),
            Self::Sparse(sparse) => {
                entries.for_each(|(i, value)| sparse.add(i, column.unknown, value.rounded()))
            }
        }
    }
}

pub(crate) struct SchurSystem<N: Factorable> {
    matrix: NewtonMatrix,
    assembly: Assembly<N>,
    work: Vec<N>,
    /// The share by which the diagonal had to be raised last time.
    shift: f64,
    /// The order that a dense factor has or would have.
    dense_order: usize,
    par: Par,
    alarm: Alarm,
}

impl<N: Factorable> SchurSystem<N> {
    /// Has the problem's present numbers, and room for only the diagonal of each block that `is_left_out`.
    /// The `alarm` cuts the analysis short, and any later factorisation.
    pub(crate) fn new(
        problem: &Problem,
        scalings: &Scalings,
        is_left_out: impl Fn(&PlacedBlock) -> bool,
        par: Par,
        alarm: Alarm,
    ) -> Result<Self, Setback> {
        let (matrix, mut graph) = NewtonMatrix::new(problem, scalings);
        let whole = problem.blocks().iter().filter(|placed| !is_left_out(placed));
        let cliques: Vec<_> = whole.map(|placed| placed.block.unknowns()).collect();
        let mut is_in_block = vec![false; graph.nodes.len()];
        problem
            .blocks()
            .iter()
            .flat_map(|placed| placed.block.unknowns())
            .for_each(|&i| (graph.nodes[i].weak, is_in_block[i]) = (false, true));
        let elimination = Elimination::new(&graph, problem.variables(), &is_in_block);
        let (dense_order, widest) =
            (elimination.order(), cliques.iter().map(|clique| clique.len()).max().unwrap_or(0));

        let may_be_sparse =
            !N::IS_PRECISE && dense_order > SMALL && (widest as f64) < DENSE_SHARE * dense_order as f64;
        let assembly = match may_be_sparse
            .then(|| sparse_if_cheaper(&cliques, &graph, &elimination, par, &alarm))
        {
            Some(Ok(Some(sparse))) => Assembly::Sparse(Box::new(sparse)),
            Some(Err(setback)) => return Err(setback),
            Some(Ok(None)) | None => {
                let blocks: f64 = problem.blocks().iter().map(|placed| room_for(placed.block.order())).sum();
                ensure_room(
                    ((dense_order as f64).powi(2) + blocks) * (size_of::<N>() / size_of::<f64>()) as f64,
                )?;
                Assembly::Dense(Dense::new(elimination))
            }
        };
        Ok(Self { work: N::zeros(graph.nodes.len()), matrix, assembly, shift: 0.0, dense_order, par, alarm })
    }

    /// Takes the problem's present P and A, and forgets the last shift.
    pub(super) fn load(&mut self, problem: &Problem, alarm: Alarm) {
        self.matrix.load(problem);
        (self.shift, self.alarm) = (0.0, alarm);
    }

    /// Has `add_blocks` complete the matrix, and factors it. The diagonal is raised by the least share that
    /// will do, but by no less than `least_shift`.
    pub(crate) fn factor(
        &mut self,
        problem: &Problem,
        scalings: &Scalings,
        regularisation: Regularisation,
        least_shift: f64,
        mut add_blocks: impl FnMut(&mut Assembly<N>, &Alarm) -> Result<(), Abandoned>,
    ) -> Result<(), Breakdown> {
        self.matrix.fill(problem, scalings, regularisation);
        self.shift = least_shift.max(0.5 * self.shift);
        while self.shift < 1.0 && !self.alarm.rings() {
            match &mut self.assembly {
                Assembly::Dense(dense) => dense.begin(&self.matrix),
                Assembly::Sparse(sparse) => sparse.begin(&self.matrix),
            }
            add_blocks(&mut self.assembly, &self.alarm).map_err(|Abandoned| Breakdown)?;
            let is_factored = match &mut self.assembly {
                Assembly::Dense(dense) => dense.factor(self.shift, self.par, &self.alarm),
                Assembly::Sparse(sparse) => sparse.factor(self.shift, &self.alarm),
            };
            if is_factored {
                return Ok(());
            }
            self.shift = (10.0 * self.shift).max(LEAST_SHIFT);
        }
        Err(Breakdown)
    }

    /// Solves with the last factor; `scalings` must not have changed since.
    pub(crate) fn solve(&mut self, problem: &Problem, scalings: &Scalings, side: RightSide<N>) {
        let folding = Folding::new(problem, scalings);
        folding.fold(&side, &mut self.work);
        match &mut self.assembly {
            Assembly::Dense(dense) => dense.solve(&self.matrix, &mut self.work),
            Assembly::Sparse(sparse) => sparse.solve(&mut self.work),
        }
        folding.unfold(&mut self.work, side);
    }

    /// The multiplications of a factorisation, or their equivalent.
    pub(super) fn factor_cost(&self) -> f64 {
        match &self.assembly {
            Assembly::Dense(dense) => dense.elimination.factor_cost(),
            Assembly::Sparse(sparse) => sparse.factor_cost(),
        }
    }

    pub(super) fn alarm(&self) -> &Alarm {
        &self.alarm
    }

    pub(super) fn dense_order(&self) -> usize {
        self.dense_order
    }
}

fn sparse_if_cheaper(
    cliques: &[&[usize]],
    graph: &Graph,
    dense: &Elimination,
    par: Par,
    alarm: &Alarm,
) -> Result<Option<Sparse>, Setback> {
    let most_edges = graph.neighbours.len() + dense.order().saturating_mul(dense.order()) / 4;
    let sparse = Sparse::new(graph, cliques, most_edges, par, alarm)?;
    Ok(sparse.filter(|sparse| sparse.factor_cost() < dense.factor_cost()))
}
