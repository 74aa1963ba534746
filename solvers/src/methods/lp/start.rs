//! Starting points.

use super::equations::RefinedSystem;
use crate::newton::{Residuals, Variables};
use crate::scaling::{FAR, Problem};
use crate::supervise::End;
use crate::vector::set_scaled;

/// The least slack or multiplier of a start, on the scale where the data are near 1.
const LEAST: f64 = 1e-2;

/// A point of the self-dual model whose products are all 1, at the origin or at the user's `start`.
pub(super) fn central(problem: &Problem, start: Option<&[f64]>) -> Variables {
    let mut point = Variables { kappa: 1.0, ..Variables::origin(problem) };
    problem.scale_variables(start.unwrap_or_default(), &mut point.x);
    let mut excess = Residuals::zeros(problem);
    excess.evaluate(problem, &point);
    for i in problem.layout.linear_rows() {
        let slack = -excess.primal[i];
        point.s[i] = if start.is_some() || slack > FAR { slack.abs().max(LEAST) } else { 1.0 };
        point.z[i] = 1.0 / point.s[i];
    }
    point
}

/// Mehrotra's point: the shortest s and z that meet the equations, shifted until they are positive and their
/// products are of one size. The user's `start` takes the place of the x that goes with the shortest s.
pub(super) fn least_squares(
    problem: &Problem,
    equations: &mut RefinedSystem,
    start: Option<&[f64]>,
) -> Result<Variables, End> {
    // These weights leave the far bounds out of the least squares.
    equations.factor(problem, &central(problem, None))?;
    let mut point = Variables::origin(problem);
    match start {
        Some(start) => problem.scale_variables(start, &mut point.x),
        None => equations.solve(problem, &mut point.x, &mut problem.b.clone()),
    }
    let mut cost = vec![0.0; problem.variables()];
    set_scaled(&mut cost, -1.0, &problem.c);
    equations.solve(problem, &mut cost, &mut point.z);
    let mut excess = Residuals::zeros(problem);
    excess.evaluate(problem, &point);
    problem.layout.linear_rows().for_each(|i| point.s[i] = -excess.primal[i]);

    let (far, near): (Vec<usize>, Vec<usize>) =
        problem.layout.linear_rows().partition(|&i| problem.b[i] > FAR && point.s[i] > FAR);
    let Variables { s, z, .. } = &mut point;
    for side in [&mut *s, &mut *z] {
        let shift = near.iter().fold(0.0, |shift: f64, &i| shift.max(-1.5 * side[i]));
        near.iter().for_each(|&i| side[i] += shift);
    }
    let products: f64 = near.iter().map(|&i| s[i] * z[i]).sum();
    let [shift_s, shift_z] =
        [&z, &s].map(|other| (0.5 * products / near.iter().map(|&i| other[i]).sum::<f64>()).max(LEAST));
    near.iter().for_each(|&i| (s[i], z[i]) = (s[i] + shift_s, z[i] + shift_z));
    far.iter().for_each(|&i| z[i] = shift_s * shift_z / s[i]);
    Ok(point)
}
