//! The Newton system (K + Σ σ⟨Aᵢ, W(Aⱼ)⟩) du = r, held dense or sparse.

mod dense;
mod sparse;

use dikin_core::SolveError;
use dikin_kernels::dense::{Compressed, NotPositiveDefinite, Square};
use faer::Par;

use super::problem::Equations;
use crate::semidefinite::{Block, Scratch};
use dense::Dense;
use sparse::Sparse;

/// Up to this many unknowns a dense factor is too cheap for an ordering to pay.
const SMALL: usize = 100;

/// Which unknowns the terms of the system join.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Structure {
    /// The unknowns before this one have positive pivots, and the others negative ones.
    first_negative: usize,
    /// Whether any term adds to each unknown's diagonal.
    has_diagonal: Vec<bool>,
    pairs: Vec<(usize, usize)>,
    cliques: Compressed,
    /// The unknowns of each term of rank one, in the order of assembly, each with the term's sign.
    outer_products: Compressed,
}

impl Structure {
    pub(super) fn new(equations: &Equations) -> Self {
        let mut has_diagonal = vec![false; equations.count()];
        equations.coupling.iter().for_each(|&(i, j, _)| has_diagonal[i] |= i == j);
        Self {
            first_negative: equations.variables.len(),
            has_diagonal,
            pairs: equations.coupling.iter().map(|&(i, j, _)| (i, j)).collect(),
            cliques: Compressed::default(),
            outer_products: Compressed::default(),
        }
    }

    pub(super) fn add_clique(&mut self, unknowns: &[usize]) {
        self.cliques.push(unknowns.iter().map(|&i| (i, 1.0)));
        unknowns.iter().for_each(|&i| self.has_diagonal[i] = true);
    }

    pub(super) fn add_outer_product(&mut self, sign: f64, unknowns: impl Iterator<Item = usize>) {
        self.outer_products.push(unknowns.inspect(|&i| self.has_diagonal[i] = true).map(|i| (i, sign)));
    }

    fn order(&self) -> usize {
        self.has_diagonal.len()
    }
}

#[derive(Debug)]
enum Storage {
    Dense(Dense),
    Sparse(Box<Sparse>),
}

#[derive(Debug)]
pub(super) struct System {
    structure: Structure,
    storage: Storage,
    entries: Vec<(usize, f64)>,
    /// Zero between calls.
    combination: Vec<f64>,
}

impl System {
    /// Reuses `earlier` if it has the same structure.
    pub(super) fn new(structure: Structure, earlier: Option<Self>, par: Par) -> Result<Self, SolveError> {
        if let Some(system) = earlier.filter(|system| system.structure == structure) {
            return Ok(system);
        }
        let order = structure.order();
        let widest = (0..structure.cliques.count()).map(|k| structure.cliques.vector(k).len()).max();
        let may_be_sparse = order > SMALL && 10 * widest.unwrap_or(0) < 7 * order;
        let storage = match if may_be_sparse { Sparse::if_cheaper(&structure, par)? } else { None } {
            Some(sparse) => Storage::Sparse(Box::new(sparse)),
            None => Storage::Dense(Dense::new(&structure)?),
        };
        Ok(Self { structure, storage, entries: Vec::new(), combination: vec![0.0; order] })
    }

    /// Starts the assembly with K.
    pub(super) fn begin(&mut self, equations: &Equations) {
        let coupling = equations.coupling.iter();
        match &mut self.storage {
            Storage::Dense(dense) => {
                dense.clear();
                coupling.for_each(|&(i, j, value)| dense.add(i, j, value));
            }
            Storage::Sparse(sparse) => {
                sparse.clear();
                coupling.for_each(|&(i, j, value)| sparse.add(i, j, value));
            }
        }
    }

    pub(super) fn add_block(
        &mut self,
        sign: f64,
        block: &Block,
        y: &Square,
        inverse: &Square,
        scratch: &mut Scratch,
    ) {
        match &mut self.storage {
            Storage::Dense(dense) => {
                block.schur_complement(y, inverse, scratch, |i, j, m| dense.add(i, j, sign * m))
            }
            Storage::Sparse(sparse) => {
                block.schur_complement(y, inverse, scratch, |i, j, m| sparse.add(i, j, sign * m))
            }
        }
    }

    /// Adds `weight` times vvᵀ, for the next term that was declared.
    pub(super) fn add_outer_product(&mut self, weight: f64, v: impl Iterator<Item = (usize, f64)>) {
        self.entries.clear();
        self.entries.extend(v);
        match &mut self.storage {
            Storage::Dense(dense) => dense.add_outer_product(weight, &self.entries),
            Storage::Sparse(sparse) => sparse.add_outer_product(weight, &self.entries),
        }
    }

    /// The same for v = Σ factorsᵢ rowsᵢ, whose entries lie in `support`.
    pub(super) fn add_combined_outer_product(
        &mut self,
        weight: f64,
        rows: &Compressed,
        factors: &[f64],
        support: &[usize],
    ) {
        let mut combination = std::mem::take(&mut self.combination);
        factors.iter().enumerate().for_each(|(i, &factor)| rows.add_to(i, factor, &mut combination));
        self.add_outer_product(weight, support.iter().map(|&i| (i, std::mem::take(&mut combination[i]))));
        self.combination = combination;
    }

    /// Factors with the diagonal raised by the fraction `shift`. After a failure, assemble again.
    pub(super) fn factor(&mut self, shift: f64, par: Par) -> Result<(), NotPositiveDefinite> {
        match &mut self.storage {
            Storage::Dense(dense) => dense.factor(shift, par),
            Storage::Sparse(sparse) => {
                sparse.factor(shift);
                Ok(())
            }
        }
    }

    pub(super) fn solve(&mut self, x: &mut [f64]) {
        match &mut self.storage {
            Storage::Dense(dense) => dense.solve(x),
            Storage::Sparse(sparse) => sparse.solve(x),
        }
    }

    /// An estimate of the nanoseconds that a factorisation takes.
    pub(super) fn factor_cost(&self) -> f64 {
        match &self.storage {
            Storage::Dense(_) => Dense::factor_cost(self.structure.order()),
            Storage::Sparse(sparse) => sparse.factor_cost(),
        }
    }
}
