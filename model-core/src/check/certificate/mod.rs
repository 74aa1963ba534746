//! Judges, cleans and thins proofs of infeasibility and improving rays.
//!
//! Both are a vector v in a cone with Mv = 0 and gᵀv < 0, so one [`Proof`] serves for both.

mod clean;
mod entry;
mod judge;
mod pool;
mod projection;
mod proof;
#[cfg(test)]
mod tests;
mod thin;

use std::fmt;

use super::{Checker, Face, fits};
use crate::ConicForm;
use pool::Lent;
use proof::{Proof, System};

impl Checker {
    /// Whether `z` proves the constraints infeasible: z in the dual cone, Aᵀz = 0 and bᵀz < 0.
    ///
    /// Each entry of Aᵀz must vanish against its own terms, so the scaling of rows and columns does not
    /// matter. The tolerance plays no part: a looser one never makes a problem infeasible.
    ///
    /// Where the constraints hold a matrix to a face of its cone, as a zero on its diagonal does, z need only be
    /// in the dual of that face.
    pub fn proves_infeasible(&mut self, form: &ConicForm, z: &[f64]) -> bool {
        let holds = |system: &System, z: &mut [f64]| Proof::of_infeasibility(system, z).holds();
        descends(form.b(), z)
            && on_some_face(&mut System::default(), form, &mut z.to_vec(), Face::MOST_IN_A_ROW, holds)
    }

    /// Whether the objective improves for ever along `ray`: −A·ray in the cone, P·ray = 0 and cᵀray < 0.
    ///
    /// It is judged as strictly as in [`proves_infeasible`](Self::proves_infeasible).
    pub fn is_improving_ray(&mut self, form: &ConicForm, ray: &[f64]) -> bool {
        descends(form.c(), ray) && Proof::of_ray(System::default().load_rays(form), ray).holds()
    }
}

/// Turns candidates into certificates. One that is `lasting` keeps its memory and its analysis between them.
#[derive(Default)]
pub(crate) struct Cleaner(Option<Box<[System; 2]>>);

impl Cleaner {
    pub(crate) fn lasting() -> Self {
        Self(Some(Box::new([System::lasting(), System::lasting()])))
    }

    /// Whether `z`, or something near it that then replaces it, proves `form` infeasible.
    pub(crate) fn clean_infeasibility(&mut self, form: &ConicForm, z: &mut [f64]) -> bool {
        let clean = |system: &System, z: &mut [f64]| {
            let cleaned = Proof::of_infeasibility(system, z).cleaned().and_then(as_certificate);
            cleaned.map(|cleaned| z.copy_from_slice(&cleaned)).is_some()
        };
        descends(form.b(), z)
            && self.with_systems(|[system, _]| on_some_face(system, form, z, Face::MOST_IN_A_ROW, clean))
    }

    /// Whether `ray`, or something near it that then replaces it, is an improving ray of `form`.
    pub(crate) fn clean_ray(&mut self, form: &ConicForm, ray: &mut [f64]) -> bool {
        descends(form.c(), ray)
            && self.with_systems(|[_, system]| {
                let cleaned = Proof::of_ray(system.load_rays(form), ray).cleaned();
                let cleaned = cleaned.and_then(|proof| as_ray(proof, ray.len()));
                cleaned.map(|cleaned| ray.copy_from_slice(&cleaned)).is_some()
            })
    }

    fn with_systems(&mut self, work: impl FnOnce(&mut [System; 2]) -> bool) -> bool {
        match &mut self.0 {
            Some(systems) => work(systems),
            None => work(&mut Default::default()),
        }
    }
}

impl fmt::Debug for Cleaner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cleaner").finish_non_exhaustive()
    }
}

/// Whether `proves` accepts z, which it may change, for the form or for one of its next faces.
fn on_some_face(
    system: &mut System,
    form: &ConicForm,
    z: &mut [f64],
    faces: usize,
    proves: fn(&System, &mut [f64]) -> bool,
) -> bool {
    proves(system.load_infeasibility(form), z)
        || (faces > 0).then(|| Face::find(form)).flatten().is_some_and(|face| {
            let mut reduced = face.restrict(z);
            let holds = on_some_face(&mut System::default(), face.form(), &mut reduced, faces - 1, proves);
            if holds {
                face.lift(form, &reduced, z);
            }
            holds
        })
}

/// From a proof of infeasibility, one that uses few rows.
pub(crate) fn thin_infeasibility(form: &ConicForm, z: &[f64]) -> Vec<f64> {
    let mut system = System::default();
    let thinned = as_certificate(Proof::of_infeasibility(system.load_infeasibility(form), z).thinned());
    thinned.map_or_else(|| z.to_vec(), |thinned| thinned.to_vec())
}

/// From an improving ray, one that moves no variable that has nothing to do with the improvement.
pub(crate) fn prune_ray(form: &ConicForm, ray: &[f64]) -> Vec<f64> {
    let mut system = System::default();
    let pruned = as_ray(Proof::of_ray(system.load_rays(form), ray).pruned(), ray.len());
    pruned.map_or_else(|| ray.to_vec(), |pruned| pruned.to_vec())
}

/// The multipliers, if they pass as a user would check them. Entering a curved cone again can move them.
fn as_certificate(proof: Proof<'_>) -> Option<Lent<'_, f64>> {
    (proof.system.curved.is_empty() || Proof::of_infeasibility(proof.system, &proof.v).holds())
        .then_some(proof.v)
}

/// The ray, if it passes as a user would check it: with slacks worked out afresh.
fn as_ray(mut proof: Proof<'_>, variables: usize) -> Option<Lent<'_, f64>> {
    proof.v.truncate(variables);
    Proof::of_ray(proof.system, &proof.v).holds().then_some(proof.v)
}

/// The cheapest test, which most candidates from feasible problems fail.
fn descends(g: &[f64], v: &[f64]) -> bool {
    fits(v, g.len()) && g.iter().zip(v).filter(|(g, _)| g.is_finite()).map(|(g, v)| g * v).sum::<f64>() < 0.0
}
