//! The semidefinite cones of a form as blocks T = C − Σ uᵢAᵢ, each with a complementary matrix Y.
//!
//! The unknowns u are the problem's x and then its z. In a matrix inequality T is the slack, Y the multiplier,
//! and the Aᵢ belong to variables. In a matrix variable Y is the variable, T its multiplier, and the Aᵢ belong
//! to the rows that it enters.

use dikin_core::{ConicForm, Point};

use super::Arrangement;
use super::layout::{DROPPED, Layout};
use super::placed::PlacedBlock;
use super::sides::{self, MatrixCone, Owner, entries_of, locate};
use crate::cones::psd::{BlockData, Entry, LARGEST_RESERVED, packed_index, room_for};
use crate::cones::{Role, role_of};
use crate::setback::{Setback, ensure_room};
use crate::side::Side;

#[derive(Default)]
pub(super) struct Blocks {
    pub(super) cones: Vec<MatrixCone>,
    pub(super) placed: Vec<PlacedBlock>,
    /// The rows of the diagonal blocks of order 1, which are linear inequalities.
    pub(super) single_rows: Vec<usize>,
}

impl Blocks {
    /// Finds the blocks, whose unknowns are as yet the form's variables and rows. With `lasting`, their
    /// pattern holds for any numbers in A.
    pub(super) fn new(form: &ConicForm, arrangement: Arrangement) -> Result<Self, Setback> {
        let (mut cones, Arrangement { lasting, log_det_weights, .. }) = (Vec::new(), arrangement);
        for (cone, rows) in form.blocks().filter(|(cone, _)| !cone.is_linear()) {
            if let Role::Matrix(order) = role_of(cone) {
                let weight = log_det_weights.get(cones.len()).copied().unwrap_or(0.0);
                cones.push(MatrixCone { order, rows, weight, owners: Vec::new(), is_covered: Vec::new() });
            }
        }
        let mut blocks = Self::default();
        if cones.is_empty() {
            return Ok(blocks);
        }
        ensure_room(cones.iter().map(|cone| room_for(cone.order)).sum())?;
        sides::choose(form, &mut cones, lasting);
        for (data, cone) in patterns(form, &cones, lasting).into_iter().zip(cones) {
            blocks.add(cone, data, lasting);
        }
        Ok(blocks)
    }

    fn add(&mut self, mut cone: MatrixCone, data: BlockData, lasting: bool) {
        let side = if cone.owners.is_empty() { Side::Primal } else { Side::Dual };
        cone.is_covered = vec![false; if lasting { cone.rows.len() } else { 0 }];
        for (indices, mut data) in data.split() {
            let offset = |a: usize, b: usize| packed_index(indices[a], indices[b]);
            if data.matrices.is_empty() && data.constant.is_empty() && cone.weight == 0.0 {
                continue;
            }
            if lasting && data.order <= LARGEST_RESERVED {
                let places = (0..data.order).flat_map(|b| (0..=b).map(move |a| (a, b)));
                let entry = |(a, b)| Entry::at(packed_index(a, b), cone.source_of_constant(offset(a, b)));
                data.constant = places.map(entry).collect();
            }
            for (a, b) in data.constant.iter().map(Entry::place).filter(|_| lasting) {
                cone.is_covered[offset(a, b)] = true;
            }
            if data.order == 1 && cone.weight == 0.0 {
                self.single_rows.push(cone.rows.start + offset(0, 0));
                cone.owners.get_mut(offset(0, 0)).into_iter().for_each(|owner| owner.is_eliminated = false);
            } else {
                self.placed.push(PlacedBlock::new(side, cone.weight, self.cones.len(), indices, data));
            }
        }
        self.cones.push(cone);
    }

    pub(super) fn eliminated(&self) -> impl Iterator<Item = &Owner> {
        self.cones.iter().flat_map(|cone| &cone.owners).filter(|owner| owner.is_eliminated)
    }

    /// Gives the unknowns their places in the problem.
    pub(super) fn rename(&mut self, layout: &Layout) {
        for block in &mut self.placed {
            for (unknown, _) in &mut block.data.matrices {
                *unknown = match block.side {
                    Side::Primal => layout.variable_place(*unknown),
                    Side::Dual => layout.variables.len() + layout.place[*unknown] as usize,
                };
            }
        }
    }

    /// Whether the blocks can take the form's present numbers.
    pub(super) fn fit(&self, form: &ConicForm) -> bool {
        self.cones.iter().all(|cone| {
            cone.owners.iter().all(|owner| form.a().values()[owner.position] != 0.0)
                && (cone.is_covered.iter().enumerate())
                    .all(|(k, &is_covered)| is_covered || !cone.has_constant(form, k))
        })
    }

    pub(super) fn copy_matrices(&mut self, form: &ConicForm) {
        let (rows, values) = (form.a().row_indices(), form.a().values());
        for owner in self.cones.iter_mut().flat_map(|cone| &mut cone.owners) {
            owner.inverse = values[owner.position].recip();
        }
        for PlacedBlock { cone, indices, data, .. } in &mut self.placed {
            let cone = &self.cones[*cone];
            for entry in data.matrices.iter_mut().flat_map(|matrix| &mut matrix.1) {
                entry.unpack(match cone.owner_of(indices, entry) {
                    None => values[entry.source],
                    Some(_) if form.b()[rows[entry.source]].is_infinite() => 0.0,
                    Some(owner) => values[entry.source] * owner.inverse,
                });
            }
        }
    }

    /// Also moves what is constant in the eliminated variables to `b`, and returns its cost.
    pub(super) fn copy_constants(&mut self, form: &ConicForm, layout: &Layout, b: &mut [f64]) -> f64 {
        for PlacedBlock { cone, indices, data, .. } in &mut self.placed {
            for entry in &mut data.constant {
                entry.unpack(match self.cones[*cone].owner_of(indices, entry) {
                    None => form.b()[entry.source],
                    Some(owner) => -form.c()[entry.source] * owner.inverse,
                });
            }
        }
        let mut offset = 0.0;
        for cone in &mut self.cones {
            for (owner, row) in cone.owners.iter_mut().zip(cone.rows.clone()) {
                owner.origin = form.b()[row] * owner.inverse;
                if owner.is_eliminated && owner.origin != 0.0 {
                    offset += form.c()[owner.variable] * owner.origin;
                    let is_kept =
                        |&(i, _): &(usize, f64)| layout.place[i] != DROPPED && form.b()[i].is_finite();
                    for (i, a) in form.a().column(owner.variable).filter(is_kept) {
                        b[layout.place[i] as usize] -= a * owner.origin;
                    }
                }
            }
        }
        offset
    }

    /// Writes what a point has where no block reaches: no multipliers, and variables whose Y is zero.
    pub(super) fn clear(&self, point: &mut Point) {
        self.cones.iter().for_each(|cone| point.z[cone.rows.clone()].fill(0.0));
        self.eliminated().for_each(|owner| point.x[owner.variable] = owner.origin);
    }
}

impl MatrixCone {
    /// C comes from the right side of a matrix inequality, and from the cost of a matrix variable.
    fn source_of_constant(&self, offset: usize) -> usize {
        self.owners.get(offset).map_or(self.rows.start + offset, |owner| owner.variable)
    }

    fn has_constant(&self, form: &ConicForm, offset: usize) -> bool {
        (if self.owners.is_empty() { form.b() } else { form.c() })[self.source_of_constant(offset)] != 0.0
    }

    #[inline]
    fn owner_of(&self, indices: &[usize], entry: &Entry) -> Option<&Owner> {
        self.owners.get(packed_index(indices[entry.row as usize], indices[entry.column as usize]))
    }
}

/// The entries of each cone, without their values.
fn patterns(form: &ConicForm, cones: &[MatrixCone], lasting: bool) -> Vec<BlockData> {
    let with_constant = |cone: &MatrixCone| {
        let offsets = (0..cone.rows.len()).filter(|&offset| cone.has_constant(form, offset));
        let constant = offsets.map(|offset| Entry::at(offset, cone.source_of_constant(offset))).collect();
        BlockData { order: cone.order, constant, matrices: Vec::new() }
    };
    let mut all: Vec<BlockData> = cones.iter().map(with_constant).collect();
    for j in 0..form.variables() {
        for (row, position) in entries_of(form, j, lasting) {
            if let Some(k) = locate(cones, row).filter(|&k| cones[k].owners.is_empty()) {
                all[k].push(j, Entry::at(row - cones[k].rows.start, position));
            }
        }
    }
    for (cone, data) in cones.iter().zip(&mut all) {
        let mut crossings = Vec::new();
        for (offset, owner) in cone.owners.iter().enumerate() {
            let crosses =
                |&(row, k): &(usize, usize)| k != owner.position && (lasting || form.b()[row].is_finite());
            let entries = entries_of(form, owner.variable, lasting).filter(crosses);
            crossings.extend(entries.map(|(row, position)| (row, Entry::at(offset, position))));
        }
        crossings.sort_by_key(|crossing| crossing.0);
        crossings.into_iter().for_each(|(row, entry)| data.push(row, entry));
    }
    all
}
