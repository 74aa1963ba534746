//! The problems of phase I. Each inequality b − Ax ∈ K becomes b − Ax + σe ∈ K, for the centre e of its cone.

use std::collections::HashSet;
use std::ops::Range;

use dikin_core::{Cone, ConicForm, SparseMatrix};

use crate::cones::psd::{least_eigenvalue, packed_index};
use crate::cones::{Role, role_of};
use crate::vector::{add_scaled, norm_inf};

/// What phase I minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Measure {
    /// One σ ≥ −1 for all inequalities.
    #[default]
    Maximum,
    /// The sum of one σ ≥ 0 for each.
    Sum,
}

/// How one inequality stands at a point.
pub(super) struct Shortfall {
    pub(super) first_row: usize,
    /// The least σ that meets it; negative strictly inside.
    pub(super) amount: f64,
    /// The size of its terms.
    pub(super) size: f64,
}

/// Each linear inequality that can bind, and each other cone.
fn inequalities(form: &ConicForm) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
    let proper = form.blocks().filter(|(cone, rows)| !matches!(cone, Cone::Zero(_)) && !rows.is_empty());
    let single = proper.flat_map(|(cone, rows)| {
        let cone = if cone.is_linear() { Cone::Nonnegative(1) } else { cone };
        rows.step_by(cone.rows()).map(move |first| (cone, first..first + cone.rows()))
    });
    single.filter(|(_, rows)| form.b()[rows.start].is_finite())
}

fn centre(cone: Cone) -> Vec<f64> {
    let mut e = vec![0.0; cone.rows()];
    match role_of(cone) {
        Role::Equalities => {}
        Role::Inequalities => e.fill(1.0),
        Role::Nonlinear(cone) => cone.interior_point(&mut e),
        Role::Matrix(order) => (0..order).for_each(|i| e[packed_index(i, i)] = 1.0),
    }
    e
}

/// The form's variables and rows, each followed by those of the σ.
pub(super) struct Relaxation {
    pub(super) form: ConicForm,
    /// A matrix variable X stays one, as X + σI. So each of these variables of the original form is the one here
    /// plus a multiple of the σ in this column.
    moves: Vec<(usize, usize, f64)>,
}

impl Relaxation {
    /// Takes x from here to the original form, or with the `direction` −1 back.
    pub(super) fn shift(&self, x: &mut [f64], direction: f64) {
        self.moves.iter().for_each(|&(j, column, factor)| x[j] += direction * factor * x[column]);
    }
}

/// The variable and the coefficient of each row of a semidefinite cone, if each has one of its own.
fn owners(by_rows: &SparseMatrix, cone: Cone, rows: Range<usize>) -> Option<Vec<(usize, f64)>> {
    let (mut seen, rows) = (HashSet::new(), matches!(cone, Cone::Semidefinite(_)).then_some(rows)?);
    rows.map(|i| {
        by_rows.column(i).next().filter(|&(j, a)| by_rows.column(i).len() == 1 && a != 0.0 && seen.insert(j))
    })
    .collect()
}

impl Measure {
    pub(super) fn relax(self, form: &ConicForm) -> Option<Relaxation> {
        let (n, m) = (form.variables(), form.rows());
        let (count, floor) = if self == Self::Sum { (inequalities(form).count(), 0.0) } else { (1, 1.0) };
        let mut entries: Vec<_> = form.a().entries().collect();
        let (by_rows, mut moves) = (form.a().transpose(), Vec::new());
        for (k, (cone, rows)) in inequalities(form).enumerate() {
            let (column, owners) = (n + k.min(count - 1), owners(&by_rows, cone, rows.clone()));
            for (i, e) in rows.clone().zip(centre(cone)).filter(|entry| entry.1 != 0.0) {
                let Some((j, a)) = owners.as_ref().map(|owners| owners[i - rows.start]) else {
                    entries.push((i, column, -e));
                    continue;
                };
                moves.push((j, column, e / a));
                let others = form.a().column(j).filter(|entry| entry.0 != i);
                entries.extend(others.map(|(row, value)| (row, column, value * e / a)));
            }
        }
        entries.extend((0..count).map(|k| (m + k, n + k, -1.0)));
        let a = SparseMatrix::from_triplets(m + count, n + count, &entries).ok()?;
        let c = [vec![0.0; n], vec![1.0; count]].concat();
        let b = [form.b(), &vec![floor; count]].concat();
        let cones = [form.cones(), &[Cone::Nonnegative(count)]].concat();
        Some(Relaxation { form: ConicForm::new(c, a, b, cones).ok()?, moves })
    }

    /// Completes values of the form's first variables to a point strictly inside the relaxed cones.
    pub(super) fn extend_start(self, form: &ConicForm, given: &[f64]) -> Vec<f64> {
        let mut x = given.to_vec();
        x.resize(form.variables(), 0.0);
        let all = shortfalls(form, &x);
        let amounts = all.iter().map(|shortfall| shortfall.amount.max(0.0));
        let worst = amounts.clone().fold(0.0, f64::max);
        let room = if worst > 0.0 { worst } else { 1.0 };
        match self {
            Self::Maximum => x.push(worst + room),
            Self::Sum => x.extend(amounts.map(|amount| amount + room)),
        }
        x
    }
}

pub(super) fn shortfalls(form: &ConicForm, x: &[f64]) -> Vec<Shortfall> {
    let (mut slack, mut terms): (Vec<f64>, Vec<f64>) = form.b().iter().map(|&b| (b, b.abs())).unzip();
    for (i, j, a) in form.a().entries() {
        slack[i] -= a * x[j];
        terms[i] += (a * x[j]).abs();
    }
    let shortfall = |(cone, rows): (Cone, Range<usize>)| Shortfall {
        first_row: rows.start,
        amount: least_shift(cone, &slack[rows.clone()]),
        size: norm_inf(&terms[rows]),
    };
    inequalities(form).map(shortfall).collect()
}

/// The least σ with s + σe in the cone.
fn least_shift(cone: Cone, s: &[f64]) -> f64 {
    match role_of(cone) {
        Role::Equalities | Role::Inequalities => -s[0],
        Role::Matrix(order) => -least_eigenvalue(order, s),
        Role::Nonlinear(mut barrier) => {
            // Each of these cones holds the ball of radius 1/4 around its centre.
            let (e, reach) = (centre(cone), 4.0 * s.iter().map(|s| s.abs()).sum::<f64>());
            let (mut outside, mut inside) = (-reach, reach);
            for _ in 0..f64::MANTISSA_DIGITS {
                let (middle, mut moved) = (0.5 * (outside + inside), s.to_vec());
                add_scaled(&mut moved, middle, &e);
                *(if barrier.value(&moved).is_some() { &mut inside } else { &mut outside }) = middle;
            }
            inside
        }
    }
}
