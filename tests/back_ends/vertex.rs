//! `Vertex` gives basic solutions, restarts from them, and knows how far they stay optimal.

use dikin::prelude::*;
use dikin::{Cone, ConicForm, Optimum, Session, SparseMatrix};
use fastrand::Rng;

#[test]
fn an_assignment_with_equal_costs_is_a_permutation() {
    let n = 300;
    let assignment = model! {
        var x[n, n] >= 0;
        minimize sum(x);
        for i in 0..n {
            sum(x[i, ..]) == 1;
            sum(x[.., i]) == 1;
        }
    };
    let s = assignment.unwrap().solve::<Vertex>().unwrap();
    let count = |value: f64| (0..n * n).filter(|k| s.x[(k / n, k % n)] == value).count();
    assert_eq!((count(1.0), count(0.0)), (n, n * n - n));
}

/// Two equations and some inequalities on a box. With `ties`, the numbers are small and whole.
fn random_form(rng: &mut Rng, ties: bool) -> ConicForm {
    let (n, m) = (rng.usize(3..9), rng.usize(3..8));
    let mut number = || if ties { f64::from(rng.i32(-1..=1)) } else { 2.0 * rng.f64() - 1.0 };
    let mut entries: Vec<_> = (0..m * n).map(|k| (k / n, k % n, number())).collect();
    let mut b: Vec<f64> = (0..m).map(|i| if i < 2 && ties { 0.0 } else { 0.1 * number().abs() }).collect();
    for (k, sign) in (0..2 * n).zip([2.0, -1.0].into_iter().cycle()) {
        entries.push((m + k, k / 2, sign));
        b.push(2.0 + number());
    }
    let a = SparseMatrix::from_triplets(b.len(), n, &entries).unwrap();
    let cones = vec![Cone::Zero(2), Cone::Nonnegative(b.len() - 2)];
    ConicForm::new((0..n).map(|_| number()).collect(), a, b, cones).unwrap()
}

fn changed(form: &ConicForm, change: impl FnOnce(&mut [f64], &mut SparseMatrix, &mut [f64])) -> ConicForm {
    let (mut c, mut a, mut b) = (form.c().to_vec(), form.a().clone(), form.b().to_vec());
    change(&mut c, &mut a, &mut b);
    ConicForm::new(c, a, b, form.cones().to_vec()).unwrap()
}

fn held(optimum: &Optimum) -> Vec<bool> {
    optimum.basis().unwrap().held_rows().to_vec()
}

#[test]
fn every_back_end_leads_to_a_basic_solution() {
    for seed in 0..40 {
        let form = random_form(&mut Rng::with_seed(seed), true);
        let by_rows = form.a().transpose();
        let interior = form.solve::<PrimalDual>().unwrap();
        assert!(interior.basis().is_none());
        for vertex in [
            form.solve::<Vertex>(),
            form.solve::<Vertex<Barrier>>(),
            form.solve::<Vertex<Mehrotra>>(),
            form.solve::<Vertex<PhaseOne>>(),
        ] {
            let vertex = vertex.unwrap();
            assert!((vertex.objective() - interior.objective()).abs() < 1e-6);
            assert_eq!(held(&vertex).iter().filter(|&&is_held| is_held).count(), form.variables());
            for (i, is_held) in held(&vertex).into_iter().enumerate() {
                let slack = form.b()[i] - by_rows.column(i).map(|(j, a)| a * vertex.x()[j]).sum::<f64>();
                let allowed = if by_rows.column(i).len() == 1 { 0.0 } else { 1e-12 };
                assert!(if is_held { slack.abs() <= allowed } else { vertex.z()[i] == 0.0 }, "seed {seed}");
            }
        }
    }
}

#[test]
fn the_basis_holds_just_inside_each_range_and_not_just_outside() {
    let mut ends = 0;
    for seed in 0..25 {
        let form = random_form(&mut Rng::with_seed(seed), false);
        let Ok(vertex) = form.solve::<Vertex>() else { continue };
        let ranges = vertex.basis().unwrap().ranges();
        for (k, range) in ranges.costs().iter().chain(ranges.sides()).enumerate() {
            let holds_at = |value: f64| {
                let form = changed(&form, |c, _, b| *c.iter_mut().chain(b).nth(k).unwrap() = value);
                form.solve::<Vertex>().is_ok_and(|other| held(&other) == held(&vertex))
            };
            for (end, outward) in [(*range.start(), -1.0), (*range.end(), 1.0)] {
                if end.is_finite() {
                    let step = outward * 1e-5 * (1.0 + end.abs());
                    assert!(
                        holds_at(end - step) && !holds_at(end + step),
                        "seed {seed}, number {k}: {range:?}"
                    );
                    ends += 1;
                } else {
                    assert!(holds_at(outward * 1e4));
                }
            }
        }
    }
    assert!(ends > 300);
}

#[test]
fn a_session_restarts_without_an_interior_step() {
    let mut rng = Rng::with_seed(1);
    let first = random_form(&mut rng, false);
    let mut session = Session::new(&first, Vertex::default()).unwrap();
    assert!(session.solve(&first).unwrap().stats().iterations > 0);
    let mut infeasible = 0;
    for round in 0..60 {
        let form = changed(&first, |c, a, b| {
            let numbers = match round % 3 {
                0 => c,
                1 => &mut b[..3],
                _ => a.values_mut(),
            };
            numbers[rng.usize(..numbers.len())] += 20.0 * rng.f64() - 10.0;
        });
        match (session.solve(&form), form.solve::<PrimalDual>()) {
            (Ok(warm), Ok(cold)) => {
                assert!((warm.objective() - cold.objective()).abs() < 1e-6);
                assert_eq!(warm.stats().iterations, 0);
            }
            (Err(SolveError::Infeasible(_)), Err(SolveError::Infeasible(_))) => infeasible += 1,
            (warm, cold) => panic!("round {round}: {warm:?}, but {cold:?}"),
        }
    }
    assert!(infeasible > 0);
}

#[test]
fn an_extended_model_restarts_without_an_interior_step() {
    let m = model! {
        var x[3] in 0..=4;
        maximize dot([3, 2, 1], x);
        sum(x) <= 9;
    };
    let mut live = m.unwrap().prepare(Vertex::default()).unwrap();
    assert_eq!(live.solve().unwrap().x, [4.0, 4.0, 1.0]);
    live.extend(|b, v| _ = b.constrain(dikin::atoms::dot([1.0, 1.0, 0.0], &v.x), dikin::Relation::AtMost, 6))
        .unwrap();
    let s = live.solve().unwrap();
    assert_eq!((&s.x[..], s.stats().iterations), (&[4.0, 2.0, 3.0][..], 0));
}

#[test]
fn ranges_have_the_shapes_and_the_signs_of_the_model() {
    let (price, far) = ([[1.0, 4.0], [3.0, 2.0]], f64::INFINITY);
    let m = model! {
        var x[2, 2] >= 0;
        var spare[name in ["a"]] >= 0;
        maximize -sum(price[i][j] * x[i, j] for i in 0..2 for j in 0..2) - sum(spare);
        first: sum(x[0, ..]) >= 5;
        second: 1 <= sum(x[1, ..]) <= 7;
        cap: x <= 9;
    }
    .unwrap();
    assert!(m.solve::<PrimalDual>().unwrap().ranges().is_none());
    let ranges = m.solve::<Vertex>().unwrap().ranges().unwrap();
    assert_eq!([&ranges.cost.x[(0, 0)], &ranges.cost.x[(1, 0)]], [&(-4.0..=0.0), &(-far..=-2.0)]);
    assert_eq!(ranges.cost.spare["a"], -far..=0.0);
    assert_eq!([ranges.side.first, ranges.side.second], [0.0..=9.0, 0.0..=7.0]);
    assert_eq!(ranges.side.cap[(0, 0)], 5.0..=far);
}

#[test]
fn a_symmetric_variable_has_symmetric_reduced_costs() {
    let m = model! { var P[2, 2]: symmetric in -1..=1; maximize sum(P); }.unwrap();
    assert_eq!(m.solve::<Vertex>().unwrap().reduced_cost().P.as_slice(), [1.0; 4]);
}
