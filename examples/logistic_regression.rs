//! Logistic regression with an ℓ₁ penalty, which finds the few features that matter.

use dikin::prelude::*;

const SAMPLES: usize = 200;
const FEATURES: usize = 12;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Only features 1, 4 and 9 decide the class.
    let mut random = fastrand::Rng::with_seed(7);
    let x: Vec<[f64; FEATURES]> =
        (0..SAMPLES).map(|_| [(); FEATURES].map(|()| 2.0 * random.f64() - 1.0)).collect();
    let chance = |row: &[f64; FEATURES]| 1.0 / (1.0 + (-4.0 * row[1] + 3.0 * row[4] - 3.0 * row[9]).exp());
    let y: Vec<f64> = x.iter().map(|row| if random.f64() < chance(row) { 1.0 } else { -1.0 }).collect();

    let regression = model! {
        param penalty = 0;
        var w[FEATURES], bias;
        minimize mean(logistic(-multiply(y, x * w + bias))) + penalty * norm1(w);
    }?;
    let mut live = regression.prepare(PrimalDual::default())?;

    println!("penalty  features in use");
    for penalty in [0.002, 0.01, 0.02, 0.05] {
        live.set_penalty(penalty)?;
        let s = live.solve()?;
        let used: Vec<_> = (0..FEATURES).filter(|&j| s.w[j].abs() > 1e-4).collect();
        println!("{penalty:7}  {used:?}");
        assert!([1, 4, 9].iter().all(|j| used.contains(j)));

        // At the optimum the loss falls at the penalty's rate along a feature in use, and no faster along any.
        let score = |i: usize| s.bias + x[i].iter().zip(&s.w).map(|(x, w)| x * w).sum::<f64>();
        for j in 0..FEATURES {
            let falls = (0..SAMPLES).map(|i| y[i] * x[i][j] / (1.0 + (y[i] * score(i)).exp()));
            let fall = falls.sum::<f64>() / SAMPLES as f64;
            assert!(fall.abs() <= penalty + 1e-4);
            assert!(!used.contains(&j) || (fall - penalty.copysign(s.w[j])).abs() < 1e-4);
        }
    }
    Ok(())
}
