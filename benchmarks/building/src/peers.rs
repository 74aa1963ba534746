//! The model of `styles::sparse_rows` in other Rust modelling layers. Neither is timed for making the
//! compressed matrix that a solver takes, as dikin is.

use crate::Built;
use crate::data::Rows;

/// As far as the columns that it keeps for Clarabel.
pub fn with_good_lp(data: &Rows) -> Built<impl Sized + use<>> {
    use good_lp::{Expression, ProblemVariables, SolverModel, clarabel, variable};

    let mut variables = ProblemVariables::new();
    let x = variables.add_vector(variable().min(0), data.profits.len());
    let profit: Expression = data.profits.iter().zip(&x).map(|(&profit, &x)| profit * x).sum();
    let mut model = variables.maximise(profit).using(clarabel);
    for (row, &limit) in data.rows.iter().zip(&data.limits) {
        model.add_constraint(row.iter().map(|&(j, a)| a * x[j]).sum::<Expression>().leq(limit));
    }
    Built { model, nonzeros: data.nonzeros() }
}

/// As far as its own expression trees.
pub fn with_oximo(data: &Rows) -> Built<impl Sized + use<>> {
    use oximo::prelude::*;

    let Rows { profits, rows, limits, .. } = data;
    let (model, n) = (Model::new("rows"), profits.len());
    variable!(model, x[j in 0..n] >= 0.0);
    objective!(model, Max, sum!(profits[j] * x[j] for j in 0..n));
    constraint!(model, row[i in 0..n], sum!(rows[i][k].1 * x[rows[i][k].0] for k in 0..rows[i].len()) <= limits[i]);
    Built { model, nonzeros: data.nonzeros() }
}
