//! Weights an array of antennas so that it hears one direction, is deaf to a jammer, and has the lowest side lobes.

use std::f64::consts::PI;

use dikin::prelude::*;

const ANTENNAS: usize = 12;

/// The phases at which a wave from this direction meets antennas that stand half a wavelength apart.
fn steering(degrees: f64) -> Vec<Complex64> {
    (0..ANTENNAS).map(|k| Complex64::cis(PI * k as f64 * degrees.to_radians().sin())).collect()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let target = steering(10.0);
    let sides: Vec<f64> =
        (-90..=90).step_by(2).map(f64::from).filter(|angle| (angle - 10.0).abs() >= 14.0).collect();
    let side_lobes: Vec<_> = sides.iter().map(|&angle| steering(angle)).collect();

    let mut array = model! {
        param jammer[ANTENNAS]: complex = steering(-30.0);
        var w[ANTENNAS]: complex;
        minimize norm_inf(side_lobes * conj(w));
        w.h() * target == 1;
        null: w.h() * jammer == 0;
        norm2(w) <= 0.5;
    }?
    .prepare(PrimalDual::default())?;

    println!("jammer  side lobes  price of the null");
    for angle in [-30.0, -10.0, 45.0] {
        array.set_jammer(steering(angle))?;
        let s = array.solve()?;
        println!("{angle:5}°  {:7.1} dB  {:.4}", 20.0 * s.objective().log10(), s.dual().null.norm());

        let gain =
            |angle| s.w.iter().zip(steering(angle)).map(|(w, a)| w.conj() * a).sum::<Complex64>().norm();
        let loudest = sides.iter().map(|&angle| gain(angle)).fold(0.0, f64::max);
        assert!((gain(10.0) - 1.0).abs() < 1e-6 && gain(angle) < 1e-6);
        assert!((loudest - s.objective()).abs() < 1e-6 && loudest < 0.1);
    }
    Ok(())
}
