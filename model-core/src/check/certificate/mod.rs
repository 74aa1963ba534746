//! Judges, cleans and thins proofs of infeasibility and improving rays.
//!
//! Both are a vector v in a cone with Mv = 0 and gᵀv < 0, so one [`Proof`] serves for both.

mod clean;
mod entry;
mod judge;
mod projection;
mod proof;
#[cfg(test)]
mod tests;
mod thin;

use super::{Checker, fits};
use crate::ConicForm;
use proof::{Proof, System};

impl Checker {
    /// Whether `z` proves the constraints infeasible: z in the dual cone, Aᵀz = 0 and bᵀz < 0.
    ///
    /// Each entry of Aᵀz must vanish against its own terms, so the scaling of rows and columns does not
    /// matter. The tolerance plays no part: a looser one never makes a problem infeasible.
    pub fn proves_infeasible(&mut self, form: &ConicForm, z: &[f64]) -> bool {
        descends(form.b(), z) && Proof::of_infeasibility(&System::of_infeasibility(form), z).holds()
    }

    /// Whether the objective improves for ever along `ray`: −A·ray in the cone, P·ray = 0 and cᵀray < 0.
    ///
    /// It is judged as strictly as in [`proves_infeasible`](Self::proves_infeasible).
    pub fn is_improving_ray(&mut self, form: &ConicForm, ray: &[f64]) -> bool {
        descends(form.c(), ray) && Proof::of_ray(&System::of_rays(form), ray).holds()
    }
}

/// Whether `z`, or something near it that then replaces it, proves `form` infeasible.
pub(crate) fn clean_infeasibility(form: &ConicForm, z: &mut [f64]) -> bool {
    descends(form.b(), z) && {
        let system = System::of_infeasibility(form);
        Proof::of_infeasibility(&system, z).cleaned().map(|proof| z.copy_from_slice(&proof.v)).is_some()
    }
}

/// Whether `ray`, or something near it that then replaces it, is an improving ray of `form`.
pub(crate) fn clean_ray(form: &ConicForm, ray: &mut [f64]) -> bool {
    descends(form.c(), ray) && {
        let system = System::of_rays(form);
        Proof::of_ray(&system, ray)
            .cleaned()
            .map(|proof| ray.copy_from_slice(&proof.v[..ray.len()]))
            .is_some()
    }
}

/// From a proof of infeasibility, one that uses few rows.
pub(crate) fn thin_infeasibility(form: &ConicForm, z: &[f64]) -> Vec<f64> {
    Proof::of_infeasibility(&System::of_infeasibility(form), z).thinned().v
}

/// From an improving ray, one that moves no variable that has nothing to do with the improvement.
pub(crate) fn prune_ray(form: &ConicForm, ray: &[f64]) -> Vec<f64> {
    Proof::of_ray(&System::of_rays(form), ray).pruned().v[..ray.len()].to_vec()
}

/// The cheapest test, which most candidates from feasible problems fail.
fn descends(g: &[f64], v: &[f64]) -> bool {
    fits(v, g.len()) && g.iter().zip(v).filter(|(g, _)| g.is_finite()).map(|(g, v)| g * v).sum::<f64>() < 0.0
}
