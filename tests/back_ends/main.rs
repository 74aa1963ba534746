//! Every back end passes the conformance suite, and the suite fails one that is wrong.

mod primal;
mod vertex;

use dikin::conformance::check;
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
    vertex_of_primal_dual: Vertex::default(),
    vertex_of_mehrotra: Vertex::<Mehrotra>::default(),
    #[cfg(feature = "clarabel")]
    clarabel: Clarabel::default(),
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
fn settings_out_of_range_are_errors() {
    let form = ConicForm::new(vec![0.0], dikin::SparseMatrix::zeros(0, 1), vec![], vec![]).unwrap();
    let solver = DualAffine::default;
    for solver in [solver().order(0), solver().order(11), solver().centring(1.0), solver().centring(f64::NAN)]
    {
        assert!(matches!(form.solve_with(solver), Err(SolveError::InvalidSetting { .. })));
    }
}
