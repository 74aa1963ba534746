//! The form rewritten so that its Newton system has few unknowns.
//!
//! Each cone holds an *inner* value T = C − Σ uᵢAᵢ, affine in the unknowns u, and an *outer* value Y that
//! is complementary to it. For a matrix inequality T is the slack, Y the multiplier and u the variables.
//! For a matrix variable it is the other way round: Y is the variable, T its multiplier, and u the
//! multipliers of the rows that it enters. With σ = 1 for the first kind and −1 for the second, the
//! remaining optimality conditions are
//!
//! ```text
//! Ku + q + Σ σ⟨Aᵢ, Y⟩ = 0,    K = [P Aᵀ; A 0],    q = (c, −b).
//! ```

use dikin_core::{Cone, ConicForm, Point};
use dikin_kernels::dense::Compressed;

use super::face::Face;
use super::sides::Sides;
use super::unknowns::Unknowns;
use crate::semidefinite::{BlockData, Entry, packed_index};

/// The problem that a value belongs to. The two take steps of different lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Primal,
    Dual,
}

impl Side {
    pub(super) fn sign(self) -> f64 {
        if self == Self::Primal { 1.0 } else { -1.0 }
    }

    /// Turns a primal and a dual value into the inner and the outer one of a cone on this side, and back.
    pub(super) fn orient<T>(self, [primal, dual]: [T; 2]) -> [T; 2] {
        if self == Self::Primal { [primal, dual] } else { [dual, primal] }
    }
}

/// The unknowns, and the terms of their equations that no cone gives.
#[derive(Debug)]
pub(super) struct Equations {
    /// The first unknowns are these variables, and the others the multipliers of these rows.
    pub(super) variables: Vec<usize>,
    pub(super) rows: Vec<usize>,
    /// The form's value is the unknown times its scale.
    pub(super) scales: Vec<f64>,
    /// One triangle of K.
    pub(super) coupling: Vec<(usize, usize, f64)>,
    pub(super) linear: Vec<f64>,
    pub(super) offset: f64,
    owners: Vec<Option<(usize, f64)>>,
}

/// A nonnegative orthant, or one cone that is not semidefinite.
#[derive(Debug)]
pub(super) struct Rows {
    pub(super) side: Side,
    pub(super) cone: Cone,
    pub(super) matrix: Compressed,
    pub(super) constant: Vec<f64>,
    pub(super) origins: Vec<usize>,
    /// The inner value is the form's times its scale.
    pub(super) scales: Vec<f64>,
}

/// Where a block lies in its semidefinite cone.
#[derive(Debug)]
pub(super) struct Placement {
    pub(super) side: Side,
    pub(super) first_row: usize,
    pub(super) indices: Vec<usize>,
    /// The inner matrix is the form's with these factors on its rows and columns.
    pub(super) scales: Vec<f64>,
    pub(super) face: Option<Face>,
}

#[derive(Debug)]
pub(super) struct Problem {
    pub(super) equations: Equations,
    pub(super) rows: Vec<Rows>,
    pub(super) blocks: Vec<(Placement, BlockData)>,
}

impl Equations {
    pub(super) fn count(&self) -> usize {
        self.linear.len()
    }

    pub(super) fn side(&self, unknown: usize) -> Side {
        if unknown < self.variables.len() { Side::Primal } else { Side::Dual }
    }

    /// Whether the objective is quadratic.
    pub(super) fn is_curved(&self) -> bool {
        self.coupling.iter().any(|&(i, j, _)| i.max(j) < self.variables.len())
    }

    /// Adds Ku to `out`.
    pub(super) fn add_coupling(&self, out: &mut Unknowns, u: &Unknowns) {
        for &(i, j, value) in &self.coupling {
            out.add_entry(i, value, u, j);
            if i != j {
                out.add_entry(j, value, u, i);
            }
        }
    }

    /// Writes the unknowns into the form's point, and the matrix variables as if their cones held zero.
    pub(super) fn export(&self, form: &ConicForm, u: &[f64], point: &mut Point) {
        u.iter().enumerate().for_each(|(unknown, &value)| self.export_unknown(unknown, value, point));
        for (owner, b) in self.owners.iter().zip(form.b()) {
            if let Some((variable, coefficient)) = *owner {
                point.x[variable] = b / coefficient;
            }
        }
    }

    pub(super) fn export_unknown(&self, unknown: usize, value: f64, point: &mut Point) {
        let place = match unknown.checked_sub(self.variables.len()) {
            None => &mut point.x[self.variables[unknown]],
            Some(k) => &mut point.z[self.rows[k]],
        };
        *place = value * self.scales[unknown];
    }

    /// Completes [`export`](Self::export) for one row of a cone on the dual side.
    pub(super) fn export_dual_row(&self, row: usize, inner: f64, outer: f64, point: &mut Point) {
        point.z[row] = inner;
        if let Some(&Some((variable, coefficient))) = self.owners.get(row) {
            point.x[variable] -= outer / coefficient;
        }
    }
}

impl Rows {
    fn new(side: Side, cone: Cone) -> Self {
        let matrix = Compressed::default();
        Self { side, cone, matrix, constant: Vec::new(), origins: Vec::new(), scales: Vec::new() }
    }

    fn push(&mut self, origin: usize, constant: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.matrix.push(entries);
        self.constant.push(constant);
        self.origins.push(origin);
        self.scales.push(1.0);
        if self.cone.is_linear() {
            self.cone = Cone::Nonnegative(self.origins.len());
        }
    }
}

impl Problem {
    pub(super) fn new(form: &ConicForm, sides: Sides) -> Self {
        let orthants = [Side::Primal, Side::Dual].map(|side| Rows::new(side, Cone::Nonnegative(0)));
        let mut builder = Builder::new(form, &sides);
        let mut blocks = builder.distribute_entries();
        let mut problem = Self { rows: orthants.into(), blocks: Vec::new(), equations: builder.equations };
        let mut by_row = Compressed::default();
        by_row.refill(builder.vector_rows, builder.vector_entries.iter().copied());
        for (k, (cone, rows)) in form.blocks().enumerate() {
            match cone {
                Cone::Zero(_) => {}
                Cone::Semidefinite(_) => {
                    problem.add_block(sides.of_cone[k], rows.start, std::mem::take(&mut blocks[k]))
                }
                _ => {
                    if !cone.is_linear() {
                        problem.rows.push(Rows::new(sides.of_cone[k], cone));
                    }
                    for row in rows.clone() {
                        let multiplier = sides.kept_rows.binary_search(&row).ok();
                        let group = if cone.is_linear() {
                            usize::from(multiplier.is_some())
                        } else {
                            problem.rows.len() - 1
                        };
                        let (group, b) = (&mut problem.rows[group], form.b()[row]);
                        let entries = by_row.vector(builder.first_vector_row[k] + row - rows.start);
                        if let Some(place) = multiplier {
                            group.push(row, 0.0, [(problem.equations.variables.len() + place, -1.0)]);
                        } else if !cone.is_linear() || (b.is_finite() && (entries.len() > 0 || b < 0.0)) {
                            group.push(row, b, entries);
                        }
                    }
                }
            }
        }
        problem.rows.retain(|group| !group.origins.is_empty());
        problem.equations.owners = sides.owners;
        problem
    }

    /// Adds the diagonal blocks of a cone. Those of order 1 are linear rows.
    fn add_block(&mut self, side: Side, first_row: usize, data: BlockData) {
        for (indices, data) in data.split() {
            if let [i] = indices[..] {
                let constant = data.constant.first().map_or(0.0, |entry| entry.value);
                if !data.matrices.is_empty() || constant < 0.0 || (side == Side::Dual && constant > 0.0) {
                    let entries = data.matrices.iter().map(|(unknown, entries)| (*unknown, entries[0].value));
                    self.rows[side as usize].push(first_row + packed_index(i, i), constant, entries);
                }
            } else {
                self.blocks.push((
                    Placement { side, first_row, scales: vec![1.0; indices.len()], indices, face: None },
                    data,
                ));
            }
        }
    }
}

/// Sorts the entries of the form by where they go.
struct Builder<'a> {
    form: &'a ConicForm,
    sides: &'a Sides,
    equations: Equations,
    /// The rows outside semidefinite cones are numbered consecutively, from these places for each cone.
    first_vector_row: Vec<usize>,
    vector_rows: usize,
    vector_entries: Vec<(usize, usize, f64)>,
}

impl<'a> Builder<'a> {
    fn new(form: &'a ConicForm, sides: &'a Sides) -> Self {
        let variables: Vec<_> = (0..form.variables()).filter(|&j| sides.home_rows[j].is_none()).collect();
        let costs = variables.iter().map(|&j| form.c()[j]);
        let linear: Vec<_> = costs.chain(sides.kept_rows.iter().map(|&i| -form.b()[i])).collect();
        let place = |j| variables.partition_point(|&known| known < j);
        let coupling =
            form.p().entries().filter(|entry| entry.2 != 0.0).map(|(i, j, p)| (place(i), place(j), p));
        let equations = Equations {
            coupling: coupling.collect(),
            variables,
            rows: sides.kept_rows.clone(),
            scales: vec![1.0; linear.len()],
            linear,
            offset: form.offset(),
            owners: Vec::new(),
        };
        let (mut first_vector_row, mut vector_rows) = (Vec::new(), 0);
        for cone in form.cones() {
            first_vector_row.push(vector_rows);
            vector_rows += if matches!(cone, Cone::Semidefinite(_)) { 0 } else { cone.rows() };
        }
        Self { form, sides, equations, first_vector_row, vector_rows, vector_entries: Vec::new() }
    }

    /// Fills in the coupling and the vector entries, and returns the data of each semidefinite cone.
    fn distribute_entries(&mut self) -> Vec<BlockData> {
        let (form, sides, first_multiplier) = (self.form, self.sides, self.equations.variables.len());
        let mut blocks = vec![BlockData::default(); form.cones().len()];
        for (k, (cone, rows)) in form.blocks().enumerate() {
            let Cone::Semidefinite(order) = cone else { continue };
            blocks[k].order = order;
            for row in rows.clone() {
                let mut constant = form.b()[row];
                if let Some(&Some((variable, coefficient))) = sides.owners.get(row) {
                    constant = -form.c()[variable] / coefficient;
                    self.equations.offset -= constant * form.b()[row];
                }
                if constant != 0.0 {
                    blocks[k].constant.push(Entry::unpack(row - rows.start, constant));
                }
            }
        }
        for (unknown, &variable) in self.equations.variables.iter().enumerate() {
            for (row, value) in form.a().column(variable).filter(|entry| entry.1 != 0.0) {
                let (k, offset) = sides.locate(row);
                if matches!(form.cones()[k], Cone::Semidefinite(_)) {
                    blocks[k].push(unknown, Entry::unpack(offset, value));
                } else if let Ok(place) = sides.kept_rows.binary_search(&row) {
                    self.equations.coupling.push((unknown, first_multiplier + place, value));
                } else {
                    self.vector_entries.push((self.first_vector_row[k] + offset, unknown, value));
                }
            }
        }
        // A matrix variable is (b − Y)/coefficient in the rows of its cone.
        let mut crossings = Vec::new();
        for (variable, home) in sides.home_rows.iter().enumerate() {
            let Some((home, coefficient)) = *home else { continue };
            for (row, value) in form.a().column(variable) {
                if let Ok(place) = sides.kept_rows.binary_search(&row) {
                    crossings.push((first_multiplier + place, home, value / coefficient));
                }
            }
        }
        crossings.sort_by_key(|crossing| crossing.0);
        for (unknown, home, value) in crossings {
            let (k, offset) = sides.locate(home);
            self.equations.linear[unknown] += value * form.b()[home];
            blocks[k].push(unknown, Entry::unpack(offset, value));
        }
        blocks
    }
}
