//! A form in units in which its entries, its optimum and its multipliers are all about 1.

use crate::matrix::largest_magnitude;
use crate::{ConicForm, Point};

/// Rounds of Ruiz's equilibration. Each halves the logarithm of the imbalance.
const ROUNDS: usize = 4;
/// Stands in for a right side that is infinite.
const FAR: f64 = 1e20;

pub(super) struct Scaled {
    pub(super) form: ConicForm,
    /// The user's x is `columns` times the scaled one.
    pub(super) columns: Vec<f64>,
    /// The scaled s is `rows` times the user's.
    pub(super) rows: Vec<f64>,
    /// The scaled objective is `cost` times the user's.
    pub(super) cost: f64,
    row_sizes: Vec<f64>,
}

fn or_one(size: f64) -> f64 {
    if size.is_normal() { size } else { 1.0 }
}

impl Scaled {
    pub(super) fn new(form: &ConicForm) -> Self {
        let [columns, rows, row_sizes] = [form.variables(), form.rows(), form.rows()].map(|n| vec![1.0; n]);
        Self { form: form.clone(), columns, rows, cost: 1.0, row_sizes }
    }

    /// Takes on the present numbers of `form`, whose optimum is `point`.
    pub(super) fn fit(&mut self, form: &ConicForm, point: &Point) {
        self.equilibrate(form);
        let sides = form.b.iter().zip(&self.rows).filter(|(b, _)| b.is_finite());
        // An optimum at the origin has no size of its own.
        let least = or_one(sides.fold(0.0, |most, (b, row)| (b * row).abs().max(most))).min(1.0);
        let size =
            point.x.iter().zip(&self.columns).fold(least, |most, (x, unit)| (x / unit).abs().max(most));
        self.columns.iter_mut().for_each(|unit| *unit *= size);
        self.rows.iter_mut().for_each(|factor| *factor /= size);

        let Self { form: own, columns, rows, .. } = self;
        own.a
            .values
            .iter_mut()
            .zip(form.a.entries())
            .for_each(|(own, (i, j, a))| *own = rows[i] * a * columns[j]);
        let entries = own.p.values.iter_mut().zip(form.p.entries());
        entries.for_each(|(own, (i, j, p))| *own = columns[i] * p * columns[j]);
        (0..columns.len()).for_each(|j| own.c[j] = form.c[j] * columns[j]);
        (0..rows.len()).for_each(|i| own.b[i] = (form.b[i] * rows[i]).min(FAR));
        let least = largest_magnitude(&own.c).max(largest_magnitude(&own.p.values));
        let cost = or_one(point.z.iter().zip(&*rows).fold(least, |most, (z, row)| (z / row).abs().max(most)))
            .recip();
        own.c.iter_mut().chain(&mut own.p.values).for_each(|entry| *entry *= cost);
        self.cost = cost;
    }

    fn equilibrate(&mut self, form: &ConicForm) {
        let Self { columns, rows, row_sizes, .. } = self;
        columns.fill(1.0);
        rows.fill(1.0);
        for _ in 0..ROUNDS {
            row_sizes.fill(0.0);
            for (j, unit) in columns.iter_mut().enumerate() {
                let mut column_size = 0.0;
                for (i, a) in form.a.column(j) {
                    let size = (rows[i] * a * *unit).abs();
                    (row_sizes[i], column_size) = (size.max(row_sizes[i]), size.max(column_size));
                }
                *unit /= or_one(column_size).sqrt();
            }
            for (_, block) in form.blocks().filter(|(cone, _)| !cone.is_linear()) {
                let size = largest_magnitude(&row_sizes[block.clone()]);
                row_sizes[block].fill(size);
            }
            rows.iter_mut().zip(&*row_sizes).for_each(|(factor, &size)| *factor /= or_one(size).sqrt());
        }
    }
}
