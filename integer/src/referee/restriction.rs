//! The form with its integers relaxed to ranges. Those that are fixed leave it, so that it keeps an interior.

use dikin_core::{Cone, ConicForm, FormError, Point, SparseMatrix};
use dikin_simplex::Interval;

/// A side within this share of the terms that were moved into it is zero but for rounding.
const CANCELLED: f64 = 1e-14;

/// A linear row with no variable left holds if it is missed by less than this share of its terms.
const MET: f64 = 1e-9;

#[derive(Debug)]
pub(super) struct Restriction {
    pub(super) form: ConicForm,
    /// The values of the fixed variables, and zero for the others.
    fixed: Vec<f64>,
    /// The original variable and row of each that stays. The rows of the ranges follow.
    variables: Vec<usize>,
    rows: Vec<usize>,
}

impl Restriction {
    /// `ranges` has one entry for each of the form's integers. The linear rows in `left_out` go too.
    pub(super) fn new(form: &ConicForm, ranges: &[Interval], left_out: &[usize]) -> Result<Self, FormError> {
        let (mut fixed, mut stays) = (vec![0.0; form.variables()], vec![true; form.variables()]);
        let integers = || form.integers().iter().copied().zip(ranges);
        integers()
            .filter(|(_, range)| range.is_point())
            .for_each(|(j, range)| (fixed[j], stays[j]) = (range.lower, false));
        let variables: Vec<usize> = (0..stays.len()).filter(|&j| stays[j]).collect();
        let column_of = places(&variables, stays.len());

        let (mut sides, mut moved, mut is_used) =
            (form.b().to_vec(), vec![0.0; form.rows()], vec![false; form.rows()]);
        for (i, j, a) in form.a().entries() {
            (sides[i], moved[i]) = (sides[i] - a * fixed[j], moved[i] + (a * fixed[j]).abs());
            is_used[i] |= stays[j] && a != 0.0;
        }
        let (mut rows, mut cones, mut counts) = (Vec::new(), Vec::new(), vec![true; form.rows()]);
        left_out.iter().for_each(|&i| counts[i] = false);
        for (cone, span) in form.blocks() {
            let (before, is_equation) = (rows.len(), matches!(cone, Cone::Zero(_)));
            let is_met = |i: usize| (if is_equation { sides[i].abs() } else { -sides[i] }) <= MET * moved[i];
            rows.extend(span.filter(|&i| !cone.is_linear() || (counts[i] && (is_used[i] || !is_met(i)))));
            cones.push(match (cone.is_linear(), is_equation) {
                (true, true) => Cone::Zero(rows.len() - before),
                (true, false) => Cone::Nonnegative(rows.len() - before),
                (false, _) => cone,
            });
        }
        let row_of = places(&rows, form.rows());
        let mut b: Vec<f64> = rows
            .iter()
            .map(|&i| if sides[i].abs() > CANCELLED * moved[i] { sides[i] } else { 0.0 })
            .collect();
        let entries = form.a().entries().filter_map(|(i, j, a)| Some((row_of[i]?, column_of[j]?, a)));
        let mut entries: Vec<_> = entries.collect();
        for (column, range) in integers().filter_map(|(j, range)| Some((column_of[j]?, range))) {
            for (sign, side) in
                [(-1.0, -range.lower), (1.0, range.upper)].into_iter().filter(|end| end.1.is_finite())
            {
                entries.push((b.len(), column, sign));
                b.push(side);
            }
        }
        cones.push(Cone::Nonnegative(b.len() - rows.len()));
        cones.retain(|cone| cone.rows() > 0);

        let (n, slopes) = (variables.len(), gradient(form, &fixed));
        let p: Vec<_> =
            form.p().entries().filter_map(|(i, j, p)| Some((column_of[i]?, column_of[j]?, p))).collect();
        let a = SparseMatrix::from_triplets(b.len(), n, &entries)?;
        let restricted = ConicForm::new(variables.iter().map(|&j| slopes[j]).collect(), a, b, cones)?
            .with_quadratic(SparseMatrix::from_triplets(n, n, &p)?)?
            .with_offset(form.sense().sign() * form.objective_at(&fixed))?;
        Ok(Self { form: restricted, fixed, variables, rows })
    }

    /// A point in the terms of the original form, with this many rows. A part that is empty stays so.
    pub(super) fn restore(&self, point: &Point, rows: usize, is_ray: bool) -> Point {
        let mut whole = Point::default();
        if point.x.len() == self.variables.len() {
            whole.x = if is_ray { vec![0.0; self.fixed.len()] } else { self.fixed.clone() };
            self.variables.iter().zip(&point.x).for_each(|(&j, &x)| whole.x[j] = x);
        }
        whole.z = vec![0.0; rows];
        self.rows.iter().zip(&point.z).for_each(|(&i, &z)| whole.z[i] = z);
        whole
    }
}

/// For each of `count` things, its place in `kept`.
fn places(kept: &[usize], count: usize) -> Vec<Option<usize>> {
    let mut places = vec![None; count];
    kept.iter().enumerate().for_each(|(place, &k)| places[k] = Some(place));
    places
}

/// Px + c.
fn gradient(form: &ConicForm, x: &[f64]) -> Vec<f64> {
    let mut gradient = form.c().to_vec();
    for (i, j, p) in form.p().entries() {
        gradient[i] += p * x[j];
        gradient[j] += if i == j { 0.0 } else { p * x[i] };
    }
    gradient
}

/// Gives the slope of each integer to a bound that holds it against that slope, where it shows as a reduced cost.
pub(super) fn price_bounds(form: &ConicForm, point: &mut Point) {
    let (slopes, by_rows) = (gradient(form, &point.x), form.a().transpose());
    let mut is_linear = vec![false; form.rows()];
    form.blocks().for_each(|(cone, rows)| is_linear[rows].fill(cone.is_linear()));
    for &j in form.integers() {
        let slope = slopes[j] + form.a().column(j).map(|(i, a)| a * point.z[i]).sum::<f64>();
        let holds = |&(i, a): &(usize, f64)| {
            is_linear[i] && by_rows.column(i).len() == 1 && a * point.x[j] == form.b()[i] && slope * a < 0.0
        };
        if let Some((i, a)) = form.a().column(j).find(holds) {
            point.z[i] -= slope / a;
        }
    }
}
