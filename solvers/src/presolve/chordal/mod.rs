//! Chordal decomposition. A matrix whose pattern is chordal is positive semidefinite exactly if it is a sum of
//! such matrices on its cliques (Agler and others, 1988).
//!
//! Each entry goes to the highest clique that has it. A new variable for each entry of an overlap moves as
//! much of it to the child as that needs. Its optimality says that the two multipliers agree there.

mod completion;
mod tree;

use std::ops::Range;

use dikin_core::{Claim, Cone, ConicForm, Point, SparseMatrix};

use super::reduction::Stage;
use crate::cones::psd::{packed_index, unpacked_index};
use tree::Clique;

/// A smaller matrix is too cheap to gain, and one with more than this share of its entries too full.
const LEAST_ORDER: usize = 60;
const MOST_FILL: f64 = 0.3;

pub(super) struct Decomposition {
    form: ConicForm,
    /// Each cone's rows in the original form, its first row here, and its cliques if it has been split.
    cones: Vec<(Range<usize>, usize, Option<Split>)>,
}

struct Split {
    order: usize,
    cliques: Vec<Clique>,
    members: Vec<Members>,
    /// The clique that owns each vertex.
    homes: Vec<usize>,
}

/// A clique's vertices, ascending, and the first row of its cone.
struct Members {
    vertices: Vec<usize>,
    first_row: usize,
}

impl Members {
    fn row_of(&self, i: usize, j: usize) -> usize {
        let place = |v: usize| self.vertices.partition_point(|&u| u < v);
        self.first_row + packed_index(place(i.min(j)), place(i.max(j)))
    }
}

impl Split {
    /// Looks for cliques in the cone with these rows, and places their cones from `first_row` on.
    fn find(form: &ConicForm, order: usize, rows: &Range<usize>, mut first_row: usize) -> Option<Self> {
        let of_column =
            |j| form.a().column(j).filter(|entry| rows.contains(&entry.0)).map(|entry| entry.0 - rows.start);
        let mut is_used: Vec<bool> = form.b()[rows.clone()].iter().map(|&b| b != 0.0).collect();
        (0..form.variables()).flat_map(of_column).for_each(|offset| is_used[offset] = true);
        let used: Vec<usize> = (0..rows.len()).filter(|&offset| is_used[offset]).collect();
        if used.len() as f64 > MOST_FILL * rows.len() as f64 {
            return None;
        }
        let (mut neighbours, mut loads) = (vec![Vec::new(); order], vec![0.0; order]);
        for (i, j) in used.into_iter().map(unpacked_index).filter(|(i, j)| i != j) {
            neighbours[i].push(j);
            neighbours[j].push(i);
        }
        for column in (0..form.variables()).map(of_column) {
            let share = 0.5 / column.clone().count() as f64;
            column.map(unpacked_index).for_each(|(i, j)| [i, j].into_iter().for_each(|v| loads[v] += share));
        }
        let (cliques, mut homes, mut members) =
            (tree::cliques(neighbours, &loads)?, vec![0; order], Vec::new());
        for (k, clique) in cliques.iter().enumerate() {
            clique.own.iter().for_each(|&v| homes[v] = k);
            let mut vertices = [&clique.own[..], &clique.shared].concat();
            vertices.sort_unstable();
            first_row += packed_index(0, vertices.len());
            members.push(Members { first_row: first_row - packed_index(0, vertices.len()), vertices });
        }
        Some(Self { order, cliques, members, homes })
    }

    /// The row of an entry of the pattern, in the highest clique that has it.
    fn row_of(&self, i: usize, j: usize) -> usize {
        self.members[self.homes[i].max(self.homes[j])].row_of(i, j)
    }

    /// The rows in the child and in the parent of each entry of each overlap.
    fn overlaps(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let children = self
            .cliques
            .iter()
            .zip(&self.members)
            .filter_map(|(clique, own)| Some((clique, own, clique.parent?)));
        children.flat_map(move |(Clique { shared, .. }, own, parent)| {
            let pairs = (0..shared.len()).flat_map(move |b| (0..=b).map(move |a| (shared[a], shared[b])));
            pairs.map(move |(i, j)| (own.row_of(i, j), self.members[parent].row_of(i, j)))
        })
    }
}

impl Decomposition {
    /// `None` unless some cone is predicted to be much cheaper in pieces.
    pub(super) fn find(form: &ConicForm) -> Option<Self> {
        form.cones().iter().find(|cone| matches!(cone, Cone::Semidefinite(LEAST_ORDER..)))?;
        let (mut placed, mut cones, mut end) = (Vec::new(), Vec::new(), 0);
        for (cone, rows) in form.blocks() {
            let split = if let Cone::Semidefinite(order @ LEAST_ORDER..) = cone {
                Split::find(form, order, &rows, end)
            } else {
                None
            };
            let (first_row, first_cone) = (end, cones.len());
            match &split {
                Some(split) => cones
                    .extend(split.members.iter().map(|members| Cone::Semidefinite(members.vertices.len()))),
                None => cones.push(cone),
            }
            end += cones[first_cone..].iter().map(Cone::rows).sum::<usize>();
            placed.push((rows, first_row, split));
        }
        placed.iter().find(|cone| cone.2.is_some())?;

        let row_of = |row: usize| {
            let (rows, first_row, split) = &placed[placed.partition_point(|cone| cone.0.end <= row)];
            let (i, j) = unpacked_index(row - rows.start);
            split.as_ref().map_or(first_row + row - rows.start, |split| split.row_of(i, j))
        };
        let (mut b, mut c) = (vec![0.0; end], form.c().to_vec());
        form.b()
            .iter()
            .enumerate()
            .filter(|side| *side.1 != 0.0)
            .for_each(|(row, &side)| b[row_of(row)] = side);
        let mut entries: Vec<_> = form.a().entries().map(|(i, j, a)| (row_of(i), j, a)).collect();
        for (child, parent) in placed.iter().filter_map(|cone| cone.2.as_ref()).flat_map(Split::overlaps) {
            entries.extend([(child, c.len(), -1.0), (parent, c.len(), 1.0)]);
            c.push(0.0);
        }
        let a = SparseMatrix::from_triplets(end, c.len(), &entries).ok()?;
        let p =
            SparseMatrix::from_triplets(c.len(), c.len(), &form.p().entries().collect::<Vec<_>>()).ok()?;
        let whole = ConicForm::new(c, a, b, cones).ok()?.with_quadratic(p).ok()?;
        Some(Self { form: whole.with_offset(form.offset()).ok()?.with_sense(form.sense()), cones: placed })
    }
}

impl Stage for Decomposition {
    fn form(&self) -> &ConicForm {
        &self.form
    }

    fn restore(&self, before: &ConicForm, _: Claim, reduced: &Point, point: &mut Point) {
        point.x.copy_from_slice(&reduced.x[..before.variables()]);
        for (rows, first_row, split) in &self.cones {
            match split {
                Some(split) => split.complete(&reduced.z, &mut point.z[rows.clone()]),
                None => point.z[rows.clone()].copy_from_slice(&reduced.z[*first_row..][..rows.len()]),
            }
        }
    }
}
