//! The ways of writing a large model in dikin.

use dikin::prelude::*;
use dikin::{Builder, ConicForm, Layout, Relation};

use crate::Built;
use crate::data::{Rows, Transport};

/// Counting is a pass over the costs, which is timed with the build.
pub fn nonzeros(form: &ConicForm) -> usize {
    form.a().nnz() + form.c().iter().filter(|&&cost| cost != 0.0).count()
}

macro_rules! built {
    ($model:expr) => {{
        let model = $model.expect("the model is valid");
        Built { nonzeros: nonzeros(model.conic_form()), model }
    }};
}

pub fn scalar_loop(limits: &[f64]) -> Built<impl Sized + use<>> {
    let n = limits.len();
    built!(model! {
        var x[n + 1] >= 0;
        maximize sum(x);
        for i in 0..n {
            x[i] + 2 * x[i + 1] <= limits[i];
        }
    })
}

pub fn transport(data: &Transport) -> Built<impl Sized + use<>> {
    let n = data.supply.len();
    built!(model! {
        var X[n, n] >= 0;
        minimize dot(data.costs, X);
        X * ones(n) <= data.supply;
        X.t() * ones(n) >= data.demand;
    })
}

pub fn transport_by_axes(data: &Transport) -> Built<impl Sized + use<>> {
    let n = data.supply.len();
    built!(model! {
        var X[n, n] >= 0;
        minimize dot(data.costs, X);
        sum(X, 1) <= data.supply;
        sum(X, 0) >= data.demand;
    })
}

pub fn transport_by_sums(data: &Transport) -> Built<impl Sized + use<>> {
    let n = data.supply.len();
    built!(model! {
        var X[n, n] >= 0;
        minimize sum(data.costs[i][j] * X[i, j] for i in 0..n for j in 0..n);
        for k in 0..n {
            sum(X[k, j] for j in 0..n) <= data.supply[k];
            sum(X[i, k] for i in 0..n) >= data.demand[k];
        }
    })
}

pub fn long_sum(weights: &[f64]) -> Built<impl Sized + use<>> {
    let n = weights.len();
    built!(model! {
        var x[n];
        sum(weights[i] * x[i] for i in 0..n) <= 1;
    })
}

/// Backwards, so that no term arrives in the order in which it is stored.
#[allow(clippy::assign_op_pattern, reason = "this spelling is the one being measured")]
pub fn chain(weights: &[f64]) -> Built<impl Sized + use<>> {
    let mut builder = Builder::new();
    let x = builder.variable("x", Layout::Vector(weights.len()));
    let mut total = Expr::new(0);
    for (i, &weight) in weights.iter().enumerate().rev() {
        total = total + weight * x.at(i);
    }
    builder.constrain(total, Relation::AtMost, 1);
    built!(builder.build())
}

pub fn sparse_product(data: &Rows) -> Built<impl Sized + use<>> {
    built!(model! {
        var x[data.profits.len()] >= 0;
        maximize dot(data.profits, x);
        data.matrix * x <= data.limits;
    })
}

pub fn sparse_rows(data: &Rows) -> Built<impl Sized + use<>> {
    let n = data.profits.len();
    built!(model! {
        var x[n] >= 0;
        maximize sum(data.profits[j] * x[j] for j in 0..n);
        for (row, limit) in data.rows.iter().zip(&data.limits) {
            sum(a * x[j] for &(j, a) in row) <= limit;
        }
    })
}
