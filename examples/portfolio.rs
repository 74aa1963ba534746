//! The best portfolio under a limit on risk, and the efficient frontier that the limit traces.

use dikin::prelude::*;

const ASSETS: [&str; 4] = ["growth", "value", "property", "bonds"];

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Expected returns, and a factor F of the covariance FᵀF.
    let mu = [0.12, 0.10, 0.07, 0.03];
    let f = [[0.20, 0.05, 0.00, 0.00], [0.00, 0.15, 0.02, 0.00], [0.00, 0.00, 0.08, 0.01]];
    let portfolio = model! {
        param limit = 0.1;
        var w[4] >= 0;
        maximize dot(mu, w);
        budget: sum(w) == 1;
        risk: norm2(f * w) <= limit;
    }?;

    let s = portfolio.solve::<PrimalDual>()?;
    println!("With a risk of 10%, the best expected return is {:.2}%:", 100.0 * s.objective());
    for (asset, weight) in ASSETS.iter().zip(&s.w) {
        println!("  {asset:<9}{:5.1}%", 100.0 * weight.abs());
    }

    println!("\n risk  return  slope  {}", ASSETS.map(|asset| format!("{asset:>9}")).concat());
    let mut live = portfolio.prepare(PrimalDual::default())?;
    for percent in (2..=20).step_by(2) {
        let limit = f64::from(percent) / 100.0;
        live.set_limit(limit)?;
        let point = live.solve()?;
        let (gain, slope) = (point.objective(), point.shadow_price().risk);
        let weights: String = point.w.iter().map(|w| format!("{:8.1}%", 100.0 * w.abs())).collect();
        println!("{percent:4}% {:6.2}% {slope:6.3}  {weights}", 100.0 * gain);

        // The frontier is concave, so each of its tangents passes above the first answer.
        assert!(s.objective() <= gain + slope * (0.1 - limit) + 1e-6);
        let exposures = f.map(|row| row.iter().zip(&point.w).map(|(f, w)| f * w).sum::<f64>());
        assert!(exposures.iter().map(|e| e * e).sum::<f64>().sqrt() <= limit + 1e-6);
    }
    Ok(())
}
