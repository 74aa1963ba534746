//! The Newton matrix of a problem that is mostly one matrix with a quadratic objective, as the nearest
//! correlation matrix is. That block's unknowns are eliminated by a [`Spectral`] G⁻¹, which leaves a small
//! dense system in the others, the *border*:
//!
//! ```text
//! [ G  C ]
//! [ Cᵀ B ]        B − CᵀG⁻¹C
//! ```

use dikin_kernels::dense::{Compressed, Quasidefinite, Square, add_lower_product};
use dikin_kernels::ldl::Alarm;
use faer::{Mat, Par};

use super::system::LEAST_SHIFT;
use super::{Factorable, with_blocks};
use crate::cones::Scalings;
use crate::cones::psd::{Column, MatrixPair, Scratch, Spectral};
use crate::newton::Breakdown;
use crate::number::Number;
use crate::scaling::Problem;
use crate::setback::ensure_room;
use crate::side::Side;

/// The block must have this many times the border's unknowns. Then CᵀG⁻¹C costs a twentieth of a whole factor.
const LEAST_RATIO: usize = 8;

/// Where an unknown is, with its index there.
#[derive(Clone, Copy)]
enum Home {
    Block(usize),
    Border(usize),
}

pub(super) struct Bordered {
    /// The block's place among the problem's.
    pub(super) block: usize,
    homes: Vec<Home>,
    spectral: Spectral,
    /// The columns of C, and their roots.
    couplings: Compressed,
    roots: Mat<f64>,
    assembled: Square,
    factor: Quasidefinite,
    inner: Vec<f64>,
    outer: Vec<f64>,
}

impl Bordered {
    /// `None` unless the problem has that shape around this block.
    pub(super) fn new(problem: &Problem, block: usize) -> Option<Self> {
        let (placed, n) = (&problem.blocks()[block], problem.variables());
        let (inner, count) = (placed.block.unknowns().len(), n + problem.rows());
        if placed.side != Side::Primal || LEAST_RATIO * (count - inner) > inner {
            return None;
        }
        let mut homes = vec![Home::Border(0); count];
        placed.block.unknowns().iter().enumerate().for_each(|(k, &unknown)| homes[unknown] = Home::Block(k));
        let is_inner = |&unknown: &usize| matches!(homes[unknown], Home::Block(_));
        let in_blocks = problem.blocks().iter().flat_map(|placed| placed.block.unknowns());
        if in_blocks.filter(|unknown| is_inner(unknown)).count() > inner {
            return None;
        }
        // In this order each group is definite once those before it are eliminated.
        let first_cone = n + problem.layout.equalities;
        let groups = [(first_cone..count, -1.0), (0..n, 1.0), (n..first_cone, -1.0)]
            .map(|(unknowns, sign)| (Vec::from_iter(unknowns.filter(|unknown| !is_inner(unknown))), sign));
        let border = groups.iter().flat_map(|group| &group.0);
        border.enumerate().for_each(|(k, &unknown)| homes[unknown] = Home::Border(k));
        let (spectral, outer) = (Spectral::new(&placed.block, &problem.p_diagonal)?, count - inner);
        ensure_room(inner as f64 * outer as f64).ok()?;
        Some(Self {
            block,
            homes,
            spectral,
            couplings: Compressed::default(),
            roots: Mat::zeros(inner, outer),
            assembled: Square::zeros(outer),
            factor: Quasidefinite::new(&groups.map(|(unknowns, sign)| (unknowns.len(), sign))),
            inner: vec![0.0; inner],
            outer: vec![0.0; outer],
        })
    }

    /// The pairs must be linearised, and the scalings updated.
    pub(super) fn factor<N: Factorable>(
        &mut self,
        problem: &Problem,
        scalings: &mut Scalings,
        pairs: &mut [MatrixPair<N>],
        scratch: &mut Scratch,
        alarm: &Alarm,
    ) -> Result<(), Breakdown> {
        let (pair, block, par) = (&pairs[self.block], &problem.blocks()[self.block].block, scratch.par);
        self.spectral.fit(pair.t(block, scratch), |i, j| pair.y(i, j), par).map_err(|_| Breakdown)?;

        let Self { homes, assembled, .. } = self;
        let mut couplings = Vec::new();
        assembled.entries_mut().fill(0.0);
        let mut add = |i: usize, j: usize, value: f64| match (homes[i], homes[j]) {
            (Home::Border(i), Home::Border(j)) => assembled[(i.max(j), i.min(j))] += value,
            (Home::Border(j), Home::Block(k)) | (Home::Block(k), Home::Border(j)) => {
                couplings.push((j, k, value))
            }
            (Home::Block(_), Home::Block(_)) => {}
        };
        problem.for_each_coupling(&mut add);
        let (n, mut unit, mut column) =
            (problem.variables(), vec![0.0; problem.rows()], vec![0.0; problem.rows()]);
        for j in problem.layout.equalities..problem.rows() {
            unit[j] = 1.0;
            scalings.apply(&unit, &mut column);
            unit[j] = 0.0;
            (j..problem.rows()).for_each(|i| add(n + i, n + j, -column[i]));
        }
        for (_, (pair, block)) in with_blocks(pairs, problem).enumerate().filter(|(k, _)| *k != self.block) {
            let add_column = |sign: f64, column: Column<N>| {
                column.entries().for_each(|(i, m)| add(i, column.unknown, sign * m.rounded()))
            };
            pair.assemble(block, scratch, alarm, add_column).map_err(|_| Breakdown)?;
        }
        self.couplings.refill(self.outer.len(), couplings.iter().copied());
        self.eliminate(par, alarm)
    }

    fn eliminate(&mut self, par: Par, alarm: &Alarm) -> Result<(), Breakdown> {
        for j in (0..self.outer.len()).take_while(|_| !alarm.rings()) {
            self.spectral.root(self.couplings.vector(j), self.roots.col_as_slice_mut(j), par);
        }
        add_lower_product(self.assembled.view_mut(), self.roots.transpose(), self.roots.as_ref(), -1.0, par);
        let mut shift = 0.0;
        while shift < 1.0 && !alarm.rings() {
            self.factor.matrix_mut().entries_mut().copy_from_slice(self.assembled.entries());
            if self.factor.factor(shift, par, &|| !alarm.rings()).is_ok() {
                return Ok(());
            }
            shift = (10.0 * shift).max(LEAST_SHIFT);
        }
        Err(Breakdown)
    }

    /// Overwrites a right side with the solution.
    pub(super) fn solve<N: Number>(&mut self, u: &mut [N], par: Par) {
        let Self { homes, spectral, couplings, factor, inner, outer, .. } = self;
        for (home, u) in homes.iter().zip(&*u) {
            match *home {
                Home::Block(k) => inner[k] = u.rounded(),
                Home::Border(k) => outer[k] = u.rounded(),
            }
        }
        let mut free = inner.clone();
        spectral.solve(&mut free, par);
        outer.iter_mut().enumerate().for_each(|(j, outer)| *outer -= couplings.dot(j, &free));
        factor.solve(outer);
        outer.iter().enumerate().for_each(|(j, outer)| couplings.add_to(j, -outer, inner));
        spectral.solve(inner, par);
        for (home, u) in homes.iter().zip(u) {
            *u = match *home {
                Home::Block(k) => inner[k].into(),
                Home::Border(k) => outer[k].into(),
            };
        }
    }

    /// Replaces the block's rows of a product with v by what P and A alone make of them.
    pub(super) fn strip<N: Number>(&self, problem: &Problem, v: &[N], product: &mut [N]) {
        problem.blocks()[self.block].block.unknowns().iter().for_each(|&i| product[i] = N::default());
        let mut add = |i: usize, j: usize, value| {
            if let Home::Block(_) = self.homes[i] {
                product[i] += v[j].scaled(value);
            }
        };
        problem.for_each_coupling(|i, j, value| {
            add(i, j, value);
            if i != j {
                add(j, i, value);
            }
        });
    }
}
