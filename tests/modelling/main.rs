//! The modelling layer at run time, through the `Builder`.

mod affine;
mod atoms;
mod data;
mod derivatives;
mod errors;
mod every_atom;
mod integers;
mod memory;
mod multipliers;
mod parameters;
mod printing;
mod quadratic;
mod random;
mod small_models;
mod structure;
mod warm;

use dikin::Relation::{AtLeast, AtMost, Equal, Precedes, Succeeds};
use dikin::atoms::*;
use dikin::prelude::*;
use dikin::{Builder, Data, Layout, Model, ModelErrorKind, Solution};

const INFINITY: f64 = f64::INFINITY;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64, what: &str) {
    let error = (found - expected).abs() / (1.0 + expected.abs());
    assert!(error <= tolerance, "{what}: found {found}, expected {expected}");
}

#[track_caller]
fn assert_all_near(found: &Matrix, expected: &[f64], tolerance: f64) {
    assert_eq!(found.as_slice().len(), expected.len(), "found\n{found}");
    for (k, (&found, &expected)) in found.as_slice().iter().zip(expected).enumerate() {
        assert_near(found, expected, tolerance, &format!("entry {k}"));
    }
}

fn built(statements: impl FnOnce(&mut Builder)) -> Result<Model, ModelError> {
    let mut builder = Builder::new();
    statements(&mut builder);
    builder.build()
}

fn outcome(statements: impl FnOnce(&mut Builder)) -> Result<Solution, SolveError> {
    built(statements).unwrap().solve::<PrimalDual>()
}

#[track_caller]
fn solved(builder: Builder) -> Solution {
    builder.build().unwrap().solve::<PrimalDual>().unwrap()
}

#[track_caller]
fn optimum(statements: impl FnOnce(&mut Builder)) -> f64 {
    outcome(statements).unwrap().objective()
}

fn scalar(builder: &mut Builder) -> Expr {
    builder.variable("t", Layout::Scalar)
}

fn vector(builder: &mut Builder, length: usize) -> Expr {
    builder.variable("x", Layout::Vector(length))
}

/// The entries of data, by columns.
#[track_caller]
fn entries(data: impl Data) -> Matrix {
    Solution::default().value(&Expr::new(data)).unwrap()
}
