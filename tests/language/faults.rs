//! What only the data reveal is a `ModelError` that says where, and never a panic.

use std::collections::HashMap;

use dikin::ModelErrorKind::{self, Index, NotConvex, NotFinite, NotSymmetric, Shape, TooLarge};
use dikin::prelude::*;

#[track_caller]
pub(crate) fn fails<M>(built: Result<M, ModelError>, kind: ModelErrorKind, words: &str) {
    let error = built.err().expect("the model is faulty");
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

#[test]
fn an_error_has_the_file_line_statement_and_pass() {
    let rows = [vec![1.0, 2.0], vec![1.0, 2.0, 3.0]];
    let line = line!();
    let built = model! {
        var x[2];
        for i in 0..2 {
            limit: dot(rows[i], x) <= -1;
        }
    };
    let error = built.unwrap_err();
    assert_eq!((error.file(), error.line()), (Some(file!()), Some(line + 4)));
    assert_eq!((error.statement(), error.pass()), (Some("limit: dot(rows[i], x) <= -1"), Some("i = 1")));
}

#[test]
fn an_index_out_of_range_is_no_panic() {
    let (n, cost, nested) = (2_usize, vec![1.0, 2.0], vec![vec![1.0]]);
    let (dense, map) = (faer::mat![[1.0]], HashMap::from([("tin", 1.0)]));
    fails(model! { var x[n]; x[n] >= 0; }, Index, "index 2");
    fails(model! { var x[n]; x[1..=n] >= 0; }, Index, "1..3");
    fails(model! { var x[n][2]; x[n] >= 0; }, Index, "index 2");
    fails(model! { var x[n]; for k in 0..n { x[k] >= x[k - 1]; } }, Index, "index -1");
    fails(model! { var t; for k in 0..n { t >= cost[k - 1]; } }, Index, "index -1");
    fails(model! { var t; t >= cost[n]; }, Index, "index 2");
    fails(model! { var t; t >= cost[1..n + 1]; }, Index, "1..3");
    fails(model! { var t; t >= nested[0][n]; }, Index, "index 2");
    fails(model! { var t; t >= dense[(0, n)]; }, Index, "index 2");
    fails(model! { var t; for ore in ["tin", "lead"] { t >= map[ore]; } }, Index, "ore = \"lead\"");
    fails(model! { var t; let c = cost[n]; t >= c; }, Index, "let c = cost[n]");
    fails(model! { var t; for k in 0..n { let row = &nested[k]; t >= row; } }, Index, "k = 1");
    fails(model! { var x[n - 3]; x >= 0; }, TooLarge, "too large");
}

#[test]
fn sizes_signs_and_numbers_are_checked_on_the_data() {
    let (three, minus, missing) = (vec![1.0; 3], -1.0, [1.0, f64::NAN]);
    let (saddle, skew) = ([[1.0, 0.0], [0.0, -1.0]], [[0.0, 1.0], [0.0, 0.0]]);
    fails(model! { var x[2]; x >= three; }, Shape, "3 entries");
    fails(model! { var t; minimize minus * abs(t); }, NotConvex, "convex");
    fails(model! { var x[2]; minimize quad_form(x, saddle); }, NotConvex, "quad_form");
    fails(model! { var t; { &t * &t } <= 1; }, NotConvex, "square");
    fails(model! { var x[2]; x >= missing; }, NotFinite, "NaN");
    fails(model! { var P[2, 2]: symmetric; skew * P >> 0; }, NotSymmetric, "sym(..)");
}
