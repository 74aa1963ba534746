//! Integer variables, as far as they are data: what a form holds, and who may solve it.

use dikin::{Cone, ConicForm, FormError, PrimalDual, Session, SolveError, SparseMatrix};

/// Maximise x₀ + x₁ + x₂ with each at most 1.5.
fn capped() -> ConicForm {
    let a = SparseMatrix::from_triplets(3, 3, &[(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0)]).unwrap();
    ConicForm::new(vec![-1.0; 3], a, vec![1.5; 3], vec![Cone::Nonnegative(3)]).unwrap()
}

#[test]
fn a_form_sorts_and_checks_its_integers() {
    assert_eq!(capped().with_integers([2, 0, 2]).unwrap().integers(), [0, 2]);
    assert_eq!(capped().with_integers([3]).unwrap_err(), FormError::Integer { variable: 3, variables: 3 });
}

#[test]
fn a_continuous_back_end_refuses_integers_and_solves_the_relaxation() {
    let form = capped().with_integers([1]).unwrap();
    let error = form.solve::<PrimalDual>().unwrap_err();
    assert!(matches!(error, SolveError::Integers { solver: "PrimalDual", .. }));
    assert!(["BranchAndBound", "relaxed()"].iter().all(|word| error.to_string().contains(word)));

    let mut session = Session::new(&form.relaxed(), PrimalDual::default()).unwrap();
    assert!((session.solve(&form.relaxed()).unwrap().objective() + 4.5).abs() < 1e-6);
    assert!(matches!(session.solve(&form), Err(SolveError::Integers { .. })));
}
