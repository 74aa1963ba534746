//! Every statement.
#![allow(clippy::many_single_char_names)]

use std::f64::consts::{E, SQRT_2};

use dikin::prelude::*;

use crate::{Outcome, all_close, close};

#[test]
fn variables_come_back_in_their_shapes() -> Outcome {
    let (n, lo, hi) = (2, [1.0, 2.0], vec![5.0, f64::INFINITY]);
    let s = model! {
        var s, t;
        var x[n] in lo..=hi;
        var y[n + 1] <= -1;
        var X[n, 3] >= [[1, 2, 3], [4, 5, 6]];
        var z[3][n] >= lo;
        var P[2][n, n]: psd;
        var S[n, n]: symmetric in 0..=1;
        minimise s + t + sum(x) - sum(y) + sum(X) + sum(z) + trace(P[0] + P[1]) - sum(S);
        s >= 1; t >= s + 1;
        P[1][0, 1] == 1;
    }?
    .solve::<PrimalDual>()?;
    all_close(
        &[s.s, s.t, s.X[(1, 0)], s.P[0][(0, 0)], s.P[1][(1, 1)], s.S[(1, 0)]],
        &[1., 2., 4., 0., 1., 1.],
    );
    all_close(&[s.x, s.y, s.z[2].clone()].concat(), &[1., 2., -1., -1., -1., 1., 2.]);
    Ok(())
}

#[test]
fn cones_hold_their_points() -> Outcome {
    let a = 0.25;
    let s = model! {
        var t, u, z, w;
        maximise w - t - u - z;
        norm: (t, [3, 4]) in SecondOrder;
        (u, 2, [2, 2]) in RotatedSecondOrder;
        (1, 1, z) in Exponential;
        (16, 1, w) in Power(a);
    }?
    .solve::<PrimalDual>()?;
    all_close(&[s.t, s.u, s.z, s.w], &[5.0, 2.0, E, 2.0]);
    all_close(&s.dual().norm, &[1.0, -0.6, -0.8]);
    Ok(())
}

#[test]
fn duals_have_the_shapes_of_their_constraints() -> Outcome {
    let (scalar, vector, matrix) = (1.0, [0.0, 2.0], vec![vec![0, 3], vec![1, 1]]);
    let (c, rows) = (vec![1.0, 1.0], [[1.0, 0.0], [0.0, 1.0]]);
    let s = model! {
        var a, b, d, x[2], y[2];
        minimize a + b + d + sum_squares(x) + sum(y);
        one: a >= scalar;
        two: b >= vector;
        four: d >= matrix;
        inner: c.t() * x == 2;
        mapped: rows * y >= 0;
        range: 0 <= a <= 5;
    }?
    .solve::<PrimalDual>()?;
    close(s.dual().one.abs(), 1.0);
    all_close(&s.dual().two, &[0.0, 1.0]);
    close(s.dual().four[(0, 1)], 1.0);
    all_close(&[s.dual().inner, s.shadow_price().inner, s.dual().range], &[-2.0, 2.0, 0.0]);
    all_close(&s.shadow_price().mapped, &[1.0, 1.0]);
    Ok(())
}

#[test]
fn labels_in_loops_and_branches_are_flat_lists() -> Outcome {
    let strict = std::hint::black_box(false);
    let s = model! {
        var X[2, 3];
        maximize dot([[1, 2, 3], [4, 5, 6]], X);
        for i in 0..2 {
            for j in 0..3 {
                if j == 0 { first: X[i, j] <= 1; } else if j == 1 { rest: X[i][j] <= 2 } else { rest: X[(i, j)] <= 3; }
            }
            if i == 0 { continue; }
            rows: X[i, ..] >= 0;
        }
        if strict { never: X <= 0; }
    }?
    .solve::<PrimalDual>()?;
    all_close(&s.dual().first, &[1.0, 4.0]);
    all_close(&s.shadow_price().rest, &[2.0, 3.0, 5.0, 6.0]);
    assert_eq!((s.dual().rows.len(), s.dual().rows[0].len(), s.dual().never.len()), (1, 3, 0));
    Ok(())
}

#[test]
fn parameters_change_and_refuse() -> Outcome {
    let mut m = model! {
        param weight = 1;
        param target[2] = [1, 2];
        param A[2, 2] = eye(2);
        var x[2];
        minimize weight * sum_squares(A * x - target);
    }?;
    m.set_A([[2.0, 0.0], [0.0, 4.0]])?;
    m.set_target(vec![2, 2])?;
    assert!(
        m.set_weight(-1.0).is_err() && m.set_weight(f64::NAN).is_err() && m.set_target([1, 2, 3]).is_err()
    );
    all_close(&m.solve::<PrimalDual>()?.x, &[1.0, 0.5]);
    Ok(())
}

#[cfg(feature = "threads")]
#[test]
fn a_sweep_takes_a_typed_model() -> Outcome {
    let m = model! { param floor = 0; var t; minimize t; t >= floor; }?;
    let found = dikin::sweep(
        &[1.0, 2.0, 3.0],
        || m.prepare(PrimalDual::default()),
        |live, floor| {
            live.set_floor(floor)?;
            Ok(live.solve()?.t)
        },
    );
    all_close(&found.into_iter().collect::<Result<Vec<_>, _>>()?, &[1.0, 2.0, 3.0]);
    Ok(())
}

#[test]
fn let_names_expressions_and_rust_values() -> Outcome {
    let (a, b, names) = ([[1.0, 1.0], [1.0, -1.0]], vec![2.0, 0.0], vec![String::from("one")]);
    let s = model! {
        let n = b.len();
        let m = n - 1;
        let table = [[1, 2], [3, 4]];
        let (first, kept) = (0, &names);
        let borrowed = b;
        var x[m + kept.len()];
        let r = a * x - borrowed;
        let r = [r, table[1][first] - 3];
        let half = m / 2;
        minimize norm2(r) + half * norm2([1, 1]);
    }?
    .solve::<PrimalDual>()?;
    all_close(&s.x, &[1.0, 1.0]);
    close(s.objective(), SQRT_2 / 2.0);
    assert_eq!(b.len() + names.len(), 3);
    Ok(())
}

#[test]
fn the_users_names_never_collide_with_the_librarys() -> Outcome {
    let (var, builder, sum) = ([1.0, 2.0], 1.0, 2.0);
    let s = model! {
        var objective, stats, dual, max, r#type, λ;
        minimize objective + stats + dual + max + r#type + λ;
        objective: objective >= var[1];
        var[0] * stats >= builder;
        shadow_price: [dual, max, r#type, λ] >= sum;
    }?
    .solve::<PrimalDual>()?;
    all_close(
        &[s.objective, s.stats, s.r#type, s.λ, s.objective(), s.dual().objective],
        &[2., 1., 2., 2., 11., 1.],
    );
    Ok(())
}

#[test]
fn a_variable_hides_a_constant() -> Outcome {
    let m =
        model! { var E[2] >= 1; minimize { dikin::atoms::sum(&E) }; for i in 0..E.len() { E[i] >= 2 * i; } }?;
    close(m.solve::<PrimalDual>()?.objective(), 3.0);
    Ok(())
}

#[test]
fn models_and_solutions_print() -> Outcome {
    fn owns_its_data(_: &(impl Clone + Send + Sync + 'static)) {}
    let floor = vec![1.5, 2.5];
    let m = model! { var stock[2]; minimize sum(stock); cover: stock >= floor; }?;
    drop(floor);
    owns_its_data(&m);
    let s = m.solve::<PrimalDual>()?;
    owns_its_data(&s);
    assert!(m.to_string().contains("cover: stock >= floor"), "{m}");
    assert!(s.to_string().contains("stock") && s.to_string().contains("2.5"), "{s}");
    assert!(format!("{s:?}").contains("cover"), "{s:?}");
    Ok(())
}

#[test]
fn phase_one_finds_a_point_or_a_conflict() -> Outcome {
    let mut m = model! { param radius = 2; var x[2] >= 1; norm2(x) <= radius; }?;
    for s in [m.find_feasible()?, m.find_feasible_with(PhaseOne::sum_of_infeasibilities())?] {
        assert!(s.x[0].min(s.x[1]) >= 1.0 - 1e-6 && s.x[0].hypot(s.x[1]) <= 2.0 + 1e-6);
    }
    m.set_radius(1)?;
    assert!(matches!(m.find_feasible(), Err(SolveError::Infeasible(_))));
    Ok(())
}

#[test]
fn a_conflict_is_named_by_its_labels() -> Outcome {
    let m = model! { var t; low: t >= 2; high: t <= 1; spare: t <= 9; }?;
    let Err(SolveError::Infeasible(why)) = m.solve::<PrimalDual>() else { panic!("it is infeasible") };
    let why = why.to_string();
    assert!(why.contains("low") && why.contains("high") && !why.contains("spare"), "{why}");
    Ok(())
}
