//! The Newton system (K + Σ σ⟨Aᵢ, W(Aⱼ)⟩) du = r, held dense or sparse.

mod dense;
mod sparse;
mod wide;

use dikin_core::{SolveError, StopReason};
use dikin_kernels::dense::{Compressed, NotPositiveDefinite, Square, Wide, WideSquare};
use dikin_kernels::ldl::Alarm;
use faer::Par;

use super::part::Watch;
use super::problem::Equations;
use super::unknowns::Unknowns;
use crate::semidefinite::{Block, Scratch};
use dense::Dense;
use sparse::Sparse;
use wide::WideDense;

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

    /// The place of each unknown in a dense matrix, and the size and sign of each group of places.
    /// Variables without a diagonal get theirs from the multipliers, so they come last.
    fn arrange(&self) -> (Vec<usize>, [(usize, f64); 3]) {
        let group =
            |i: usize| if i >= self.first_negative { 1 } else { 2 * usize::from(!self.has_diagonal[i]) };
        let (mut places, mut groups, mut next) = (vec![0; self.order()], [(0, 1.0), (0, -1.0), (0, 1.0)], 0);
        for (k, (size, _)) in groups.iter_mut().enumerate() {
            for i in (0..self.order()).filter(|&i| group(i) == k) {
                (places[i], next, *size) = (next, next + 1, *size + 1);
            }
        }
        (places, groups)
    }

    fn order(&self) -> usize {
        self.has_diagonal.len()
    }
}

#[derive(Debug)]
enum Storage {
    Dense(Dense),
    Sparse(Box<Sparse>),
    Wide(WideDense),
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
    /// Reuses `earlier` if it has the same structure. The blocks will take room for `reserved` numbers.
    pub(super) fn new(
        structure: Structure,
        earlier: Option<Self>,
        reserved: f64,
        par: Par,
    ) -> Result<Self, SolveError> {
        if let Some(system) = earlier.filter(|system| system.structure == structure && !system.is_wide()) {
            return Ok(system);
        }
        let order = structure.order();
        let widest = (0..structure.cliques.count()).map(|k| structure.cliques.vector(k).len()).max();
        let may_be_sparse = order > SMALL && 10 * widest.unwrap_or(0) < 7 * order;
        let storage = match if may_be_sparse { Sparse::if_cheaper(&structure, par)? } else { None } {
            Some(sparse) => Storage::Sparse(Box::new(sparse)),
            None => Storage::Dense(Dense::new(&structure, reserved)?),
        };
        Ok(Self { structure, storage, entries: Vec::new(), combination: vec![0.0; order] })
    }

    /// The same system in double-double arithmetic.
    pub(super) fn widened(&self) -> Self {
        let storage = Storage::Wide(WideDense::new(&self.structure));
        Self {
            structure: self.structure.clone(),
            storage,
            entries: Vec::new(),
            combination: self.combination.clone(),
        }
    }

    /// A sparse factorisation watches this in place of a [`Watch`].
    pub(super) fn set_alarm(&mut self, alarm: Alarm) {
        if let Storage::Sparse(sparse) = &mut self.storage {
            sparse.ldl.set_alarm(alarm);
        }
    }

    pub(super) fn is_wide(&self) -> bool {
        matches!(self.storage, Storage::Wide(_))
    }

    /// Starts the assembly with K.
    pub(super) fn begin(&mut self, equations: &Equations) {
        match &mut self.storage {
            Storage::Dense(dense) => dense.clear(),
            Storage::Sparse(sparse) => sparse.clear(),
            Storage::Wide(wide) => wide.clear(),
        }
        equations.coupling.iter().for_each(|&(i, j, value)| self.add(i, j, value.into()));
    }

    fn add(&mut self, i: usize, j: usize, value: Wide) {
        match &mut self.storage {
            Storage::Dense(dense) => dense.add(i, j, value.rounded()),
            Storage::Sparse(sparse) => sparse.add(i, j, value.rounded()),
            Storage::Wide(wide) => wide.add(i, j, value),
        }
    }

    pub(super) fn add_block(
        &mut self,
        sign: f64,
        block: &Block,
        [y, inverse]: [&Square; 2],
        scratch: &mut Scratch,
        watch: Watch,
    ) -> Result<(), StopReason> {
        match &mut self.storage {
            Storage::Dense(dense) => block
                .watched_schur_complement(y, inverse, scratch, watch, |i, j, m| dense.add(i, j, sign * m)),
            _ => block.watched_schur_complement(y, inverse, scratch, watch, |i, j, m| {
                self.add(i, j, (sign * m).into())
            }),
        }
    }

    pub(super) fn add_wide_block(
        &mut self,
        sign: f64,
        block: &Block,
        [y, inverse]: [&WideSquare; 2],
        par: Par,
    ) {
        block.wide_schur_complement(y, inverse, par, |i, j, m| {
            self.add(i, j, if sign > 0.0 { m } else { -m })
        });
    }

    /// Adds `weight` times vvᵀ, for the next term that was declared.
    pub(super) fn add_outer_product(&mut self, weight: f64, v: impl Iterator<Item = (usize, f64)>) {
        self.entries.clear();
        self.entries.extend(v);
        match &mut self.storage {
            Storage::Dense(dense) => dense.add_outer_product(weight, &self.entries),
            Storage::Sparse(sparse) => sparse.add_outer_product(weight, &self.entries),
            Storage::Wide(wide) => wide.add_outer_product(weight, &self.entries),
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
    /// It also fails if `watch` does.
    pub(super) fn factor(&mut self, shift: f64, par: Par, watch: Watch) -> Result<(), NotPositiveDefinite> {
        match &mut self.storage {
            Storage::Dense(dense) => dense.factor(shift, par, &|| watch().is_ok()),
            Storage::Wide(wide) => wide.factor(par),
            Storage::Sparse(sparse) => {
                sparse.factor(shift);
                Ok(())
            }
        }
    }

    pub(super) fn solve(&mut self, x: &mut Unknowns) {
        match &mut self.storage {
            Storage::Dense(dense) => dense.solve(x),
            Storage::Sparse(sparse) => sparse.solve(x),
            Storage::Wide(wide) => wide.solve(x),
        }
    }

    /// An estimate of the nanoseconds that a factorisation takes.
    pub(super) fn factor_cost(&self) -> f64 {
        match &self.storage {
            Storage::Dense(_) | Storage::Wide(_) => Dense::factor_cost(self.structure.order()),
            Storage::Sparse(sparse) => sparse.factor_cost(),
        }
    }
}
