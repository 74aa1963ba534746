//! Operators, indices, blocks, generators and escapes.

use dikin::prelude::*;

use crate::{Outcome, all_close, close};

/// Checks the entries, by columns, of an expression of x = (1, 2, 3, 4) and X = ((1, 2, 3), (4, 5, 6)).
macro_rules! entries {
    ($x:ident, $X:ident: $([$($expression:tt)+] => $expected:expr;)+) => {$({
        let expected: &[f64] = &$expected;
        let s = model! {
            var $x[4], $X[2, 3], found[expected.len()];
            $x == [1, 2, 3, 4];
            $X == [[1, 2, 3], [4, 5, 6]];
            found == vec($($expression)+);
        }?
        .solve::<PrimalDual>()?;
        all_close(&s.found, expected);
    })+};
}

#[test]
fn operators_bind_as_in_mathematics() -> Outcome {
    entries! { x, X:
        [[1 / 2, -2^2, 2^-1, 2^3^2 / 512, 1 - 2 - 3, 8 / 2 / 2, 1e1, 1_0u8]] => [0.5, -4., 0.5, 1., -4., 2., 10., 10.];
        [-(X * [2, 3, 4]) / 2 + 1] => [-9.0, -22.5];
        [[1, 1].t() * X] => [5.0, 7.0, 9.0];
    }
    Ok(())
}

#[test]
fn every_range_form_indexes() -> Outcome {
    let (range, last) = (1..3, 3);
    entries! { x, X:
        [[x[..2], x[2..], x[1..=1], x[..=0], x[..][last], x[x.len() - 1]]] => [1., 2., 3., 4., 2., 1., 4., 4.];
        [[x[range], x[range], x[last - 1..last]]] => [2.0, 3.0, 2.0, 3.0, 3.0];
        [[X[1, ..], X[.., 2], X[0, 1], X.t()[2, 0], (2 * x)[1]]] => [4., 5., 6., 3., 6., 2., 3., 4.];
        [X[0..2, 1..3]] => [2.0, 5.0, 3.0, 6.0];
    }
    Ok(())
}

#[test]
fn blocks_and_generators_assemble() -> Outcome {
    let edges = [(0, 1), (2, 3)];
    entries! { x, X:
        [[[X[.., 0], 0], [0, x[0..2].t()]]] => [1., 4., 0., 0., 0., 1., 0., 0., 2.];
        [sum(X[i, j] for i in 0..2 for j in i..3 if j != 1)] => [10.0];
        [sum(x[j] - x[i] for &(i, j) in &edges) + sum(x[i] for i in 0..0)] => [2.0];
        [sum(i * x[i] * w for (i, w) in [2.0, 3.0].iter().enumerate())] => [6.0];
        [[if i % 2 == 0 { x[i] } else { -x[i] } for i in (0..4).rev()]] => [-4., 3., -2., 1.];
        [reshape(x, (2, 2)).t() + ones((2, 2)) - zeros(2, 2)] => [2.0, 4.0, 3.0, 5.0];
        [if edges.len() > 1 { let half = 0.5; half * x.at(1) } else { x[0] }] => [1.0];
        [sum(sum(X[i, j] for j in 0..=i) for i in 0..2)] => [10.0];
    }
    Ok(())
}

fn distance(point: &Expr, centre: [f64; 2]) -> Expr {
    dikin::atoms::norm2(point - centre)
}

fn total(parts: &[Expr]) -> Expr {
    parts.iter().sum()
}

#[test]
fn escapes_share_modelling_code() -> Outcome {
    let scale = 2.0;
    let s = model! {
        var p[2];
        var q[3][2] >= 1;
        let gap = { distance(&p, [3.0, 4.0]) };
        minimize gap + sum({ total(&q) }) + { let twice = scale * &gap; twice + 1.0 };
        ball: { distance(&p, [0.0, 0.0]) } <= 1;
        for member in &q { member <= 2; }
        { q[0].clone() } >= { scale };
    }?
    .solve::<PrimalDual>()?;
    all_close(&[s.objective(), s.dual().ball], &[21.0, 3.0]);
    Ok(())
}

/// Each looks as if it broke a rule, and does not.
#[test]
fn suspicious_models_are_valid() -> Outcome {
    let (minus, power, concave, one) = (-1.0, 2.0, [[-1.0]], [2.0]);
    let s = model! {
        var t, u >= 0, x[3], C[3, 1], o[1];
        param p = 2;
        maximize minus * abs(t - 1) - square(abs(t)) + sqrt(min(u, 4)) - u^power / p + quad_form(o, concave)
            - norm2([abs(t), pos(t)]) - (-abs(t))^2 - 0 * sqrt(u) - inv_pos(sqrt(u + 1)) + p * p * o;
        sqrt(4) * t <= abs(-3) * exp(0);
        norm2(one) >= t;
        x + one == C;
        one * x <= 1;
        x >= -o;
        [[t + 1, 0], [0, u]] >> 0;
        -abs(t) >= -5;
    }?
    .solve::<PrimalDual>()?;
    assert!(s.t.abs() < 1e-4);
    close(s.o[0], 2.0);
    Ok(())
}
