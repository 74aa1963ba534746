//! Derivatives in the macro's names, where they exist and where they do not.

use dikin::DerivativeError;
use dikin::prelude::*;

use super::{Outcome, all_close, close};

model! {
    fn plant(start: f64) -> Plant {
        param capacity = start;
        var output >= 0;
        output <= capacity;
    }
}

model! {
    fn market(towns: &[&str]) -> Market {
        param price[town: String in towns.iter().map(ToString::to_string)] = 4;
        param shift[2][2] = 1;
        use plant(1.0) as old;
        use plant(f64::from(size)) as new[size: u8 in [1, 2]];
        var sold[town: String in towns.iter().map(ToString::to_string)];
        var y[2][2];
        maximize dot(price, sold) - sum_squares(sold) - sum(sum_squares(y[k] - 3 * shift[k]) for k in 0..2);
        sum(sold) <= old.output + new[1].output - 2 + 0.5 * new[2].output;
    }
}

#[test]
fn keys_lists_and_parts() -> Outcome {
    let mut live = market(&["Oslo", "Riga"])?.prepare(PrimalDual::default())?;
    live.solve()?;
    let back = live.backward(|seed| (seed.sold["Oslo"], seed.y[1][0]) = (1.0, 1.0))?;
    let ahead = live.forward(|change| change.new[2].capacity = 1.0)?;
    let slope = live.objective_gradient()?;
    all_close(&[back.price["Oslo"], back.price["Riga"], back.old.capacity], &[0.25, -0.25, 0.5]);
    all_close(&back.shift.concat(), &[0.0, 0.0, 3.0, 0.0]);
    all_close(&[ahead.sold["Riga"], ahead.new[2].output, ahead.old.output], &[0.25, 1.0, 0.0]);
    all_close(&[slope.price["Riga"], slope.new[2].capacity], &[0.5, 1.5]);
    assert!(back.is_unique());

    let others = [("Riga".to_string(), 1.0), ("Oslo".to_string(), 0.0)];
    let wrong = [
        live.backward(|seed| seed.sold = others.into_iter().collect()),
        live.backward(|seed| seed.y.clear()),
        live.backward(|seed| seed.y[0].push(1.0)),
        live.backward(|seed| seed.old.output = f64::NAN),
    ];
    assert!(wrong.iter().all(|outcome| matches!(outcome, Err(DerivativeError::Direction(_)))));
    Ok(())
}

#[test]
fn only_the_last_optimum_has_derivatives() -> Outcome {
    let mut live = model! { param p = 1; var x in 0..=p; maximize x; }?.prepare(PrimalDual::default())?;
    assert!(matches!(live.objective_gradient(), Err(DerivativeError::Unsolved)));
    live.solve()?;
    close(live.objective_gradient()?.p, 1.0);
    live.set_p(-1.0)?;
    assert!(matches!(live.backward(|_| {}), Err(DerivativeError::Changed)));
    assert!(live.solve().is_err());
    live.set_p(1.0)?;
    assert!(matches!(live.forward(|_| {}), Err(DerivativeError::Failed)));
    live.solve()?;
    live.extend(|b, v| _ = b.constrain(2 * &v.x, dikin::Relation::AtMost, &v.p))?;
    assert!(matches!(live.objective_gradient(), Err(DerivativeError::Unsolved)));
    live.solve()?;
    close(live.objective_gradient()?.p, 0.5);
    Ok(())
}

/// Whether the derivative of `x` in `p` is unique, and its value by both ways.
macro_rules! slope {
    ($x:ident by $p:ident: $($model:tt)+) => {{
        let mut live = model! { $($model)+ }?.prepare(PrimalDual::default())?;
        live.solve()?;
        let (back, ahead) = (live.backward(|seed| seed.$x = 1.0)?, live.forward(|change| change.$p = 1.0)?);
        assert!((back.$p - ahead.$x).abs() < 1e-8, "{} and {}", back.$p, ahead.$x);
        (back.is_unique(), (back.$p * 1e6).round() / 1e6)
    }};
}

#[test]
fn degenerate_optima() -> Outcome {
    let tie = slope!(x by p: param p = 1; var x >= 0; var y >= 0; minimize x + y; x + y >= p;);
    assert_eq!(tie, (false, 0.5));
    let weak = slope!(x by p: param p = 0; var x >= 0; minimize square(x - p););
    assert!([(false, 0.0), (false, 1.0)].contains(&weak), "{weak:?}");
    let at_odds = slope!(x by p: param p = 1; var x; minimize square(x); x == p; x == 1;);
    assert_eq!(at_odds, (false, 0.5));
    let kink = slope!(x by p: param p = 0; var x; minimize x; x >= abs(p););
    assert_eq!(kink, (false, 1.0));
    Ok(())
}

#[test]
fn optima_that_only_look_degenerate() -> Outcome {
    let agreeing = slope!(x by p: param p = 1; var x; minimize square(x); x == p; 2 * x == 2 * p;);
    let loose =
        slope!(x by p: param p = 1; var x <= f64::INFINITY; minimize square(x - p); abs(x) + exp(x) <= 9;);
    let origin = slope!(x by p: param p = 0; var x; var t; minimize t - 2 * p * x; square(x) <= t;);
    let units = slope!(x by p: param p = 1e6; var x <= 1e12; minimize 1e-7 * square(x - p););
    assert_eq!([agreeing, loose, origin, units], [(true, 1.0); 4]);
    Ok(())
}

#[test]
fn other_back_ends_and_a_batch() -> Outcome {
    let model = model! { param a = 2; var x[2] >= 0; maximize sum(x); a * x[0] + 9 * x[1] <= 1; }?;
    let slopes = [1.0, 2.0, 4.0].map(|a: f64| -a.powi(-2));
    let mut live = model.prepare(Mehrotra::default())?;
    live.solve()?;
    close(live.objective_gradient()?.a, slopes[1]);
    let batch = dikin::sweep(
        &[1.0, 2.0, 4.0],
        || model.prepare(Barrier::default()),
        |live, a| {
            live.set_a(a)?;
            live.solve()?;
            Ok(live.backward(|seed| seed.x[0] = 1.0)?.a)
        },
    );
    all_close(&batch.into_iter().collect::<Result<Vec<_>, _>>()?, &slopes);
    Ok(())
}

#[test]
fn complex_entries_and_polynomials() -> Outcome {
    let i = dikin::Complex64::I;
    let model = model! {
        param p: complex = 1;
        param level = 2;
        var z: complex;
        poly x;
        var v: polynomial(x, 1);
        minimize sum_squares(z - i * p);
        v == level * x;
    };
    let mut live = model?.prepare(PrimalDual::default())?;
    live.solve()?;
    let ahead = live.forward(|change| (change.p.re, change.level) = (1.0, 1.0))?;
    let back = live.backward(|seed| seed.z = i)?;
    all_close(&[ahead.z.re, ahead.z.im, back.p.re, back.p.im], &[0.0, 1.0, 1.0, 0.0]);
    close(ahead.v.eval(&[3.0]), 3.0);
    Ok(())
}
