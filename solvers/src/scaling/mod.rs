//! A form as the methods see it: rows sorted by kind, and numbers scaled.

mod blocks;
mod equilibrate;
mod face;
mod layout;
mod matrix;
mod placed;
mod rescale;
mod sides;
mod sizes;
mod snapshot;
mod tilt;

use dikin_core::{ConicForm, Point, SolveError};

use crate::cones::Scalings;
use crate::cones::psd::LARGEST_RESERVED;
use crate::setback::Setback;
use crate::side::BySide;
use blocks::Blocks;
pub(crate) use equilibrate::{Equilibration, Scales};
pub(crate) use layout::Layout;
use matrix::Columns;
pub(crate) use placed::PlacedBlock;
use snapshot::Snapshot;
use tilt::Tilts;

/// A scaled right side above this is taken for a bound that will not bind.
pub(crate) const FAR: f64 = 1e4;

/// How to lay out a form.
#[derive(Clone, Copy, Default)]
pub(crate) struct Arrangement<'a> {
    /// Whether the numbers may change.
    pub(crate) lasting: bool,
    /// Whether a block may be reduced to a face.
    pub(crate) may_reduce_faces: bool,
    /// The weight of −log det in the objective for each semidefinite cone; empty if none has one.
    pub(crate) log_det_weights: &'a [f64],
}

/// Minimise ½xᵀPx + cᵀx subject to Ax + s = b, with the rows in the order of [`Layout`], and to the
/// semidefinite [blocks].
pub(crate) struct Problem {
    pub(crate) layout: Layout,
    /// The rows of A up to the mirrors.
    pub(crate) matrix: Columns,
    /// The one coefficient of each bound.
    pub(crate) bound_coefficients: Vec<f64>,
    pub(crate) b: Vec<f64>,
    pub(crate) c: Vec<f64>,
    pub(crate) p_diagonal: Vec<f64>,
    /// P above its diagonal.
    pub(crate) p_upper: Columns,
    pub(crate) is_quadratic: bool,
    pub(crate) scales: Scales,
    /// What the eliminated variables and the scales of log dets add to the form's objective, in its units.
    pub(crate) offset: f64,
    /// How often a block has been made anew, which outdates whatever was built on the blocks.
    pub(crate) reshapes: usize,
    blocks: Blocks,
    may_reduce_faces: bool,
    /// The maps of cones that come before the scales.
    tilts: Tilts,
    /// Kept only if the numbers may change.
    snapshot: Option<Snapshot>,
}

impl Problem {
    /// Lays out the form, whose numbers [`load`](Self::load) then brings.
    pub(crate) fn new(form: &ConicForm, arrangement: Arrangement) -> Result<Self, Setback> {
        const BYTES_PER_ROW_OR_VARIABLE: u64 = 200;
        if form.variables() + 2 * form.rows() >= u32::MAX as usize {
            let bytes = BYTES_PER_ROW_OR_VARIABLE * (form.variables() + form.rows()) as u64;
            return Err(SolveError::TooLarge { bytes }.into());
        }
        let Arrangement { lasting, may_reduce_faces, .. } = arrangement;
        let mut blocks = Blocks::new(form, arrangement)?;
        let layout = Layout::new(form, &blocks, lasting);
        blocks.rename(&layout);
        let (n, mut matrix, mut p_upper) = (layout.variables.len(), Columns::default(), Columns::default());
        let tilts = Tilts::new(&layout, &blocks.placed);
        matrix.rows.reserve(form.a().nnz() - layout.bounded.len());
        // The index past the last variable closes the lists.
        for j in layout.variables.iter().map(|&j| j as usize).chain([form.variables()]) {
            matrix.starts.push(matrix.rows.len());
            p_upper.starts.push(p_upper.rows.len());
            for place in form
                .a()
                .column(j)
                .map(|(i, _)| layout.place[i])
                .filter(|&i| (i as usize) < layout.matrix_rows())
            {
                if tilts.needs_room(place, matrix.rows[matrix.starts[matrix.starts.len() - 1]..].last()) {
                    matrix.rows.push(place - 1);
                }
                matrix.rows.push(place);
            }
            let above = form.p().column(j).filter(|&(i, p)| i != j && (lasting || p != 0.0));
            p_upper.rows.extend(above.map(|(i, _)| layout.variable_place(i) as u32));
        }
        // A search for faces allocates, which the re-solves of small blocks must not.
        let is_reserved = lasting && blocks.placed.iter().all(|block| block.data.order <= LARGEST_RESERVED);
        matrix.values = vec![0.0; matrix.rows.len()];
        p_upper.values = vec![0.0; p_upper.rows.len()];
        Ok(Self {
            tilts,
            matrix,
            bound_coefficients: vec![0.0; layout.bounded.len()],
            b: vec![0.0; layout.rows()],
            c: vec![0.0; n],
            p_diagonal: vec![0.0; n],
            p_upper,
            is_quadratic: form.p().nnz() > 0,
            scales: Scales::new(n, layout.rows(), !blocks.placed.is_empty()),
            offset: 0.0,
            reshapes: 0,
            may_reduce_faces: may_reduce_faces && !is_reserved,
            blocks,
            snapshot: lasting.then(Snapshot::default),
            layout,
        })
    }

    /// Whether the layout holds for the form's present numbers.
    pub(crate) fn fits(&self, form: &ConicForm) -> bool {
        self.blocks.fit(form)
    }

    /// Copies the form's numbers and equilibrates them afresh.
    pub(crate) fn load(&mut self, form: &ConicForm, effort: Equilibration) {
        self.tilts.clear();
        self.copy(form);
        self.fit_scales(effort);
        self.apply_scales();
    }

    /// Copies the form's numbers under the present scales. Returns whether the matrices have changed.
    pub(crate) fn reload(&mut self, form: &ConicForm) -> bool {
        let changed = !self.snapshot.as_ref().is_some_and(|snapshot| snapshot.shows(form));
        if changed {
            self.copy(form);
            self.apply_scales();
        } else {
            self.copy_vectors(form);
            self.scale_vectors();
            self.refresh_blocks(false);
        }
        changed
    }

    fn copy(&mut self, form: &ConicForm) {
        let (matrix_rows, first_bound) = (self.layout.matrix_rows(), self.layout.first_bound());
        let (mut in_matrix, mut in_upper) = (0, 0);
        for (here, j) in self.layout.variables.iter().map(|&j| j as usize).enumerate() {
            for (i, value) in form.a().column(j) {
                // A row that never binds becomes 0 ≤ 1.
                let value = if form.b()[i].is_finite() { value } else { 0.0 };
                let place = self.layout.place[i] as usize;
                if place < matrix_rows {
                    if self.matrix.rows[in_matrix] as usize != place {
                        self.matrix.values[in_matrix] = 0.0;
                        in_matrix += 1;
                    }
                    self.matrix.values[in_matrix] = value;
                    in_matrix += 1;
                } else if (first_bound..self.b.len()).contains(&place) {
                    self.bound_coefficients[place - first_bound] = value;
                }
            }
            for (i, value) in form.p().column(j) {
                if i == j {
                    self.p_diagonal[here] = value;
                } else if self.snapshot.is_some() || value != 0.0 {
                    self.p_upper.values[in_upper] = value;
                    in_upper += 1;
                }
            }
        }
        self.blocks.copy_matrices(form);
        self.tilts.map_matrix(&mut self.matrix, &mut self.blocks.placed);
        self.snapshot.iter_mut().for_each(|snapshot| snapshot.take(form));
        self.copy_vectors(form);
    }

    fn copy_vectors(&mut self, form: &ConicForm) {
        for (b, &row) in self.b.iter_mut().zip(&self.layout.origin) {
            *b = Some(form.b()[row as usize]).filter(|b| b.is_finite()).unwrap_or(1.0);
        }
        self.offset = self.blocks.copy_constants(form, &self.layout, &mut self.b);
        self.tilts.map_right_side(&self.layout, &mut self.b);
        self.c.iter_mut().zip(&self.layout.variables).for_each(|(c, &j)| *c = form.c()[j as usize]);
    }

    fn refresh_blocks(&mut self, has_new_matrices: bool) {
        let is_idle = (self.may_reduce_faces && self.has_blocks()).then(|| self.idle_unknowns());
        for block in &mut self.blocks.placed {
            self.reshapes += usize::from(block.refresh(has_new_matrices, is_idle.as_deref()));
        }
    }

    /// Whether each unknown is free, costs nothing and has only one matrix.
    fn idle_unknowns(&self) -> Vec<bool> {
        let is_tied = |(i, b): (usize, &f64)| *b != 0.0 || i >= self.layout.equalities;
        let tied = self.c.iter().map(|&c| c != 0.0).chain(self.b.iter().enumerate().map(is_tied));
        let mut uses: Vec<usize> = tied.map(usize::from).collect();
        self.for_each_coupling(|i, j, _| (uses[i], uses[j]) = (uses[i] + 1, uses[j] + 1));
        self.blocks().iter().flat_map(|block| &block.data.matrices).for_each(|matrix| uses[matrix.0] += 1);
        uses.into_iter().map(|uses| uses == 1).collect()
    }

    pub(crate) fn blocks(&self) -> &[PlacedBlock] {
        &self.blocks.placed
    }

    pub(crate) fn has_blocks(&self) -> bool {
        !self.blocks.placed.is_empty()
    }

    /// Whether all cones are equalities and linear inequalities.
    pub(crate) fn is_polyhedral(&self) -> bool {
        self.layout.nonlinear.is_empty() && !self.has_blocks()
    }

    /// The largest of the scaled data on each side, for a problem with blocks.
    pub(crate) fn largest_data(&self) -> BySide {
        self.scales.largest_data
    }

    /// The sizes that those suggest for primal and for dual values.
    pub(crate) fn typical_sizes(&self) -> BySide {
        self.largest_data().map(|size| if size > 0.0 { size } else { 1.0 })
    }

    pub(crate) fn variables(&self) -> usize {
        self.c.len()
    }

    pub(crate) fn rows(&self) -> usize {
        self.b.len()
    }

    pub(crate) fn scalings(&self) -> Scalings {
        let cones = self.layout.nonlinear.iter().map(|placed| (&*placed.cone, placed.rows.len()));
        Scalings::new(self.layout.equalities, cones, self.layout.linear_rows().len())
    }

    /// `ax = A·x` and `atz = Aᵀ·z`. `scratch` has an entry for each row of the matrix.
    pub(crate) fn multiply(
        &self,
        x: &[f64],
        z: &[f64],
        ax: &mut [f64],
        atz: &mut [f64],
        scratch: &mut [f64],
    ) {
        let Layout { mirrored, bounded, .. } = &self.layout;
        let (matrix_ax, folded_ax) = ax.split_at_mut(self.layout.matrix_rows());
        let (mirror_ax, bound_ax) = folded_ax.split_at_mut(mirrored.len());
        let (mut net_z, folded_z) = z.split_at(matrix_ax.len());
        let (mirror_z, bound_z) = folded_z.split_at(mirrored.len());
        if !mirrored.is_empty() {
            scratch.copy_from_slice(net_z);
            mirrored.iter().zip(mirror_z).for_each(|(&i, z)| scratch[i as usize] -= z);
            net_z = scratch;
        }
        matrix_ax.fill(0.0);
        atz.fill(0.0);
        for (((&j, coefficient), ax), z) in
            bounded.iter().zip(&self.bound_coefficients).zip(bound_ax).zip(bound_z)
        {
            *ax = coefficient * x[j as usize];
            atz[j as usize] += coefficient * z;
        }
        self.matrix.add_products(x, net_z, matrix_ax, atz);
        mirror_ax.iter_mut().zip(mirrored).for_each(|(ax, &i)| *ax = -matrix_ax[i as usize]);
    }

    /// `px = P·x`
    pub(crate) fn multiply_quadratic(&self, x: &[f64], px: &mut [f64]) {
        px.iter_mut().zip(x).zip(&self.p_diagonal).for_each(|((px, x), p)| *px = p * x);
        self.p_upper.add_symmetric_product(x, px);
    }

    /// Calls `visit` with one triangle of [P Aᵀ; A 0], whose unknowns are x and then z.
    pub(crate) fn for_each_coupling(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let (n, layout) = (self.variables(), &self.layout);
        debug_assert!(layout.mirrored.is_empty());
        for j in 0..n {
            if self.p_diagonal[j] != 0.0 {
                visit(j, j, self.p_diagonal[j]);
            }
            self.p_upper.column(j).for_each(|(i, p)| visit(i, j, p));
            self.matrix.column(j).for_each(|(i, a)| visit(n + i, j, a));
        }
        for (k, (&j, &a)) in layout.bounded.iter().zip(&self.bound_coefficients).enumerate() {
            visit(n + layout.first_bound() + k, j as usize, a);
        }
    }

    /// Writes `factor` times (x, z) as a point of the form, in which each block's Y is zero.
    pub(crate) fn unscale(&self, x: &[f64], z: &[f64], factor: f64, point: &mut Point) {
        let Scales { columns, rows, sizes, .. } = &self.scales;
        self.blocks.clear(point);
        for ((&j, x), scale) in self.layout.variables.iter().zip(x).zip(columns) {
            point.x[j as usize] = x * scale * sizes.primal * factor;
        }
        for ((&row, z), scale) in self.layout.origin.iter().zip(z).zip(rows) {
            point.z[row as usize] = z * scale * sizes.dual * factor;
        }
        self.tilts.map_multipliers(&self.layout, &mut point.z);
    }

    /// Scales the form's multipliers, while no cone is tilted.
    pub(crate) fn scale_multipliers(&self, values: &[f64], z: &mut [f64]) {
        let Scales { rows, sizes, .. } = &self.scales;
        for ((z, &row), scale) in z.iter_mut().zip(&self.layout.origin).zip(rows) {
            *z = values[row as usize] / (scale * sizes.dual);
        }
    }

    /// Scales values of the form's first variables.
    pub(crate) fn scale_variables(&self, values: &[f64], x: &mut [f64]) {
        let Scales { columns, sizes, .. } = &self.scales;
        let given = self.layout.variables.iter().map_while(|&j| values.get(j as usize));
        x.iter_mut()
            .zip(given)
            .zip(columns)
            .for_each(|((x, value), scale)| *x = value / (scale * sizes.primal));
    }
}
