//! `pub let`, `let mut`, `match`, sums along an axis, lists of indices, and what a solution can be turned into.

use dikin::ConicForm;
use dikin::prelude::*;
use serde_json::json;

use crate::{Outcome, all_close, close};

#[test]
fn outputs_have_their_shapes_and_follow_parameters() -> Outcome {
    let (a, offset) = ([[1.0, 0.0], [1.0, 1.0]], vec![1.0, 1.0]);
    let m = model! {
        param rate = 2;
        var x[2] >= [3, 4];
        pub let image = a * x;
        pub let shifted = x[0] + offset;
        pub let length = rate * norm2(x);
        pub let taxed = rate * rate * x[1];
        pub let grid = x * offset.t();
        minimize sum(image);
    }?;
    let mut live = m.prepare(PrimalDual::default())?;
    live.set_rate(3)?;
    let s = live.solve()?;
    all_close(&[s.image[1], s.shifted[1], s.length, s.taxed, s.grid[(1, 0)]], &[7.0, 4.0, 15.0, 36.0, 4.0]);
    all_close(&s.reduced_cost().x, &[2.0, 1.0]);
    Ok(())
}

#[test]
fn a_let_mut_is_an_expression_or_rust_as_its_uses_ask() -> Outcome {
    let cost = [1.0, 2.0, 3.0];
    let s = model! {
        var x[3];
        pub let mut total = 0;
        let mut k = 0;
        let mut scale = 1;
        let mut previous = None;
        let mut by_parity = vec![Expr::default(); 2];
        let mut spread = abs(x[0]);
        for c in cost {
            total += c * x[k];
            x[k] >= scale;
            if let Some(p) = previous { x[k] >= x[p]; }
            by_parity[k % 2] += x[k];
            spread = spread + abs(x[k]);
            previous = Some(k);
            scale *= 1.5;
            k += 1;
        }
        total -= 1;
        total /= 2;
        minimize total;
        even: by_parity[0] <= 9;
        spread <= 99;
    }?
    .solve::<PrimalDual>()?;
    all_close(&s.x, &[1.0, 1.5, 2.25]);
    all_close(&[s.total, s.dual().even], &[4.875, 0.0]);
    Ok(())
}

#[test]
fn match_chooses_statements_and_values() -> Outcome {
    enum Rule {
        Fixed(f64),
        Above { floor: f64 },
        Free,
    }
    let rules = [Rule::Fixed(1.0), Rule::Above { floor: -2.0 }, Rule::Above { floor: 3.0 }, Rule::Free];
    let s = model! {
        var x[4];
        minimize sum(match rules[i] { Rule::Free => square(x[i] - 5), Rule::Fixed(_) => { 2 * x[i] } _ if i < 9 => x[i], _ => unreachable!() } for i in 0..4);
        for (i, rule) in rules.iter().enumerate() {
            match rule {
                Rule::Fixed(value) => held[i]: x[i] == value,
                Rule::Above { floor } if *floor > 0.0 => { held[i]: x[i] >= floor; }
                Rule::Above { .. } => x[i] >= 0,
                Rule::Free => (),
            }
        }
        if rules.len() > 9 { cap["all"]: sum(x) <= 0; } else { cap["all"]: sum(x) <= 99; }
    }?
    .solve::<PrimalDual>()?;
    all_close(&s.x, &[1.0, 0.0, 3.0, 5.0]);
    all_close(&[s.shadow_price().held[0], s.shadow_price().held[2], s.dual().cap["all"]], &[2.0, 1.0, 0.0]);
    Ok(())
}

#[test]
fn sums_along_an_axis_and_lists_of_indices() -> Outcome {
    let (chosen, cost) = (vec![2, 0], vec![1.0, 2.0, 3.0]);
    let slice: &[usize] = &chosen;
    let s = model! {
        var X[2, 3];
        var x[3];
        X == [[1, 2, 3], [4, 5, 6]];
        pub let columns = sum(X, 0);
        pub let rows = sum(X, 1);
        pub let corner = X[[1], slice];
        pub let row = X[0, chosen];
        minimize dot(cost[chosen], x[chosen]) + x[1];
        picked: x[slice] >= 1;
        x[[1, 1]] >= [0, 2];
    }?
    .solve::<PrimalDual>()?;
    all_close(&[s.columns.clone(), s.rows.clone(), s.row.clone()].concat(), &[5., 7., 9., 6., 15., 3., 1.]);
    all_close(s.corner.as_slice(), &[6.0, 4.0]);
    all_close(&s.dual().picked, &[3.0, 1.0]);
    close(s.objective(), 6.0);
    Ok(())
}

#[test]
fn a_label_of_unseen_shape_is_nan_and_can_be_read_in_full() -> Outcome {
    let s = model! {
        var x[2], t;
        minimize x[0] + 2 * x[1] + t;
        hidden: { x.clone() } >= 1;
        single: { t.clone() } >= 1;
    }?
    .solve::<PrimalDual>()?;
    assert!(s.dual().hidden.is_nan() && s.shadow_price().hidden.is_nan());
    all_close(s.full_dual().hidden.as_slice(), &[1.0, 2.0]);
    all_close(&[s.full_shadow_price().hidden[(1, 0)], s.dual().single], &[2.0, 1.0]);
    Ok(())
}

#[test]
fn solutions_and_forms_are_serialised() -> Outcome {
    let m = model! {
        var x[k in ["a"]] in 1..=f64::INFINITY;
        var y[i in 0..1, k in ["b"]] >= 2;
        var X[1, 2] >= 3;
        pub let total = sum(x) + sum(y) + sum(X);
        minimize total + norm2(x) + square(sum(y));
        cap["a"]: x["a"] <= 9;
    }?;
    let s = m.solve::<PrimalDual>()?;
    let expected = json!({
        "objective": s.objective(), "x": { "a": s.x["a"] }, "y": { r#"(0, "b")"#: s.y[(0, "b")] },
        "X": s.X.to_rows(), "total": s.total,
    });
    assert_eq!(serde_json::to_value(&s)?, expected);
    assert_eq!(serde_json::to_value(s.dual())?, json!({ "cap": { "a": s.dual().cap["a"] } }));
    assert_eq!(serde_json::to_value(s.stats())?["iterations"], s.stats().iterations);
    assert_eq!(serde_json::to_value(s.untyped())?["values"][r#"x["a"]"#], s.x["a"]);
    let text = serde_json::to_string(m.conic_form())?;
    close(serde_json::from_str::<ConicForm>(&text)?.solve::<PrimalDual>()?.objective(), 14.0);
    assert!(serde_json::from_str::<ConicForm>(&text.replace(r#""c":["#, r#""c":[1,"#)).is_err());
    Ok(())
}
