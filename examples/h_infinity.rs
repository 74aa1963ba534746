//! H∞ state feedback for a mass on a spring: the gain that keeps the worst effect of a disturbance smallest.
//!
//! The plant is x′ = Ax + Bu + Ew with the output z = Cx + Du. With u = Kx and Y = KX, the bounded real lemma
//! is a linear matrix inequality in X, Y and the bound γ on the gain from w to z.

use dikin::prelude::*;

const STIFFNESS: f64 = 2.0;
const DAMPING: f64 = 0.1;

/// The largest gain over frequency from the disturbing force to z = (position, u).
fn peak_gain([kp, kv]: [f64; 2]) -> f64 {
    let gain = |w: f64| 1_f64.hypot(kp.hypot(kv * w)) / (STIFFNESS - kp - w * w).hypot((DAMPING - kv) * w);
    (0..20_000).map(|step| gain(f64::from(step) / 1000.0)).fold(0.0, f64::max)
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a = [[0.0, 1.0], [-STIFFNESS, -DAMPING]];
    let (b, e) = ([0.0, 1.0], [0.0, 1.0]);
    let (c, d) = ([[1.0, 0.0], [0.0, 0.0]], [0.0, 1.0]);
    let design = model! {
        var X[2, 2]: symmetric;
        var Y[1, 2], gamma;
        minimize gamma;
        let drift = a * X + b * Y;
        let output = c * X + d * Y;
        [[drift + drift.t(), e,      output.t()],
         [e.t(),             -gamma, 0],
         [output,            0,      -gamma * eye(2)]] << 0;
        // Without this floor the best γ is approached only by an infinite gain.
        X >> 0.2 * eye(2);
    }?;
    let s = design.solve::<PrimalDual>()?;

    // K = Y X⁻¹
    let (x, y) = (&s.X, &s.Y);
    let determinant = x[(0, 0)] * x[(1, 1)] - x[(0, 1)] * x[(1, 0)];
    let k = [0, 1].map(|j| (y[(0, j)] * x[(1 - j, 1 - j)] - y[(0, 1 - j)] * x[(0, 1)]) / determinant);
    println!("u = {:.3} position {:+.3} speed", k[0], k[1]);
    println!("peak gain without feedback {:.4}", peak_gain([0.0; 2]));
    println!("peak gain with feedback    {:.4}", peak_gain(k));
    println!("bound from the LMI         {:.4}", s.gamma);

    let is_stable = k[0] < STIFFNESS && k[1] < DAMPING;
    assert!(is_stable && peak_gain(k) <= s.gamma + 1e-6 && peak_gain(k) > 0.95 * s.gamma);
    Ok(())
}
