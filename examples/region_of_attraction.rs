//! Proves that a set of states of the reversed Van der Pol oscillator all return to rest.
//!
//! A Lyapunov function V falls along every motion within {V ≤ ρ}. One program finds V, and another the largest ρ.

use dikin::prelude::*;

/// The velocity at a state.
fn field([x, y]: [f64; 2]) -> [f64; 2] {
    [-y, x + (x * x - 1.0) * y]
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Near rest the motion is linear, and V' = −|state|² settles V.
    let lyapunov = model! {
        poly x, y;
        var V: sos([x, y], 2);
        dot(gradient(V, [x, y]), [-y, x - y]) == -(x^2 + y^2);
        substitute(V, [x, y], 0) == 0;
    }?
    .solve::<PrimalDual>()?
    .V;

    // Wherever V' is zero, the identity leaves |state|⁴·(V − ρ) ≥ 0. So V' keeps its sign below the level ρ.
    let s = model! {
        poly x, y;
        var level;
        var multiplier: polynomial([x, y], 2);
        let V = { lyapunov.of([x.clone(), y.clone()]) };
        let slope = dot(gradient(V, [x, y]), [-y, x + (x^2 - 1) * y]);
        maximize level;
        (x^2 + y^2)^2 * (V - level) + multiplier * slope in Sos;
    }?
    .solve::<PrimalDual>()?;
    println!("every state with {lyapunov:.2} <= {:.4} returns to rest", s.level);

    for k in 0..24 {
        let (sin, cos) = (f64::from(k) * std::f64::consts::TAU / 24.0).sin_cos();
        let radius = (s.level / lyapunov.eval(&[cos, sin])).sqrt();
        let step = |state: [f64; 2], _| [0, 1].map(|i| state[i] + 0.005 * field(state)[i]);
        assert!(lyapunov.eval(&(0..5000).fold([radius * cos, radius * sin], step)) < 1e-6);
    }
    assert!((s.level - 2.3045).abs() < 1e-3);
    Ok(())
}
