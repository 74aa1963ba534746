//! Lands a rocket on Mars with the least fuel.
//!
//! The engine cannot be shut off, and a lower bound on the size of the thrust is not convex. So a variable
//! `throttle` bounds that size from above and takes the limits instead; at the optimum the two are equal.

use dikin::prelude::*;

const STEPS: usize = 40;
const STEP: f64 = 1.5;
const GRAVITY: [f64; 3] = [0.0, 0.0, -3.71];
/// Thrust is given as an acceleration, in m/s².
const LEAST_THRUST: f64 = 2.5;
const MOST_THRUST: f64 = 7.0;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (start, speed) = ([900.0, -300.0, 1500.0], [20.0, 25.0, -60.0]);
    let glide_slope = 15_f64.to_radians().tan();
    let descent = model! {
        var r[STEPS + 1][3], v[STEPS + 1][3], thrust[STEPS][3];
        var throttle[STEPS] in LEAST_THRUST..=MOST_THRUST;
        minimize STEP * sum(throttle);
        [r[0], v[0]] == [start, speed];
        [r[STEPS], v[STEPS]] == 0;
        for k in 0..STEPS {
            v[k + 1] == v[k] + STEP * (thrust[k] + GRAVITY);
            r[k + 1] == r[k] + STEP / 2 * (v[k] + v[k + 1]);
            engine: norm2(thrust[k]) <= throttle[k];
            terrain: glide_slope * norm2(r[k][..2]) <= r[k][2];
        }
    }?;
    let s = descent.solve::<PrimalDual>()?;

    // Fly the plan, and see that the engine can.
    let (mut r, mut v) = (start, speed);
    println!("time    east   north  height  thrust");
    for (k, thrust) in s.thrust.iter().enumerate() {
        let size = thrust.iter().map(|part| part * part).sum::<f64>().sqrt();
        if k % 4 == 0 {
            println!("{:4.0}{:8.0}{:8.0}{:8.0}{size:8.2}", k as f64 * STEP, r[0], r[1], r[2]);
        }
        assert!((LEAST_THRUST - 1e-3..=MOST_THRUST + 1e-3).contains(&size));
        for axis in 0..3 {
            let change = STEP * (thrust[axis] + GRAVITY[axis]);
            r[axis] += STEP * (v[axis] + change / 2.0);
            v[axis] += change;
        }
    }
    assert!(r.iter().chain(&v).all(|miss| miss.abs() < 0.01));
    println!("Touchdown after {} s, for {:.1} m/s of delta-v.", STEPS as f64 * STEP, s.objective());
    Ok(())
}
