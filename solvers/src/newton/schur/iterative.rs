//! Solves without the Schur complements of blocks that have very many unknowns.
//!
//! A product with such a complement costs a few n³, where to factor it costs about n⁶/48. So the system is
//! assembled with only their diagonals, and preconditions conjugate gradients. Those get slower as the iterate
//! nears the boundary, unless a log det keeps it away; once they cost more than the factor, that takes over.
//! Where the problem has the shape for it, a [`Bordered`] system stands in for the assembled one, and then they
//! do not get slower.

use super::bordered::Bordered;
use super::{Factorable, Schur, with_blocks};
use crate::cones::psd::Block;
use crate::newton::RightSide;
use crate::number::Number;
use crate::scaling::{PlacedBlock, Problem};
use crate::side::Side;

/// The products that the solves of one iteration are expected to take.
const EXPECTED_PRODUCTS: f64 = 150.0;
/// The next iteration is likely to need this many times the products of the last.
const GROWTH: usize = 2;
/// The multiplications, or their equivalent, of a step: for each unknown, and for each entry of a block's data.
const PER_UNKNOWN: f64 = 300.0;
const PER_ENTRY: f64 = 100.0;
/// Those of assembling the complement, for each pair of unknowns.
const PER_PAIR: f64 = 100.0;
/// A block with fewer unknowns than this is assembled in any case.
const FEW_UNKNOWNS: usize = 100;
/// The weighted length of the residual at which the gradients stop, where 1 does no harm.
const HARMLESS: f64 = 0.5;

pub(super) struct Gradients<N> {
    /// The side of the blocks that are left out.
    side: Side,
    /// What the assembled system has of them.
    pub(super) diagonal: Vec<N>,
    pub(super) bordered: Option<Bordered>,
    /// The products that cost as much as the factor, and those of this iteration.
    budget: usize,
    products: usize,
    vectors: [Vec<N>; 5],
}

impl<N: Number> Gradients<N> {
    /// `None` unless they are predicted to be cheaper than the factor. Blocks of both sides would make the
    /// reduced system indefinite, so only those on the side of the largest are left out.
    pub(super) fn if_cheaper(problem: &Problem) -> Option<Self> {
        let (index, largest) = largest_block(problem)?;
        let (count, unknowns) = (problem.variables() + problem.rows(), largest.block.unknowns().len() as f64);
        let of_block = |block: &Block| 2.0 * (block.order() as f64).powi(3) + PER_ENTRY * block.size() as f64;
        let left_out =
            problem.blocks().iter().filter(|placed| is_left_out(largest.side, placed.side, &placed.block));
        let product =
            PER_UNKNOWN * count as f64 + left_out.map(|placed| of_block(&placed.block)).sum::<f64>();
        let budget = unknowns * unknowns * (PER_PAIR + unknowns / 6.0) / product;
        (budget > EXPECTED_PRODUCTS).then(|| Self {
            side: largest.side,
            diagonal: N::zeros(count),
            bordered: Bordered::new(problem, index),
            budget: budget as usize,
            products: 0,
            vectors: [(); 5].map(|()| N::zeros(count)),
        })
    }

    /// Takes the problem's present numbers.
    pub(super) fn load(&mut self, problem: &Problem) {
        self.bordered = largest_block(problem).and_then(|(index, _)| Bordered::new(problem, index));
    }

    pub(super) fn leaves_out(&self, side: Side, block: &Block) -> bool {
        is_left_out(self.side, side, block)
    }

    /// Starts an iteration.
    pub(super) fn begin(&mut self) {
        self.products = 0;
    }

    /// Whether this iteration has spent what the factor costs.
    pub(super) fn is_spent(&self) -> bool {
        self.products >= self.budget
    }

    /// Whether the next is likely to.
    pub(super) fn is_outgrown(&self) -> bool {
        GROWTH * self.products >= self.budget
    }
}

fn largest_block(problem: &Problem) -> Option<(usize, &PlacedBlock)> {
    problem.blocks().iter().enumerate().max_by_key(|(_, placed)| placed.block.unknowns().len())
}

fn is_left_out(chosen: Side, side: Side, block: &Block) -> bool {
    side == chosen && block.unknowns().len() >= FEW_UNKNOWNS
}

impl<N: Factorable> Schur<N> {
    /// Overwrites a right side with the solution, whose error is to be harmless under these `weights`.
    pub(super) fn solve(&mut self, problem: &Problem, u: &mut [N], weights: &[f64]) {
        let Self { system, scalings, pairs, scratch, gradients, .. } = self;
        let (alarm, par) = (system.alarm().clone(), scratch.par);
        let mut precondition = |bordered: &mut Option<Bordered>, u: &mut [N]| match bordered {
            Some(bordered) => bordered.solve(u, par),
            None => {
                let (x, z) = u.split_at_mut(problem.variables());
                system.solve(problem, scalings, RightSide { x, z });
            }
        };
        let Some(Gradients { side, diagonal, bordered, budget, products, vectors }) = gradients else {
            return precondition(&mut None, u);
        };
        // Turns the product of v with the preconditioner K̃ into that with the whole matrix.
        let mut complete = |bordered: &Option<Bordered>, v: &[N], product: &mut [N]| {
            match bordered {
                Some(bordered) => bordered.strip(problem, v, product),
                None => (0..v.len()).for_each(|i| product[i] += -(diagonal[i] * v[i])),
            }
            for (k, (pair, block)) in with_blocks(&mut *pairs, problem).enumerate() {
                if bordered.as_ref().map_or(is_left_out(*side, pair.side(), block), |of| of.block == k) {
                    pair.add_response(block, v, product, scratch);
                }
            }
        };
        // The residual r, K̃⁻¹r, the search direction p, K̃p, and the whole product with p.
        let [r, z, p, assembled, image] = vectors;
        p.fill(N::default());
        assembled.fill(N::default());
        r.copy_from_slice(u);
        image.copy_from_slice(u);
        precondition(bordered, u);
        complete(bordered, u, image);
        N::add_scaled(r, -1.0, image);
        let mut last_energy = f64::INFINITY;
        let squares =
            |r: &[N]| r.iter().zip(weights).map(|(r, weight)| (r.rounded() * weight).powi(2)).sum::<f64>();
        while squares(r) > HARMLESS * HARMLESS && *products < *budget && !alarm.rings() {
            z.copy_from_slice(r);
            precondition(bordered, z);
            let energy = N::dot(r, z).rounded();
            let kept = energy / std::mem::replace(&mut last_energy, energy);
            for i in 0..r.len() {
                (p[i], assembled[i]) = (z[i] + p[i].scaled(kept), r[i] + assembled[i].scaled(kept));
            }
            image.copy_from_slice(assembled);
            complete(bordered, p, image);
            let step = energy / N::dot(p, image).rounded();
            if !(step > 0.0 && step.is_finite()) {
                *products = *budget;
                break;
            }
            N::add_scaled(u, step, p);
            N::add_scaled(r, -step, image);
            *products += 1;
        }
    }
}
