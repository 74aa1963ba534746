//! Matrix inequalities of control theory, with two states, as badly posed as users write them.

use dikin_core::{ConicForm, SolveError};

use super::assert_optimum;
use super::known::inequality;
use crate::PrimalDual;

type Plant = [[f64; 2]; 2];

/// Variables 0 to 2 are the entries of P. Gives the entries of P and of −(AᵀP + PA), from rows 0 and 2 on.
fn lyapunov_entries(a: Plant) -> Vec<(usize, usize, usize, f64)> {
    let mut data = Vec::new();
    for (k, (r, s)) in [(0, 0), (0, 1), (1, 1)].into_iter().enumerate() {
        let p = |i, j| f64::from(u8::from((i, j) == (r, s) || (j, i) == (r, s)));
        let drift = |i: usize, j: usize| (0..2).map(|l| a[l][i] * p(l, j) + p(i, l) * a[l][j]).sum::<f64>();
        data.push((k, r, s, 1.0));
        data.extend([(0, 0), (0, 1), (1, 1)].map(|(i, j)| (k, 2 + i, 2 + j, -drift(i, j))));
    }
    data
}

/// Minimises `cost` times the trace of P ⪰ I, with AᵀP + PA ⪯ −`margin`·I.
fn lyapunov(a: Plant, margin: f64, cost: f64) -> ConicForm {
    let constant = [(0, 0, -1.0), (1, 1, -1.0), (2, 2, -margin), (3, 3, -margin)];
    inequality(4, &[cost, 0.0, cost], &constant, &lyapunov_entries(a))
}

/// The H∞ norm from an input on the second state to the first state, by the bounded real lemma.
fn bounded_real(a: Plant) -> ConicForm {
    let mut data = lyapunov_entries(a);
    data.extend([(1, 2, 4, -1.0), (2, 3, 4, -1.0), (3, 4, 4, 1.0), (3, 5, 5, 1.0)]);
    inequality(6, &[0.0, 0.0, 0.0, 1.0], &[(2, 5, -1.0)], &data)
}

fn oscillator(frequency: f64, damping: f64) -> Plant {
    [[0.0, 1.0], [-frequency * frequency, -2.0 * damping * frequency]]
}

#[test]
fn the_peak_gain_of_lightly_damped_and_of_slow_oscillators() {
    for (frequency, damping) in [(1.0, 0.3), (1.0, 1e-3), (1.0, 1e-5), (1e-2, 0.1), (1e-3, 0.1), (30.0, 1e-4)]
    {
        let peak = (2.0 * damping * f64::sqrt(1.0 - damping * damping) * frequency * frequency).recip();
        assert_optimum(&bounded_real(oscillator(frequency, damping)), peak);
    }
}

#[test]
fn the_peak_gain_of_a_stiff_plant() {
    assert_optimum(&bounded_real([[-1e-4, 1.0], [0.0, -1e3]]), 10.0);
}

#[test]
fn a_plant_without_damping_leaves_no_interior() {
    // Only multiples of diag(4, 1) are feasible.
    assert_optimum(&lyapunov(oscillator(2.0, 0.0), 0.0, 1.0), 5.0);
}

#[test]
fn instability_is_certified_at_every_scale() {
    for (frequency, damping) in [(1.0, -0.1), (1.0, -1e-3), (1e3, -0.1), (1e-3, -0.1)] {
        for (margin, cost) in [(1.0, 1.0), (0.0, 0.0)] {
            let outcome = lyapunov(oscillator(frequency, damping), margin, cost).solve::<PrimalDual>();
            assert!(matches!(outcome, Err(SolveError::Infeasible(_))), "{frequency} {damping} {margin}");
        }
    }
}

#[test]
fn the_largest_lyapunov_function_is_unbounded() {
    for frequency in [1e-3, 1.0, 1e3] {
        let outcome = lyapunov(oscillator(frequency, 0.1), 1.0, -1.0).solve::<PrimalDual>();
        assert!(matches!(outcome, Err(SolveError::Unbounded(_))), "{frequency}");
    }
}
