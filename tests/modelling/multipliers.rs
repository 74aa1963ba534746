//! Multipliers of constraints as they were written, against finite differences of the optimum.

use dikin::{Constraint, Set};

use super::*;

/// `statements` adds `shift` to a constraint's right side. Returns the multiplier after checking its shadow price.
#[track_caller]
fn multiplier(statements: impl Fn(&mut Builder, f64) -> Constraint) -> f64 {
    const STEP: f64 = 1e-3;
    let at = |shift| optimum(|b| _ = statements(b, shift));
    let slope = (at(STEP) - at(-STEP)) / (2.0 * STEP);
    let mut b = Builder::new();
    let constraint = statements(&mut b, 0.0);
    let solution = solved(b);
    let total = |matrix: Matrix| matrix.as_slice().iter().sum::<f64>();
    let dual = total(solution.dual(constraint).unwrap());
    assert!(slope.abs() > 0.01, "the constraint does not bind");
    assert_near(total(solution.shadow_price(constraint).unwrap()), slope, 5e-4, "shadow price");
    assert_near(dual.abs(), slope.abs(), 5e-4, "multiplier");
    dual
}

#[test]
fn constraints_with_atoms() {
    let convex: [fn(&Expr) -> Expr; 7] = [
        |x| norm2(Expr::new([[2.0, 0.5], [0.0, 1.0]]) * x),
        |x| 3 * norm1(x - 0.1),
        |x| sum_squares(x) + abs(x.at(0)),
        |x| quad_form(x, [[2, 1], [1, 3]]),
        |x| log_sum_exp(x) + norm_p(x, 3),
        |x| lambda_max(diag(x)),
        |x| square(x) + huber(x, 0.5),
    ];
    for function in convex {
        for (flipped, maximised) in [(false, true), (true, true), (false, false), (true, false)] {
            let dual = multiplier(|b, shift| {
                let x = vector(b, 2);
                if maximised {
                    b.maximize(dot([1, 2], &x))
                } else {
                    b.minimize(-dot([1, 2], &x))
                }
                match flipped {
                    true => b.constrain(-function(&x), AtLeast, shift - 2.0),
                    false => b.constrain(function(&x), AtMost, shift + 2.0),
                }
            });
            assert!(dual > 0.0);
        }
    }
}

#[test]
fn equalities_are_signed_as_in_cvxpy() {
    for maximised in [false, true] {
        let dual = multiplier(|b, shift| {
            let t = scalar(b);
            if maximised {
                b.maximize(-square(&t))
            } else {
                b.minimize(square(&t))
            }
            b.constrain(t, Equal, 3.0 + shift)
        });
        assert_near(dual, -6.0, 1e-6, "multiplier");
    }
}

#[test]
fn a_range_gives_the_end_that_binds() {
    for target in [-5.0, 5.0] {
        let dual = multiplier(|b, shift| {
            let t = scalar(b);
            b.minimize(square(&t - target));
            b.between(shift - 1.0, t, shift + 1.0)
        });
        assert_near(dual, 8.0, 1e-6, "multiplier");
    }
}

#[test]
fn matrix_constraints_have_matrix_multipliers() {
    let cost = [[2.0, -1.0], [-1.0, 3.0]];
    for (relation, sign) in [(Succeeds, 1.0), (Equal, -1.0)] {
        let mut b = Builder::new();
        let x = b.variable("X", Layout::Symmetric(2, 2));
        b.minimize(trace(Expr::new(cost) * &x));
        let constraint = b.constrain(&x, relation, [[1.0, 0.5], [0.5, 1.0]]);
        assert_all_near(
            &solved(b).dual(constraint).unwrap(),
            &[2.0, -1.0, -1.0, 3.0].map(|c| sign * c),
            1e-6,
        );
    }
}

#[test]
fn a_cone_has_a_multiplier_in_its_dual_cone() {
    let e = std::f64::consts::E;
    let cases = [
        (Set::SecondOrder, 0, [0.0, 3.0, 4.0], [1.0, -0.6, -0.8]),
        (Set::RotatedSecondOrder, 0, [0.0, 1.0, 2.0], [1.0, 2.0, -2.0]),
        (Set::Exponential, 2, [1.0, 1.0, 0.0], [-e, 0.0, 1.0]),
        (Set::Power(Expr::new(0.25)), 0, [0.0, 1.0, 1.0], [1.0, 3.0, -4.0]),
    ];
    for (set, free, point, expected) in cases {
        let mut b = Builder::new();
        let mut parts = point.map(Expr::new);
        parts[free] = scalar(&mut b);
        b.minimize(&parts[free]);
        let constraint = b.in_cone(&parts, set);
        assert_all_near(&solved(b).dual(constraint).unwrap(), &expected, 1e-3);
    }
}
