//! Sparse LDLᵀ of a quasidefinite matrix.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// One row and column of the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Node {
    /// Whether the node lies in the positive definite block.
    pub positive: bool,
    /// The diagonal is only regularisation, so the node is better eliminated after a neighbour.
    pub weak: bool,
}

/// The strictly off-diagonal entries: node `j` is joined to `neighbours[starts[j]..starts[j + 1]]`.
/// Each pair stands once, under either end, in any order.
#[derive(Debug, Clone, Copy)]
pub struct Pattern<'a> {
    /// The rows and columns.
    pub nodes: &'a [Node],
    /// Where each node's list starts, and then where the last one ends.
    pub starts: &'a [usize],
    /// The lists, end to end.
    pub neighbours: &'a [u32],
}

/// How to analyse and factor.
#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// The most threads to use, or 0 for all.
    pub threads: usize,
    /// How often the pattern will be factored, which says how much analysis pays.
    pub expected_factorisations: usize,
    /// Eliminate weak nodes late even at some cost.
    pub careful: bool,
}

/// The factor does not fit in memory, or in 32-bit indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the factorisation needs {bytes} bytes, which cannot be had")]
pub struct TooLarge {
    /// The size of the request that failed.
    pub bytes: u64,
}

/// An ordering, the structure of the factor, and the numbers of the last factorisation.
#[derive(Debug, Clone)]
pub struct Ldl {
    order: Vec<u32>,
    signs: Vec<f64>,
    entries: Vec<Vec<(u32, usize)>>,
    rows: Vec<Vec<u32>>,
    columns: Vec<Vec<(u32, f64)>>,
    pivots: Vec<f64>,
    work: Vec<f64>,
}

impl Ldl {
    /// Chooses an elimination order and lays out the factor.
    pub fn analyse(pattern: &Pattern, _options: Options) -> Result<Ldl, TooLarge> {
        let (n, count) = (pattern.nodes.len(), pattern.neighbours.len());
        let starts: Vec<u32> = pattern.starts.iter().map(|&s| s as u32).collect();
        let graph = SymbolicSparseColMatRef::new_unsorted_checked(n, n, &starts, None, pattern.neighbours);
        let (mut order, mut place) = (vec![0u32; n], vec![0u32; n]);
        let mut memory = MemBuffer::new(amd::order_maybe_unsorted_scratch::<u32>(n, count));
        let stack = MemStack::new(&mut memory);
        amd::order_maybe_unsorted(&mut order, &mut place, graph, Default::default(), stack)
            .map_err(|_| TooLarge { bytes: 8 * count as u64 })?;
        let mut entries = vec![Vec::new(); n];
        for j in 0..n {
            for p in pattern.starts[j]..pattern.starts[j + 1] {
                let (a, b) = (place[j], place[pattern.neighbours[p] as usize]);
                entries[a.max(b) as usize].push((a.min(b), p));
            }
        }
        let (mut parent, mut seen, mut rows) = (vec![n; n], vec![n; n], vec![Vec::new(); n]);
        let mut columns = vec![Vec::new(); n];
        for k in 0..n {
            seen[k] = k;
            for &(i, _) in &entries[k] {
                let mut i = i as usize;
                while seen[i] != k {
                    seen[i] = k;
                    rows[k].push(i as u32);
                    columns[i].push((k as u32, 0.0));
                    parent[i] = parent[i].min(k);
                    i = parent[i];
                }
            }
            rows[k].sort_unstable();
        }
        let signs = order.iter().map(|&j| if pattern.nodes[j as usize].positive { 1.0 } else { -1.0 });
        let signs = signs.collect();
        Ok(Ldl { order, signs, entries, rows, columns, pivots: vec![0.0; n], work: vec![0.0; n] })
    }

    /// Factors the matrix with this signed diagonal, and these entries in the order of `neighbours`.
    /// A pivot with the wrong sign, or lost to cancellation, is replaced by a small fraction of the
    /// terms that cancelled in it. Returns how many were.
    pub fn factor(&mut self, diagonal: &[f64], off_diagonal: &[f64]) -> usize {
        let mut replaced = 0;
        self.work.fill(0.0);
        self.columns.iter_mut().for_each(Vec::clear);
        for k in 0..self.order.len() {
            for &(i, p) in &self.entries[k] {
                self.work[i as usize] += off_diagonal[p];
            }
            let mut pivot = diagonal[self.order[k] as usize];
            let mut gross = pivot.abs();
            for &j in &self.rows[k] {
                let j = j as usize;
                let value = std::mem::take(&mut self.work[j]);
                for &(i, l) in &self.columns[j] {
                    self.work[i as usize] -= l * value;
                }
                let l = value / self.pivots[j];
                pivot -= l * value;
                gross += (l * value).abs();
                self.columns[j].push((k as u32, l));
            }
            if pivot * self.signs[k] <= 1e-16 * gross {
                pivot = self.signs[k] * (1e-10 * gross).max(1e-100);
                replaced += 1;
            }
            self.pivots[k] = pivot;
        }
        replaced
    }

    /// Overwrites `rhs` with the solution.
    pub fn solve(&mut self, rhs: &mut [f64]) {
        let x = &mut self.work;
        for (x, &j) in x.iter_mut().zip(&self.order) {
            *x = rhs[j as usize];
        }
        for (j, column) in self.columns.iter().enumerate() {
            let value = x[j];
            column.iter().for_each(|&(i, l)| x[i as usize] -= l * value);
        }
        for (j, column) in self.columns.iter().enumerate().rev() {
            x[j] = x[j] / self.pivots[j] - column.iter().map(|&(i, l)| l * x[i as usize]).sum::<f64>();
            rhs[self.order[j] as usize] = x[j];
        }
    }

    /// Solves for two right sides.
    pub fn solve_pair(&mut self, a: &mut [f64], b: &mut [f64]) {
        self.solve(a);
        self.solve(b);
    }

    /// A deterministic estimate of the nanoseconds that `factor` takes.
    pub fn factor_cost(&self) -> f64 {
        self.columns.iter().map(|column| 5.0 + 0.3 * (column.len() as f64).powi(2)).sum()
    }

    /// A deterministic estimate of the nanoseconds that `solve` takes.
    pub fn solve_cost(&self) -> f64 {
        self.columns.iter().map(|column| 4.0 + column.len() as f64).sum()
    }
}
