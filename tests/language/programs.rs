//! Three whole programs: a portfolio, a Lyapunov function and a controller.

use dikin::prelude::*;

use crate::{Outcome, all_close, close};

#[test]
fn a_portfolio_under_a_risk_limit() -> Outcome {
    let mu = [0.12, 0.10, 0.07, 0.03];
    let f = [[0.20, 0.05, 0.00, 0.00], [0.00, 0.15, 0.02, 0.00], [0.00, 0.00, 0.08, 0.01]];
    let portfolio = model! {
        var w[4] >= 0;
        maximize dot(mu, w);
        budget: sum(w) == 1;
        risk: norm2(f * w) <= 0.1;
    }?;
    let s = portfolio.solve::<PrimalDual>()?;
    close(s.w.iter().sum(), 1.0);
    close(portfolio.solve_with(Barrier::default().mu(20.0))?.objective(), s.objective());
    // Strong duality.
    close(s.objective(), s.dual().budget + 0.1 * s.dual().risk);
    Ok(())
}

#[test]
fn a_lyapunov_function() -> Outcome {
    let a = [[-1.0, 2.0], [0.0, -3.0]];
    let lyapunov = model! {
        var P[2, 2]: symmetric;
        minimize trace(P);
        P >> eye(2);
        decay: a.t() * P + P * a << -eye(2);
    }?;
    assert_eq!(lyapunov.conic_form().theta(), 4);
    let s = lyapunov.solve::<PrimalDual>()?;
    all_close(s.P.as_slice(), &[1.0, 0.0, 0.0, 1.0]);
    assert_eq!(s.dual().decay.nrows(), 2);
    Ok(())
}

model! {
    /// The item form names its types, so a model can be returned or kept in a struct.
    pub fn controller(a: &[Vec<f64>], b: &[Vec<f64>], horizon: usize) -> Controller {
        param start[2] = 0;
        var x[horizon + 1][2];
        var u[horizon][1] in -1..=1;
        minimize sum(sum_squares(x[k + 1]) + 0.1 * sum_squares(u[k]) for k in 0..horizon);
        x[0] == start;
        for k in 0..horizon {
            dynamics: x[k + 1] == a * x[k] + b * u[k];
        }
    }
}

#[test]
fn a_controller_is_built_once() -> Outcome {
    let (a, b) = (vec![vec![1.0, 0.1], vec![0.0, 1.0]], vec![vec![0.005], vec![0.1]]);
    let mut live: PreparedController<PrimalDual> = controller(&a, &b, 20)?.prepare(PrimalDual::default())?;
    live.set_start(&[1.0, 0.0])?;
    let s: &ControllerSolution = live.solve()?;
    close(s.u[0][0], -1.0);
    assert_eq!((s.dual().dynamics.len(), s.dual().dynamics[0].len()), (20, 2));
    live.set_start([-1, 0])?;
    close(live.solve()?.u[0][0], 1.0);
    Ok(())
}
