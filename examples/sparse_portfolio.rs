//! The best portfolio under a limit on risk that holds at most k assets, each in a size worth trading.

use dikin::prelude::*;

const ASSETS: [&str; 6] = ["growth", "value", "small", "property", "credit", "bonds"];

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Expected returns, exposures to two common factors, and each asset's own volatility.
    let mu = [0.12, 0.10, 0.13, 0.07, 0.05, 0.03];
    let factors = [[0.16, 0.13, 0.17, 0.06, 0.03, 0.00], [0.04, -0.03, 0.02, 0.05, 0.03, 0.03]];
    let own = [0.10, 0.08, 0.14, 0.07, 0.03, 0.01];
    let mut portfolio = model! {
        param k = 1;
        var w[6] >= 0;
        var held[6]: binary;
        maximize dot(mu, w);
        sum(w) == 1;
        norm2([factors * w, [own[i] * w[i] for i in 0..6]]) <= 0.1;
        0.05 * held <= w;
        w <= held;
        sum(held) <= k;
    }?;

    println!("k  return  {}", ASSETS.map(|asset| format!("{asset:>9}")).concat());
    let (ceiling, mut last) = (portfolio.relaxed().solve::<PrimalDual>()?.objective(), 0.0);
    for k in 2..=5 {
        portfolio.set_k(k)?;
        let s = portfolio.solve::<BranchAndBound>()?;
        let weights: String = s.w.iter().map(|w| format!("{:8.1}%", 100.0 * w.abs())).collect();
        println!("{k} {:6.2}%  {weights}", 100.0 * s.objective());

        // More assets never hurt, and no choice of them beats the relaxation.
        assert!(s.w.iter().filter(|&&w| w > 1e-6).count() <= k);
        assert!((last - 1e-6..ceiling + 1e-6).contains(&s.objective()));
        last = s.objective();
    }
    Ok(())
}
