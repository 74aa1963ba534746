//! Complex variables, data, parameters and multipliers.

use dikin::prelude::*;
use dikin::{Builder, Layout, ModelErrorKind, Relation, atoms};

use crate::{Outcome, all_close, close};

const I: Complex64 = Complex64::I;

fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

#[track_caller]
fn near(found: &[Complex64], expected: &[Complex64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).norm() < 2e-4), "{found:?} is not {expected:?}");
}

/// Its eigenvalues are 1 and 4.
fn hermitian() -> ComplexMatrix {
    [[c(2.0, 0.0), c(1.0, -1.0)], [c(1.0, 1.0), c(3.0, 0.0)]].into()
}

/// The projection on the eigenvector of 4, by columns.
fn top() -> [Complex64; 4] {
    [c(1.0, 0.0), c(1.0, 1.0), c(1.0, -1.0), c(2.0, 0.0)].map(|z| z / 3.0)
}

#[test]
fn an_equality_has_a_complex_multiplier_and_price() -> Outcome {
    let (a, b) = ([c(1.0, 1.0), c(0.0, 2.0)], c(3.0, -6.0));
    let s = model! {
        var w[2]: complex;
        minimize sum_squares(w);
        gain: a.h() * w == b;
        pub let turned = I * w / b;
        pub let size = abs(w);
    }?
    .solve::<PrimalDual>()?;
    near(&s.w, &a.map(|a| a * b / 6.0));
    near(&[s.shadow_price().gain, s.dual().gain], &[b / 3.0, -b / 3.0]);
    near(&s.turned, &a.map(|a| I * a / 6.0));
    all_close(&s.size, &[s.w[0].norm(), s.w[1].norm()]);
    assert!(format!("{s:.1}").contains("w = [1.5-0.5i, 2.0+1.0i]"), "{s:.1}");
    assert_eq!(serde_json::to_value(&s)?["w"][1], serde_json::json!([s.w[1].re, s.w[1].im]));
    Ok(())
}

#[test]
fn a_psd_variable_and_a_matrix_inequality_are_dual() -> Outcome {
    let a = hermitian();
    let primal = model! {
        var H[2, 2]: hermitian psd;
        maximize re(trace(a * H));
        unit: trace(H) == 1;
        for k in [0, 1] { H[k, k] <= 1; }
    }?
    .solve::<PrimalDual>()?;
    near(primal.H.as_slice(), &top());
    close(primal.shadow_price().unit, 4.0);
    let dual = model! { var t; minimize t; above: complex(t * eye(2)) >> a; }?.solve::<PrimalDual>()?;
    close(dual.t, 4.0);
    near(dual.dual().above.as_slice(), &top());
    Ok(())
}

#[test]
fn a_hermitian_equality_stands_once() -> Outcome {
    let a = hermitian();
    let m = model! { var H[2, 2]: hermitian; minimize sum_squares(H); fixed: H == a; }?;
    assert_eq!((m.conic_form().variables(), m.conic_form().rows()), (4, 4));
    let s = m.solve::<PrimalDual>()?;
    near(s.H.as_slice(), a.as_slice());
    near(s.shadow_price().fixed.as_slice(), &a.as_slice().iter().map(|z| 2.0 * z).collect::<Vec<_>>());
    Ok(())
}

#[test]
fn atoms_agree_on_variables_and_on_constants() -> Outcome {
    type Function = fn(&Expr) -> Expr;
    let v = || Expr::new([I, c(1.0, 0.0)]);
    let cases: [(Function, f64); 14] = [
        (|h| atoms::lambda_max(h), 4.0),
        (|h| -atoms::lambda_min(h), -1.0),
        (|h| -atoms::log_det(h), -(4f64.ln())),
        (|h| atoms::trace_inv(h), 1.25),
        (|h| atoms::norm_nuc(h * I), 5.0),
        (|h| atoms::norm2(h * I), 4.0),
        (|h| atoms::norm_fro(h), 17f64.sqrt()),
        (|h| atoms::norm1(h), 5.0 + 8f64.sqrt()),
        (|h| atoms::norm_inf(h.at2(.., 0) - 2), 2f64.sqrt()),
        (|h| atoms::norm_p(h.at2(.., 0), 4), 20f64.powf(0.25)),
        (|h| atoms::quad_over_lin(h.at2(.., 0), h.at2(1, 1)), 2.0),
        (|h| atoms::quad_form(h.at2(.., 0), hermitian()), 22.0),
        (|h| atoms::matrix_frac(h.at2(.., 0), h), 2.0),
        (|h| atoms::im(atoms::trace(hermitian() * h * I)), 17.0),
    ];
    for (function, expected) in cases {
        let mut b = Builder::new();
        let h = b.variable("H", Layout::Hermitian(2, 2));
        b.constrain(&h, Relation::Equal, hermitian());
        b.minimize(function(&h));
        let s = b.build()?.solve::<PrimalDual>()?;
        close(s.objective(), expected);
        close(s.value(&function(&Expr::new(hermitian())))?[(0, 0)], expected);
        close(s.value(&atoms::quad_form(v(), &h))?[(0, 0)], 3.0);
    }
    Ok(())
}

model! {
    fn nearest(start: &[Complex64], turn: Complex64) -> Nearest {
        param target[2] = start;
        param scale: complex = 1;
        param shift = 0;
        var z[2]: complex;
        var each[k in 0..2]: complex;
        var Z[2][1, 2]: complex;
        minimize sum_squares(z - scale * target - shift);
        for k in 0..2 {
            copied[k]: each[k] == conj(turn) * z[k];
            Z[k] == z.h();
        }
    }
}

#[test]
fn parameters_are_complex_by_their_values_or_by_declaration() -> Outcome {
    let mut live = nearest(&[I, c(2.0, 0.0)], I)?.prepare(PrimalDual::default())?;
    near(&live.solve()?.z, &[I, c(2.0, 0.0)]);
    live.set_target([c(1.0, 1.0), c(0.0, -3.0)])?;
    live.set_scale(I)?;
    assert_eq!(live.set_shift(I).unwrap_err().kind(), ModelErrorKind::Misuse);
    assert_eq!(live.set_scale(c(0.0, f64::NAN)).unwrap_err().kind(), ModelErrorKind::NotFinite);
    let s: &NearestSolution = live.solve()?;
    near(&s.z, &[c(-1.0, 1.0), c(3.0, 0.0)]);
    near(s.Z[1].as_slice(), &[c(-1.0, -1.0), c(3.0, 0.0)]);
    near(&[s.dual().copied[0]], &[Complex64::ZERO]);
    assert_eq!(format!("{:.1}", s.each), "0  1.0+1.0i\n1  0.0-3.0i");
    let whole = model! { use nearest(&[I, I], I) as part; var t; t == im(part.z[0]); }?;
    close(whole.solve::<PrimalDual>()?.t, 1.0);
    Ok(())
}

#[test]
fn a_hermitian_parameter_must_stay_so() -> Outcome {
    let mut m = model! { param A[2, 2]: complex = eye(2); var t; minimize t; t * eye(2) >> A; }?;
    m.set_A(hermitian())?;
    close(m.solve::<PrimalDual>()?.t, 4.0);
    assert_eq!(m.set_A([[I, I], [I, I]]).unwrap_err().kind(), ModelErrorKind::NotSymmetric);
    Ok(())
}

#[test]
fn every_container_holds_complex_data() -> Outcome {
    let rows = vec![vec![I, c(0.0, 0.0)], vec![c(1.0, 0.0), -I]];
    let dense = faer::Mat::from_fn(2, 2, |i, j| rows[i][j]);
    let sparse = sprs::CsMat::new((2, 2), vec![0, 1, 3], vec![0, 0, 1], vec![I, c(1.0, 0.0), -I]);
    let s = model! {
        var Z[2, 2]: complex;
        var x[2];
        3 * Z == rows + dense + sparse;
        x[0] * rows[0][0] + x[1] * dense[(1, 0)] == 2 + 3 * I;
        pub let blocks = [[Z, 0], [0, Z[[1], [1]].h()]];
    }?
    .solve::<PrimalDual>()?;
    near(&s.Z.to_rows().concat(), &rows.concat());
    all_close(&s.x, &[3.0, 2.0]);
    near(&s.blocks.to_rows()[2], &[0.0.into(), 0.0.into(), I]);
    Ok(())
}

#[test]
fn rounding_in_hermitian_data_adds_no_equality() -> Outcome {
    let mut a = hermitian();
    a[(0, 1)] += c(3e-16, 0.0);
    let m = model! { var H[2, 2]: hermitian; trace(a * H) == 1; }?;
    assert_eq!(m.conic_form().rows(), 1);
    Ok(())
}

#[test]
fn what_only_the_data_show_is_a_model_error() {
    let (z, skew) = ([I, I], [[I, I], [I, I]]);
    let errors = [
        (model! { var x[2]; minimize dot(z, x); }.unwrap_err(), "`re(..)`"),
        (model! { var x[2]; x <= z; }.unwrap_err(), "is complex"),
        (model! { var x[2] >= z; sum(x) == 1; }.unwrap_err(), "bounds"),
        (model! { var x; exp(I * x) <= 1; }.unwrap_err(), "in `exp(x)`"),
        (model! { var H[2, 2]: hermitian; H >> skew; }.unwrap_err(), "not Hermitian"),
        (model! { var w[2]: complex; quad_form(w, skew) <= 1; }.unwrap_err(), "not Hermitian"),
        (model! { var w: complex; w == [c(0.0, f64::NAN)]; }.unwrap_err(), "NaN"),
        (model! { var x; I * abs(x) == 1; }.unwrap_err(), "not convex"),
    ];
    for (error, words) in errors {
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_builder_reads_complex_values() -> Outcome {
    let mut builder = Builder::new();
    let (z, p) =
        (builder.variable("z", Layout::ComplexScalar), builder.parameter("p", Layout::ComplexScalar, 0));
    builder.minimize(atoms::abs(&z));
    let fixed = builder.constrain(&z, Relation::Equal, &p);
    let mut model = builder.build()?;
    model.set(&p, c(3.0, 4.0))?;
    let s = model.solve::<PrimalDual>()?;
    near(s.complex_value(&(I * &z))?.as_slice(), &[c(-4.0, 3.0)]);
    near(s.complex_shadow_price(fixed)?.as_slice(), &[c(0.6, 0.8)]);
    near(s.complex_dual(fixed)?.as_slice(), &[c(-0.6, -0.8)]);
    assert!(s.value(&z).is_err() && s.dual(fixed).is_err());
    Ok(())
}

#[test]
fn the_new_words_are_still_the_users() -> Outcome {
    struct Beam(f64);
    impl Beam {
        fn h(&self) -> f64 {
            self.0
        }
    }
    fn re(x: f64) -> f64 {
        2.0 * x
    }
    let (gradient, beam, poly, conj) = (|x: f64| x + 1.0, Beam(3.0), [1.0], 4.0);
    let s = model! {
        var im, complex, sos;
        poly[0] * im == re(1.0) + gradient(1.0);
        hermitian: complex == beam.h() + conj;
        sos == im;
    }?
    .solve::<PrimalDual>()?;
    all_close(&[s.im, s.complex, s.sos, s.dual().hermitian], &[4.0, 7.0, 4.0, 0.0]);
    Ok(())
}
