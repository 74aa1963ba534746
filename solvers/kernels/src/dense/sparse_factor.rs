//! The Cholesky factor of a sparse matrix, laid out for solving with a whole dense matrix.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::reborrow::ReborrowMut;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use faer::{MatMut, Par};

use super::scratch::with_scratch;
use super::{CHOLESKY_SHARE, Compressed, NotPositiveDefinite, PASS, Square, par_for};
use crate::simd::widest;
use crate::threads;

/// The number of right sides that are solved together.
const PANEL: usize = 32;
/// Dense kernels take over at the first column with this many entries and one row in `FULL_ONE_IN`.
const LEAST_FULL_COLUMN: usize = 16;
const FULL_ONE_IN: usize = 3;
/// Smaller entries become zero: inverses of banded matrices decay into subnormal numbers, which are slow.
const NEGLIGIBLE: f64 = 1e-100;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Strip([f64; PANEL]);

/// A = LLᵀ, where L is triangular in the order of elimination but keeps the indices of A.
#[derive(Clone, Debug)]
pub struct SparseFactor {
    /// The index that is eliminated at each stage, and the stage of each index.
    sequence: Vec<u32>,
    stages: Vec<u32>,
    /// The entries of L off the diagonal, by stage.
    columns: Compressed,
    rows: Compressed,
    /// The reciprocals of the diagonal of L, by stage.
    reciprocals: Vec<f64>,
    /// From this stage on the factor is nearly full, and is computed as a dense one.
    tail: usize,
    /// The entries of the column in hand, by stage.
    column: Vec<(usize, f64)>,
}

impl SparseFactor {
    /// Orders a matrix with entries at `positions`; `None` if L would have more than `most` entries.
    pub fn analyse(order: usize, positions: &[[u32; 2]], most: usize) -> Option<Self> {
        let edges = positions.iter().filter(|[a, b]| a != b).map(|&[a, b]| (a as usize, b as usize));
        let mut graph = Compressed::default();
        graph.refill(order, edges.clone().map(|(a, b)| (a, b, 0.0)));
        let starts: Vec<u32> = graph.starts.iter().map(|&start| start as u32).collect();
        let pattern =
            SymbolicSparseColMatRef::new_unsorted_checked(order, order, &starts, None, &graph.indices);
        let (mut sequence, mut stages) = (vec![0_u32; order], vec![0_u32; order]);
        let mut memory = MemBuffer::new(amd::order_maybe_unsorted_scratch::<u32>(order, graph.nnz()));
        let stack = MemStack::new(&mut memory);
        amd::order_maybe_unsorted(&mut sequence, &mut stages, pattern, Default::default(), stack).ok()?;

        let staged = edges.map(|(a, b)| (stages[a] as usize, stages[b] as usize));
        graph.refill(order, staged.map(|(a, b)| (a.max(b), a.min(b), 0.0)));
        // Row k of L holds the paths from the entries of row k of A up the elimination tree.
        let (mut parent, mut seen, mut fill) = (vec![order; order], vec![order; order], Vec::new());
        for k in 0..order {
            seen[k] = k;
            for (mut j, _) in graph.vector(k) {
                while seen[j] != k {
                    fill.push([j as u32, sequence[k]]);
                    (seen[j], parent[j]) = (k, parent[j].min(k));
                    j = parent[j];
                }
            }
            if fill.len() > most {
                return None;
            }
        }
        let mut columns = Compressed::default();
        columns.refill(order, fill.iter().map(|&[j, i]| (j as usize, i as usize, 0.0)));
        let is_full = |j: usize| columns.vector(j).len() >= LEAST_FULL_COLUMN.max((order - j) / FULL_ONE_IN);
        let tail = (0..order).find(|&j| is_full(j)).unwrap_or(order);
        Some(Self {
            sequence,
            stages,
            columns,
            rows: graph,
            reciprocals: vec![0.0; order],
            tail,
            column: Vec::new(),
        })
    }

    /// Factors the matrix with `values` at the analysed `positions`.
    pub fn factor(
        &mut self,
        positions: &[[u32; 2]],
        values: &[f64],
        work: &mut Square,
        par: Par,
    ) -> Result<(), NotPositiveDefinite> {
        let (n, tail, stages) = (self.sequence.len(), self.tail, &self.stages);
        let stage = |i: usize| stages[i] as usize;
        work.reshape(n);
        for j in 0..tail {
            work[(j, j)] = 0.0;
            self.columns.vector(j).for_each(|(i, _)| work[(stage(i), j)] = 0.0);
        }
        (tail..n).for_each(|j| work.column_mut(j)[j..].fill(0.0));
        for (&[a, b], &value) in positions.iter().zip(values) {
            let (a, b) = (stage(a as usize), stage(b as usize));
            work[(a.max(b), a.min(b))] = value;
        }
        let column = &mut self.column;
        for j in 0..n {
            if j == tail {
                let rest = work.view_mut().submatrix_mut(j, j, n - j, n - j);
                super::cholesky(rest, par_for((n - j).pow(3) / CHOLESKY_SHARE, par))?;
            }
            let pivot = work[(j, j)];
            if !(pivot > 0.0 && pivot.is_finite()) {
                return Err(NotPositiveDefinite);
            }
            self.reciprocals[j] = if j < tail { pivot.sqrt().recip() } else { pivot.recip() };
            let scale = if j < tail { self.reciprocals[j] } else { 1.0 };
            column.clear();
            for entry in self.columns.starts[j]..self.columns.starts[j + 1] {
                let i = stage(self.columns.indices[entry] as usize);
                self.columns.values[entry] = scale * work[(i, j)];
                column.push((i, self.columns.values[entry]));
            }
            if j < tail {
                for (first, &(k, factor)) in column.iter().enumerate() {
                    let target = work.column_mut(k);
                    column[first..].iter().for_each(|&(i, value)| target[i] -= factor * value);
                }
            }
        }
        let transposed =
            self.columns.entries().map(|(j, i, value)| (stage(i), self.sequence[j] as usize, value));
        self.rows.refill(n, transposed);
        Ok(())
    }

    /// The logarithm of the determinant of A.
    pub fn log_det(&self) -> f64 {
        -2.0 * self.reciprocals.iter().map(|reciprocal| reciprocal.ln()).sum::<f64>()
    }

    /// Overwrites `x` with L⁻¹x.
    pub fn solve_lower(&self, x: &mut [f64]) {
        for (stage, &i) in self.sequence.iter().enumerate() {
            x[i as usize] *= self.reciprocals[stage];
            self.columns.add_to(stage, -x[i as usize], x);
        }
    }

    /// Overwrites `x` with L⁻ᵀx.
    pub fn solve_upper(&self, x: &mut [f64]) {
        for (stage, &i) in self.sequence.iter().enumerate().rev() {
            x[i as usize] *= self.reciprocals[stage];
            self.rows.add_to(stage, -x[i as usize], x);
        }
    }

    /// Sets `out` to bA⁻¹, or to A⁻¹ without `b`.
    pub fn divide(&self, out: &mut Square, b: Option<&Square>, par: Par) {
        let n = out.order();
        let count = par_for(PASS / 2 * n * (n + self.columns.nnz()), par).degree();
        let height = n.div_ceil(count).next_multiple_of(PANEL);
        let mut rest = Some(out.view_mut());
        let shares = std::iter::from_fn(|| {
            let rows = rest.take().filter(|rows| rows.nrows() > 0)?;
            let count = height.min(rows.nrows());
            let (top, bottom) = rows.split_at_row_mut(count);
            rest = Some(bottom);
            Some(top)
        });
        threads::for_each_of(shares, |place, mut share| {
            with_scratch(StackReq::new::<Strip>(n), |stack| {
                let mut panel = stack.make_with(n, |_| Strip([0.0; PANEL])).0;
                for top in (0..share.nrows()).step_by(PANEL) {
                    let rows = PANEL.min(share.nrows() - top);
                    self.divide_panel(
                        share.rb_mut().subrows_mut(top, rows),
                        b,
                        place * height + top,
                        &mut panel,
                    );
                }
            });
        });
    }

    fn divide_panel(&self, out: MatMut<f64>, b: Option<&Square>, top: usize, panel: &mut [Strip]) {
        let height = out.nrows();
        let Some(mut out) = out.try_as_col_major_mut() else {
            unreachable!("a square matrix is stored by columns")
        };
        widest(
            #[inline(always)]
            || {
                for (j, strip) in panel.iter_mut().enumerate() {
                    match b {
                        Some(b) => copy_strip(&mut strip.0[..height], &b.column(j)[top..][..height]),
                        None => strip.0 = std::array::from_fn(|k| f64::from(u8::from(top + k == j))),
                    }
                }
                for stage in 0..panel.len() {
                    self.substitute(&self.rows, stage, panel);
                }
                for stage in (0..panel.len()).rev() {
                    self.substitute(&self.columns, stage, panel);
                }
                for (j, strip) in panel.iter().enumerate() {
                    copy_strip(out.rb_mut().col_mut(j).as_slice_mut(), &strip.0[..height]);
                }
            },
        );
    }

    #[inline(always)]
    fn substitute(&self, triangle: &Compressed, stage: usize, panel: &mut [Strip]) {
        let i = self.sequence[stage] as usize;
        let mut sum = panel[i].0;
        for (j, value) in triangle.vector(stage) {
            let known = &panel[j].0;
            for k in 0..PANEL {
                sum[k] -= value * known[k];
            }
        }
        for k in 0..PANEL {
            let value = sum[k] * self.reciprocals[stage];
            panel[i].0[k] = if value.abs() < NEGLIGIBLE { 0.0 } else { value };
        }
    }
}

#[inline(always)]
fn copy_strip(to: &mut [f64], from: &[f64]) {
    match (to.first_chunk_mut::<PANEL>(), from.first_chunk()) {
        (Some(to), Some(from)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}
