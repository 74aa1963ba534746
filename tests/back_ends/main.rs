//! Every back end passes the conformance suite, and the suite fails one that is wrong.

mod enumeration;
#[cfg(feature = "highs")]
mod highs;
mod primal;
mod search;
mod vertex;

use dikin::conformance::{check, check_start};
use dikin::prelude::*;
use dikin::{Claim, ConeKind, ConicForm, Run, Settings};

macro_rules! conforms {
    ($($(#[$attribute:meta])* $name:ident: $solver:expr,)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $name() {
            check(&$solver).unwrap();
        }
    )*};
}

conforms! {
    primal_dual: PrimalDual::default(),
    barrier: Barrier::default(),
    barrier_with_a_large_mu: Barrier::default().mu(200.0),
    dikin_with_long_steps: Dikin::default(),
    dikin_with_short_steps: Dikin::default().short_step(),
    dikin_in_two_phases: Dikin::default().two_phase(),
    dikin_with_pushes: Dikin::default().potential_push(true),
    dikin_with_centring: Dikin::default().centring(0.2),
    mehrotra: Mehrotra::default(),
    dual_affine: DualAffine::default(),
    dual_affine_without_centring: DualAffine::default().centring(0.0),
    dual_affine_of_order_five: DualAffine::default().order(5),
    short_step: ShortStep::default(),
    potential_reduction: PotentialReduction::default(),
    branch_and_bound: BranchAndBound::default(),
    vertex_of_primal_dual: Vertex::default(),
    vertex_of_mehrotra: Vertex::<Mehrotra>::default(),
    #[cfg(feature = "clarabel")]
    clarabel: Clarabel::default(),
    #[cfg(feature = "highs")]
    highs_on_linear_programs: Highs::default(),
}

/// Mehrotra's method, but with the signs of its multipliers turned.
struct WrongSigns(Mehrotra);

impl Solver for WrongSigns {
    const NAME: &'static str = "WrongSigns";
    const CONES: &'static [ConeKind] = &[];
    type Workspace = ();

    fn settings(&self) -> &Settings {
        self.0.settings()
    }

    fn run(&self, form: &ConicForm, run: &mut Run, workspace: &mut ()) -> Result<Claim, SolveError> {
        let claim = self.0.run(form, run, workspace)?;
        run.point_mut().z.iter_mut().for_each(|z| *z = -*z);
        Ok(claim)
    }
}

#[test]
fn the_suite_names_the_cases_that_a_wrong_back_end_fails() {
    let failures = check(&WrongSigns(Mehrotra::default())).unwrap_err();
    let failed: Vec<_> = failures.iter().map(|(case, _)| case).collect();
    assert!(failed.contains(&"inequalities") && failed.contains(&"infeasible inequalities"), "{failures}");
    assert!(!failed.contains(&"a time limit"), "{failures}");
}

#[test]
fn every_method_uses_its_start_with_every_cone() {
    check_start(&PrimalDual::default()).unwrap();
    check_start(&Barrier::default()).unwrap();
    check_start(&Dikin::default()).unwrap();
    check_start(&Mehrotra::default()).unwrap();
    check_start(&DualAffine::default()).unwrap();
    check_start(&ShortStep::default()).unwrap();
    check_start(&PotentialReduction::default()).unwrap();
}

/// Solves afresh, at the default settings.
struct Deaf(Settings);

impl Solver for Deaf {
    const NAME: &'static str = "Deaf";
    const CONES: &'static [ConeKind] = &[ConeKind::Semidefinite];
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.0
    }

    fn run(&self, form: &ConicForm, run: &mut Run, (): &mut ()) -> Result<Claim, SolveError> {
        let optimum = form.solve::<PrimalDual>()?;
        optimum.stats().history.iter().for_each(|&step| run.record(step).unwrap());
        run.point_mut().x.copy_from_slice(optimum.x());
        run.point_mut().z.copy_from_slice(optimum.z());
        Ok(Claim::Optimal)
    }
}

#[test]
fn the_suite_notices_a_start_that_is_ignored() {
    let failures = check_start(&Deaf(Settings::default())).unwrap_err();
    assert!(failures.iter().any(|(case, _)| case == "a start, with semidefinite cones"), "{failures}");
}

#[test]
fn settings_out_of_range_are_errors() {
    let form = ConicForm::new(vec![0.0], dikin::SparseMatrix::zeros(0, 1), vec![], vec![]).unwrap();
    let solver = DualAffine::default;
    for solver in [solver().order(0), solver().order(11), solver().centring(1.0), solver().centring(f64::NAN)]
    {
        assert!(matches!(form.solve_with(solver), Err(SolveError::InvalidSetting { .. })));
    }
}
