//! Six masses on springs between two walls, steadied by four limited forces while noise shakes them.

use std::time::Instant;

use dikin::prelude::*;

use crate::series::{Change, Series, Tick};
use crate::{Fallible, TICKS};

const MASSES: usize = 6;
const STATES: usize = 2 * MASSES;
const PUSHED: [usize; 4] = [0, 2, 3, 5];
const INPUTS: usize = PUSHED.len();
const HORIZON: usize = 20;
const PERIOD: f64 = 0.5;

model! {
    fn controller(a: &Matrix, b: &Matrix) -> Controller {
        param start[STATES] = 0;
        var x[HORIZON + 1][STATES] in -4..=4;
        var u[HORIZON][INPUTS] in -0.5..=0.5;
        minimize sum(sum_squares(x[k + 1]) + sum_squares(u[k]) for k in 0..HORIZON);
        x[0] == start;
        for k in 0..HORIZON {
            x[k + 1] == a * x[k] + b * u[k];
        }
    }
}

/// The positions and velocities one period later, by small leapfrog steps.
fn advanced(state: &[f64], forces: &[f64]) -> Vec<f64> {
    const STEPS: usize = 100;
    let (mut state, step) = (state.to_vec(), PERIOD / STEPS as f64);
    let (positions, velocities) = state.split_at_mut(MASSES);
    for _ in 0..STEPS {
        (0..MASSES).for_each(|i| positions[i] += 0.5 * step * velocities[i]);
        let position = |i: usize| positions.get(i).copied().unwrap_or(0.0);
        for (i, velocity) in velocities.iter_mut().enumerate() {
            *velocity += step * (position(i.wrapping_sub(1)) - 2.0 * position(i) + position(i + 1));
        }
        PUSHED.iter().zip(forces).for_each(|(&i, force)| velocities[i] += step * force);
        (0..MASSES).for_each(|i| positions[i] += 0.5 * step * velocities[i]);
    }
    state
}

pub fn run() -> Fallible<Series> {
    let unit = |length: usize, k: usize| (0..length).map(|i| f64::from(i == k)).collect::<Vec<_>>();
    let a = Matrix::from_fn(STATES, STATES, |i, j| advanced(&unit(STATES, j), &[0.0; INPUTS])[i]);
    let b = Matrix::from_fn(STATES, INPUTS, |i, j| advanced(&[0.0; STATES], &unit(INPUTS, j))[i]);
    let mut live = controller(&a, &b)?.prepare(PrimalDual::default())?;

    let stages =
        (0..(HORIZON + 1) * STATES).map(|j| j / STATES).chain((0..HORIZON * INPUTS).map(|j| j / INPUTS));
    let mut series = Series::new(live.conic_form(), Change::RightSide, Some(stages.collect()));
    let (mut state, mut random) = (vec![0.0; STATES], fastrand::Rng::with_seed(1));
    for _ in 0..TICKS {
        // As strong as the forces, so that their limits come and go.
        state[MASSES..].iter_mut().for_each(|velocity| *velocity += random.f64() - 0.5);
        let clock = Instant::now();
        live.set_start(&state)?;
        let plan = live.solve()?;
        let seconds = clock.elapsed().as_secs_f64();
        let tick = Tick { seconds, steps: plan.stats().iterations, objective: plan.objective() };
        state = advanced(&state, &plan.u[0]);
        series.record(live.conic_form(), tick);
    }
    series.with_optima()
}
