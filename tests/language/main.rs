//! The `model!` language, as its users write it.
#![warn(clippy::pedantic)]

mod complex;
mod data;
mod derivatives;
mod examples;
mod expressions;
mod faults;
mod growth;
mod integers;
mod keys;
mod outputs;
mod parts;
mod polynomials;
mod programs;
mod statements;

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[track_caller]
fn close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-5 * (1.0 + expected.abs()), "{found} is not {expected}");
}

#[track_caller]
fn all_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(&found, &expected)| close(found, expected));
}
