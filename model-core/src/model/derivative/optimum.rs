//! An optimum made exact, with its linearised optimality conditions.
//!
//! An answer within a tolerance of 1e-8 may lie 1e-4 along a curved boundary from the optimum, and its derivative
//! would be as far off. Newton's method on Px + c + Aᵀz = 0 and Ax + s = b, in x and v = s − z, removes that error.

use dikin_kernels::dense::add_scaled;
use dikin_kernels::ldl::TooLarge;

use super::faces::Faces;
use super::scaled::Scaled;
use super::system::System;
use crate::matrix::largest_magnitude;
use crate::{ConicForm, Point};

const MOST_STEPS: usize = 8;
/// A scaled residual that needs no further step.
const EXACT: f64 = 1e-12;
/// A scaled residual that shows the faces to be those of an optimum.
const CONVERGED: f64 = 1e-9;
/// A step in v of this length changes the system too little to factor it again.
const SHORT_STEP: f64 = 1e-8;
/// A smaller share of a null vector or of a right side is rounding.
const NOTICEABLE: f64 = 1e-5;

pub(super) struct Linearised {
    scaled: Scaled,
    system: System,
    trial: Faces,
    /// x and then v, scaled.
    iterate: Vec<f64>,
    best: Vec<f64>,
    /// Minus the two residuals.
    residual: Vec<f64>,
    step: Vec<f64>,
    /// The exact optimum, in the user's units.
    pub(super) point: Point,
    /// Whether Newton's method converged to a point that is strictly complementary.
    pub(super) is_smooth: bool,
}

impl Linearised {
    pub(super) fn new(form: &ConicForm) -> Result<Self, TooLarge> {
        let system = System::new(form)?;
        let [iterate, best, residual, step] = [(); 4].map(|()| vec![0.0; form.variables() + form.rows()]);
        let (scaled, trial, point) = (Scaled::new(form), Faces::new(form), Point::zeros(form));
        Ok(Self { scaled, system, trial, iterate, best, residual, step, point, is_smooth: false })
    }

    /// Moves to the optimum of `form` that `answer` is near.
    pub(super) fn settle(&mut self, form: &ConicForm, answer: &Point) {
        self.scaled.fit(form, answer);
        self.start_from(answer);
        let (mut error, mut least) = (self.measure(), f64::INFINITY);
        self.system.factor(&self.scaled.form, &mut self.trial);
        let mut has_kink = self.system.faces.has_kink;
        for steps in 0..=MOST_STEPS {
            let is_stalled = error <= CONVERGED && error > 0.5 * least;
            if error < least || steps == 0 {
                least = error;
                self.best.copy_from_slice(&self.iterate);
            }
            if error <= EXACT || is_stalled || !error.is_finite() || steps == MOST_STEPS {
                break;
            }
            let length = self.advance();
            error = self.measure();
            has_kink = self.trial.has_kink;
            let mut gives = self.trial.give.iter().zip(&self.system.faces.give);
            let has_bent = length > SHORT_STEP && !self.system.is_polyhedral();
            if has_bent || gives.any(|(new, old)| (new - old).abs() > NOTICEABLE) {
                self.system.factor(&self.scaled.form, &mut self.trial);
            }
        }
        self.is_smooth = error <= CONVERGED && !has_kink;
        if error > least.max(CONVERGED) || error.is_nan() {
            self.iterate.copy_from_slice(&self.best);
            self.measure();
            self.system.factor(&self.scaled.form, &mut self.trial);
        }
        let Scaled { columns, rows, cost, .. } = &self.scaled;
        (0..columns.len()).for_each(|j| self.point.x[j] = self.iterate[j] * columns[j]);
        self.point.z.iter_mut().zip(rows).for_each(|(z, row)| *z *= row / cost);
    }

    fn start_from(&mut self, answer: &Point) {
        let Scaled { form, columns, rows, cost, .. } = &self.scaled;
        let (x, v) = self.iterate.split_at_mut(columns.len());
        (0..x.len()).for_each(|j| x[j] = answer.x[j] / columns[j]);
        (0..v.len()).for_each(|i| v[i] = form.b[i] - answer.z[i] * cost / rows[i]);
        form.a.entries().for_each(|(i, j, a)| v[i] -= a * x[j]);
    }

    /// Projects the iterate, leaves its scaled z in `point`, and returns the size of its residuals.
    fn measure(&mut self) -> f64 {
        let (form, z) = (&self.scaled.form, &mut self.point.z);
        let (x, v) = self.iterate.split_at(form.variables());
        let (f, g) = self.residual.split_at_mut(x.len());
        self.trial.project(form, v);
        (0..v.len()).for_each(|i| (z[i], g[i]) = (self.trial.s[i] - v[i], form.b[i] - self.trial.s[i]));
        f.iter_mut().zip(&form.c).for_each(|(f, c)| *f = -c);
        form.a.entries().for_each(|(i, j, a)| (f[j], g[i]) = (f[j] - a * z[i], g[i] - a * x[j]));
        form.p.entries().for_each(|(i, j, p)| {
            f[i] -= p * x[j];
            f[j] -= if i == j { 0.0 } else { p * x[i] };
        });
        let primal = g.iter().zip(&form.b).map(|(g, b)| g / b.abs().max(1.0));
        f.iter().copied().chain(primal).map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// Takes a Newton step, and returns its length in v.
    fn advance(&mut self) -> f64 {
        let form = &self.scaled.form;
        self.step.copy_from_slice(&self.residual);
        let (dx, dv) = self.step.split_at_mut(form.variables());
        self.system.solve(dx, dv);
        dv.iter_mut().zip(&self.residual[dx.len()..]).for_each(|(dz, g)| *dz = g - *dz);
        form.a.entries().for_each(|(i, j, a)| dv[i] -= a * dx[j]);
        let length =
            dv.iter().zip(&form.b).fold(0.0, |most, (dv, b)| (dv / b.abs().max(1.0)).abs().max(most));
        add_scaled(&mut self.iterate, 1.0, &self.step);
        length
    }

    fn scale(&self, f: &mut [f64], g: &mut [f64]) {
        let Scaled { columns, rows, cost, .. } = &self.scaled;
        f.iter_mut().zip(columns).for_each(|(f, unit)| *f *= unit * cost);
        g.iter_mut().zip(rows).for_each(|(g, row)| *g *= row);
    }

    /// As [`System::solve`], in the user's units.
    pub(super) fn solve(&mut self, f: &mut [f64], g: &mut [f64]) {
        self.scale(f, g);
        self.system.solve(f, g);
        let Scaled { columns, rows, cost, .. } = &self.scaled;
        f.iter_mut().zip(columns).for_each(|(dx, unit)| *dx *= unit);
        g.iter_mut().zip(rows).for_each(|(dz, row)| *dz *= row / cost);
    }

    pub(super) fn is_singular(&self) -> bool {
        self.system.null().is_some()
    }

    /// Whether the first `declared` variables can move without changing the objective.
    pub(super) fn has_tie(&self, declared: usize) -> bool {
        self.system.null().is_some_and(|null| largest_magnitude(&null[..declared]) > NOTICEABLE)
    }

    /// Whether the system has a solution for this right side, which is overwritten.
    pub(super) fn can_meet(&mut self, f: &mut [f64], g: &mut [f64]) -> bool {
        self.scale(f, g);
        self.system.inconsistency(f, g) <= NOTICEABLE
    }
}
