//! Chooses, for each semidefinite cone, whether the problem or its dual has the smaller Newton system.
//!
//! A cone whose rows each hold one variable is a *matrix variable*. Its entries can be eliminated, and then the
//! rows that they enter are unknowns in their place.

use std::ops::Range;

use dikin_core::{Cone, ConicForm};

/// A semidefinite cone of the form.
pub(super) struct MatrixCone {
    pub(super) order: usize,
    pub(super) rows: Range<usize>,
    /// Of its −log det in the objective.
    pub(super) weight: f64,
    /// One for each row of a matrix variable, and none for a matrix inequality.
    pub(super) owners: Vec<Owner>,
    /// Whether a block or a linear row holds each row's constant; empty if the numbers cannot change.
    pub(super) is_covered: Vec<bool>,
}

/// The variable of a row ax + Y = b, which is x = (b − Y)/a.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) variable: usize,
    /// The place of a among the entries of A.
    pub(super) position: usize,
    pub(super) is_eliminated: bool,
    /// 1/a and b/a
    pub(super) inverse: f64,
    pub(super) origin: f64,
}

/// The row and the place in A of each entry of a column. Zeros count if they may change.
pub(super) fn entries_of(form: &ConicForm, j: usize, lasting: bool) -> impl Iterator<Item = (usize, usize)> {
    let a = form.a();
    let positions = a.column_starts()[j]..a.column_starts()[j + 1];
    positions.filter(move |&k| lasting || a.values()[k] != 0.0).map(|k| (a.row_indices()[k], k))
}

/// The cone that holds a row.
pub(super) fn locate(cones: &[MatrixCone], row: usize) -> Option<usize> {
    let k = cones.partition_point(|cone| cone.rows.end <= row);
    cones.get(k).is_some_and(|cone| cone.rows.start <= row).then_some(k)
}

/// Gives owners to the cones that are cheaper as matrix variables.
pub(super) fn choose(form: &ConicForm, cones: &mut [MatrixCone], lasting: bool) {
    let mut is_inequality = vec![false; form.rows()];
    for (_, rows) in form.blocks().filter(|(cone, _)| !matches!(cone, Cone::Zero(_) | Cone::Semidefinite(_)))
    {
        rows.for_each(|i| is_inequality[i] = lasting || form.b()[i].is_finite());
    }
    // Equalities are unknowns on either side. Another row becomes one only once, so those that enter it
    // share its cost.
    let mut sharers = vec![0_u32; form.rows()];
    let with_rows = |owners: Vec<Owner>| {
        let entries = owners.iter().flat_map(|owner| entries_of(form, owner.variable, lasting));
        let mut touched: Vec<usize> = entries.map(|entry| entry.0).filter(|&i| is_inequality[i]).collect();
        touched.sort_unstable();
        touched.dedup();
        touched.iter().for_each(|&i| sharers[i] += 1);
        (owners, touched)
    };
    let candidates: Vec<_> = candidates(form, cones, lasting).into_iter().map(with_rows).collect();
    for (cone, (owners, touched)) in cones.iter_mut().zip(candidates) {
        if touched.iter().map(|&i| 1.0 / f64::from(sharers[i])).sum::<f64>() < owners.len() as f64 {
            cone.owners = owners;
        }
    }
}

/// The owners of each cone whose rows each hold one variable, which is in no other matrix and not in P.
fn candidates(form: &ConicForm, cones: &[MatrixCone], lasting: bool) -> Vec<Vec<Owner>> {
    let mut is_quadratic = vec![false; form.variables()];
    for (i, j, _) in form.p().entries().filter(|entry| lasting || entry.2 != 0.0) {
        (is_quadratic[i], is_quadratic[j]) = (true, true);
    }
    let may_be = |cone: &MatrixCone| (2..=form.variables()).contains(&cone.rows.len()).then(Vec::new);
    let mut members: Vec<Option<Vec<Owner>>> = cones.iter().map(may_be).collect();
    for variable in 0..form.variables() {
        let in_matrices =
            || entries_of(form, variable, lasting).filter_map(|(i, k)| Some((locate(cones, i)?, k)));
        let is_single = !is_quadratic[variable] && in_matrices().nth(1).is_none();
        for (cone, position) in in_matrices() {
            match &mut members[cone] {
                Some(owners) if is_single && form.a().values()[position] != 0.0 => {
                    owners.push(Owner { variable, position, is_eliminated: true, inverse: 0.0, origin: 0.0 });
                }
                other => *other = None,
            }
        }
    }
    let row_of = |owner: &Owner| form.a().row_indices()[owner.position];
    let complete = |(owners, cone): (Option<Vec<Owner>>, &MatrixCone)| {
        let mut owners = owners.unwrap_or_default();
        owners.sort_unstable_by_key(row_of);
        if owners.iter().map(row_of).eq(cone.rows.clone()) { owners } else { Vec::new() }
    };
    members.into_iter().zip(cones).map(complete).collect()
}
