//! Tunes a lasso's penalty on validation data, by the gradient of the validation error through the fit.

use dikin::prelude::*;

const FEATURES: usize = 20;

/// Noisy samples of a law that uses only the first four features.
fn samples(count: usize, random: &mut fastrand::Rng) -> (Matrix, Vec<f64>) {
    let mut noise = || 2.0 * random.f64() - 1.0;
    let inputs = Matrix::from_fn(count, FEATURES, |_, _| noise());
    let outputs = (0..count).map(|i| (0..4).map(|j| inputs[(i, j)]).sum::<f64>() + noise()).collect();
    (inputs, outputs)
}

/// The mean squared error of some weights, and its gradient in them.
fn error((inputs, outputs): &(Matrix, Vec<f64>), weights: &[f64]) -> (f64, Vec<f64>) {
    let (mut error, mut gradient, share) = (0.0, vec![0.0; FEATURES], 1.0 / outputs.len() as f64);
    for (i, output) in outputs.iter().enumerate() {
        let miss = (0..FEATURES).map(|j| inputs[(i, j)] * weights[j]).sum::<f64>() - output;
        error += share * miss * miss;
        (0..FEATURES).for_each(|j| gradient[j] += 2.0 * share * miss * inputs[(i, j)]);
    }
    (error, gradient)
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = fastrand::Rng::with_seed(1);
    let ((inputs, outputs), validation) = (samples(30, &mut random), samples(200, &mut random));
    let lasso = model! {
        param penalty = 1;
        var weights[FEATURES];
        minimize sum_squares(inputs * weights - outputs) + penalty * norm1(weights);
    }?;
    let mut live = lasso.prepare(PrimalDual::default())?;

    // The penalty moves downhill by a factor, which shrinks each time that the slope changes sign.
    let (mut penalty, mut factor, mut last_slope, mut tuned) = (0.05, 2.0_f64, 0.0, f64::NAN);
    println!("penalty   error   slope");
    for _ in 0..16 {
        live.set_penalty(penalty)?;
        let (loss, gradient) = error(&validation, &live.solve()?.weights);
        let slope = live.backward(|seed| seed.weights = gradient)?.penalty;
        println!("{penalty:7.3}{loss:8.4}{slope:8.4}");
        if slope * last_slope < 0.0 {
            factor = factor.sqrt();
        }
        (penalty, last_slope, tuned) = (penalty * factor.powf(-slope.signum()), slope, loss);
    }

    for power in -5..5 {
        live.set_penalty(2.0_f64.powi(power))?;
        assert!(tuned <= error(&validation, &live.solve()?.weights).0 + 1e-3, "a grid does no better");
    }
    Ok(())
}
