//! Tunes the weights of a short-sighted controller, by the gradient of a whole closed-loop run's cost.

use dikin::prelude::*;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const TICKS: usize = 25;
/// What the run pays for a squared force, beside the squared position.
const EFFORT: f64 = 0.1;

// The state is the position and the speed.
const A: [[f64; 2]; 2] = [[1.0, 0.25], [0.0, 1.0]];
const B: [f64; 2] = [0.03125, 0.25];

model! {
    fn controller(horizon: usize) -> Controller {
        param now[2] = 0;
        param weights[2] = 1;
        var x[horizon + 1][2];
        var force[horizon] in -1..=1;
        minimize sum(dot(weights, square(x[k])) for k in 1..=horizon) + EFFORT * sum_squares(force);
        x[0] == now;
        for k in 0..horizon {
            x[k + 1] == A * x[k] + B * force[k];
        }
    }
}

/// The cost of a run, and its gradient in the weights.
fn run(live: &mut PreparedController<PrimalDual>, weights: [f64; 2]) -> Outcome<(f64, [f64; 2])> {
    live.set_weights(weights)?;
    let (mut state, mut cost, mut ticks) = ([2.0, 0.0], 0.0, Vec::new());
    for _ in 0..TICKS {
        live.set_now(state)?;
        let force = live.solve()?.force[0];
        ticks.push((state, force, live.backward(|seed| seed.force[0] = 1.0)?));
        cost += state[0] * state[0] + EFFORT * force * force;
        state = [0, 1].map(|i| A[i][0] * state[0] + A[i][1] * state[1] + B[i] * force);
    }

    // Back through time. `later` is the gradient of the cost still to come in the state.
    let (mut later, mut gradient) = ([0.0; 2], [0.0; 2]);
    for (state, force, slope) in ticks.iter().rev() {
        let of_force = 2.0 * EFFORT * force + B[0] * later[0] + B[1] * later[1];
        gradient = [0, 1].map(|i| gradient[i] + of_force * slope.weights[i]);
        later = [0, 1].map(|i| A[0][i] * later[0] + A[1][i] * later[1] + of_force * slope.now[i]);
        later[0] += 2.0 * state[0];
    }
    Ok((cost, gradient))
}

pub(crate) fn main() -> Outcome<()> {
    let mut live = controller(2)?.prepare(PrimalDual::default())?;
    let mut weights = [1.0, 1.0];
    let (first, gradient) = run(&mut live, weights)?;
    let difference = (run(&mut live, [1.001, 1.0])?.0 - run(&mut live, [0.999, 1.0])?.0) / 0.002;
    assert!((gradient[0] - difference).abs() < 1e-3 * difference.abs());

    let mut last = first;
    println!("position  speed    cost");
    for _ in 0..10 {
        let (cost, gradient) = run(&mut live, weights)?;
        println!("{:8.3}{:7.3}{cost:8.3}", weights[0], weights[1]);
        // A step in the logarithms keeps the weights positive.
        weights = [0, 1].map(|i| weights[i] * (-0.05 * weights[i] * gradient[i]).exp());
        last = cost;
    }
    assert!(last < 0.85 * first);
    Ok(())
}
