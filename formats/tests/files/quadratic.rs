//! Quadratic constraints: which are convex, what they mean, and how they are written.

use dikin_formats::WriteWarning;
use fastrand::Rng;

use crate::*;

/// The variables are x and y, which are free, and u and v, which are not negative. The constraint is on line 4.
fn file(constraint: &str) -> String {
    format!("min\n 0 x + 0 y + 0 u + 0 v\nst\n q: {constraint}\nbounds\n x free\n y free\nend\n")
}

type Meaning = fn([f64; 4]) -> bool;

const CONVEX: [(&str, Meaning); 12] = [
    ("[ x^2 + y^2 ] <= 4", |[x, y, ..]| x * x + y * y <= 4.0),
    ("[ 2 x^2 + 2 y^2 ] / 2 <= 4", |[x, y, ..]| x * x + y * y <= 4.0),
    ("-2 x + [ x^2 + x * y + 3 y^2 ] <= 4", |[x, y, ..]| x * x + x * y + 3.0 * y * y - 2.0 * x <= 4.0),
    ("-4 x + [ x * x + y^2 ] <= -2", |[x, y, ..]| (x - 2.0).powi(2) + y * y <= 2.0),
    ("u - [ x^2 + 2 x * y + y^2 ] >= -1", |[x, y, u, _]| (x + y).powi(2) <= u + 1.0),
    ("-6 x - 5 y + [ x^2 + 2 x * y + y^2 ] <= -9", |[x, y, ..]| (x + y - 3.0).powi(2) + y <= 0.0),
    ("[ x^2 + y^2 - 4 u^2 ] <= 0", |[x, y, u, _]| x.hypot(y) <= 2.0 * u),
    ("[ u^2 - x^2 ] >= 1", |[x, _, u, _]| x.hypot(1.0) <= u),
    ("-2 x + [ x^2 + y^2 - u^2 ] <= -1", |[x, y, u, _]| (x - 1.0).hypot(y) <= u),
    ("[ x^2 + y^2 - 2 u * v ] <= 0", |[x, y, u, v]| x * x + y * y <= 2.0 * u * v),
    ("[ 3 u * v ] >= 2", |[_, _, u, v]| 3.0 * u * v >= 2.0),
    ("x + [ y^2 - y * y ] = 0\n [ x^2 ] <= 1e30", |[x, ..]| x == 0.0),
];

#[test]
fn a_cone_holds_the_points_that_its_constraint_does() {
    let mut random = Rng::with_seed(1);
    for (constraint, meaning) in CONVEX {
        let problem = read(file(constraint));
        let copies = [Format::Mps, Format::Lp, Format::Cbf].map(|format| read(written(&problem, format)));
        for _ in 0..300 {
            let point =
                [6.0 * random.f64() - 3.0, 6.0 * random.f64() - 3.0, 3.0 * random.f64(), 3.0 * random.f64()];
            for problem in copies.iter().chain([&problem]) {
                assert_eq!(holds(problem.form(), &point), meaning(point), "{constraint} at {point:?}");
            }
        }
        assert_eq!(problem.warnings(), []);
    }
}

#[test]
fn the_sign_of_a_cones_head_may_come_from_a_row() {
    assert_refused(file("[ y^2 - x^2 ] <= 0"), 4, "only if a bound keeps `x` to one sign");
    for (row, x) in [("2 x >= 0", 2.0), ("x - u >= 0", 2.0), ("x <= 0", -2.0)] {
        let problem = read(file(&format!("[ y^2 - x^2 ] <= 0\n {row}")));
        assert!(holds(problem.form(), &[x, 1.9, 0.0, 0.0]) && !holds(problem.form(), &[x, 2.1, 0.0, 0.0]));
    }
}

#[test]
fn what_is_not_convex_is_refused_with_its_line() {
    for constraint in [
        "[ x^2 + y^2 ] >= 1",
        "[ x^2 + 3 x * y + y^2 ] <= 1",
        "[ x^2 - u^2 ] <= 1",
        "[ x^2 - u^2 - v^2 ] <= 0",
        "y + [ x^2 - u^2 ] <= 0",
        "[ u * v ] <= 1",
        "[ u * v + x^2 ] <= 0",
        "[ 1e9 x^2 - 1e-9 u^2 ] <= 1",
    ] {
        assert_refused(file(constraint), 4, "`q` is not convex: it curves the wrong way");
    }
    assert_refused(file("[ x^2 ] = 1"), 4, "an equation");
    assert_refused(file("1 <= [ x^2 ] <= 2"), 4, "two sides");
    assert_refused(file("[ y^2 - u * x ] <= 0"), 4, "keeps `x` to one sign");
    assert_warns(&read(file("[ x^2 + 0.666667 x * y + 0.111111 y^2 ] <= 1")), 4, "rounding");
}

#[test]
fn qcmatrix_has_no_half_and_qsection_has() {
    let with = |section: &str| DISC.replace("QCMATRIX      disc\n    x         x         1\n", section);
    let expected = "disc: [ 1 x ^2 + 1 x * y + 1 y ^2 ] <= 4";
    for section in [
        "QCMATRIX disc\n x x 1\n x y 0.5\n y x 0.5\n",
        "QCMATRIX disc\n x x 0.5\n x x 0.5\n x y 0.5\n y x 0.5\n",
        "QSECTION disc\n x x 2\n y x 1\nQCMATRIX disc\n",
    ] {
        assert_states(&read(with(section)), &[expected]);
    }
    assert_refused(with("QCMATRIX disc\n x x 1\n x y 1\n"), 17, "mirror image is 0");
    assert_refused(with("QCMATRIX\n"), 15, "the constraint that it names");
}

#[test]
fn a_quadratic_constraint_has_the_files_value_and_name() {
    let problem = read(DISC);
    let x = [1.0, 0.5, 3.0];
    let values: Vec<_> = problem.constraint_values(&x, &[]).map(|row| (row.name, row.value)).collect();
    assert_eq!(values, [("disc".into(), 1.25), ("cone".into(), -7.75)]);
    assert_eq!(problem.form().row_name(problem.form().rows() - 1), "cone");
}

#[test]
fn a_forms_cones_are_written_as_other_programs_know_them() {
    let cone = |name: &str| {
        let cbf = "OBJSENSE\nMIN\nVAR\n3 1\nF 3\nCON\n3 1\nNAME 3\nACOORD\n3\n0 0 1\n1 1 1\n2 2 2\nBCOORD\n1\n2 5\n";
        read(format!("VER\n3\n{}", cbf.replace("NAME", name)))
    };
    let helper = "aux3_is: - 2 x2 + 1 aux3 = 5";
    assert_states(&cone("Q"), &["c0: [ - 1 x0 ^2 + 1 x1 ^2 + 1 aux3 ^2 ] <= 0", helper, "x1 free"]);
    assert_states(&cone("QR"), &["c0: [ - 2 x0 * x1 + 1 aux3 ^2 ] <= 0", helper]);
    let back = read(written(&cone("QR"), Format::Mps));
    assert!(holds(back.form(), &[1.0, 5.0, -1.0, 3.0]) && !holds(back.form(), &[-1.0, -5.0, -1.0, 3.0]));
}

#[test]
fn a_restated_objective_is_told() {
    use WriteWarning::*;
    assert_eq!(read(NEAREST).write_warnings(Format::Cbf), [Epigraph]);
    assert_eq!(read(NEAREST).write_warnings(Format::Lp), []);
    assert_eq!(read(PLAN_LP).write_warnings(Format::Sdpa), [Constant, Negated]);
    assert_eq!(read(CHOICES).write_warnings(Format::Cbf), [Binaries]);
}
