//! Model predictive control of a cart with limits on force and speed. The model is built once, solved each tick.

use dikin::prelude::*;

const TICK: f64 = 0.1;
const TOP_SPEED: f64 = 0.8;

// The state is the position and the speed.
const A: [[f64; 2]; 2] = [[1.0, TICK], [0.0, 1.0]];
const B: [f64; 2] = [TICK * TICK / 2.0, TICK];

model! {
    fn controller(horizon: usize) -> Controller {
        /// The measured state.
        param now[2] = 0;
        /// The position to reach.
        param goal = 0;
        var x[horizon + 1][2];
        var force[horizon] in -1..=1;
        minimize sum(10 * (x[k][0] - goal)^2 + x[k][1]^2 for k in 1..=horizon) + 0.1 * sum_squares(force);
        x[0] == now;
        for k in 0..horizon {
            x[k + 1] == A * x[k] + B * force[k];
            abs(x[k + 1][1]) <= TOP_SPEED;
        }
    }
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut live = controller(20)?.prepare(PrimalDual::default())?;
    let (mut state, goal) = ([0.0, 0.0], 2.0);
    live.set_goal(goal)?;

    println!("time  position  speed   force  iterations");
    for tick in 0..60 {
        live.set_now(state)?;
        let s = live.solve()?;
        let (force, [position, speed]) = (s.force[0], state);
        if tick % 5 == 0 {
            let time = f64::from(tick) * TICK;
            println!("{time:4.1}{position:10.3}{speed:7.3}{force:8.3}{:12}", s.stats().iterations);
        }
        // The real cart has a drag that the controller does not know.
        state = [0, 1].map(|i| A[i][0] * position + A[i][1] * speed + B[i] * (force - 0.05 * speed));
        assert!(force.abs() <= 1.0 + 1e-6 && state[1].abs() <= TOP_SPEED + 1e-6);
    }
    assert!((state[0] - goal).abs() < 0.01 && state[1].abs() < 0.01);
    Ok(())
}
