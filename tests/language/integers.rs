//! Integer variables and indicator constraints. These tests look at the form, and solve only relaxations.

use dikin::prelude::*;
use dikin::{Builder, ConicForm, Layout, ModelErrorKind, Relation};

use crate::{Outcome, all_close, close};

model! {
    fn depot(size: f64) -> Depot {
        var open: binary;
        var stock in 0..=size;
        if open == 0 => stock <= 0;
        minimize 2 * open;
    }
}

/// The names of the form's integers.
fn integers(form: &ConicForm) -> Vec<String> {
    form.integers().iter().map(|&j| form.variable_name(j).unwrap()).collect()
}

#[test]
fn any_declaration_can_be_integer() -> Outcome {
    let (binary, integer) = (0.0, 2.5);
    let m = model! {
        var x in binary..=integer;
        var n: integer in -1..=integer;
        var open[k in ["a", "b"]]: binary <= if k == "a" { 7 } else { 0 };
        var rows[2][1]: integer >= 0 <= 1;
        var links[2, 2]: symmetric binary;
        maximize x + n + sum(open) + sum(rows) + sum(links);
    }?;
    let expected = [
        "n",
        "open[\"a\"]",
        "open[\"b\"]",
        "rows[0][0]",
        "rows[1][0]",
        "links[0, 0]",
        "links[0, 1]",
        "links[1, 1]",
    ];
    assert_eq!(integers(m.conic_form()), expected);
    let s = m.relaxed().solve::<PrimalDual>()?;
    all_close(&[s.objective(), s.n, s.open["a"], s.open["b"]], &[12.0, 2.5, 1.0, 0.0]);
    Ok(())
}

#[test]
fn a_binary_is_known_to_be_nonnegative() -> Outcome {
    let m = model! { var b: binary; var x; minimize square(b + abs(x)) - b; }?;
    close(m.relaxed().solve::<PrimalDual>()?.objective(), -0.25);
    Ok(())
}

#[test]
fn parts_and_extensions_bring_their_integers() -> Outcome {
    let mut m = model! { use depot(8.0) as north; north.stock >= 2; }?;
    close(m.relaxed().solve::<PrimalDual>()?.north.open, 0.25);
    m.extend(|b, v| {
        let rush = b.binary("rush", Layout::Scalar);
        b.constrain_if(&rush, false, &v.north.stock, Relation::AtLeast, 4);
        b.constrain(&rush, Relation::AtMost, 0);
    })?;
    assert_eq!(integers(m.conic_form()), ["north.open", "rush"]);
    close(m.relaxed().solve::<PrimalDual>()?.north.open, 0.5);
    let relaxed: RelaxedDepot = depot(1.0)?.relaxed();
    assert!(relaxed.conic_form().integers().is_empty());
    Ok(())
}

/// With the binary fixed, the relaxation is exact: off, x reaches its bounds, and on, those of the constraint.
macro_rules! reaches {
    ($low:expr, $high:expr, |$x:ident, $y:ident| $($constraint:tt)+) => {
        let mut m = model! {
            param on = 0;
            param direction = 1;
            var b: binary;
            var $x in -3..=4;
            var $y in 1..=2;
            maximize direction * $x - $y;
            b == on;
            $y == 1;
            if b == 1 => $($constraint)+;
        }?
        .relaxed();
        for (on, direction, expected) in [(0, -1, -3.0), (0, 1, 4.0), (1, -1, $low), (1, 1, $high)] {
            m.set_on(on)?;
            m.set_direction(direction)?;
            close(m.solve::<PrimalDual>()?.$x, expected);
        }
    };
}

#[test]
fn an_indicator_holds_only_where_its_binary_says() -> Outcome {
    reaches!(2.0, 2.0, |x, y| x == 2 * y);
    reaches!(-1.0, 1.0, |x, y| -1 <= x <= y);
    reaches!(-2.0, 2.0, |x, y| abs(x) + abs(y) <= 3);
    reaches!(-1.0, 1.0, |x, y| square(norm2([x, y])) + quad_form([x, y], [[2, 0], [0, 1]]) <= 5);
    reaches!(1.0, 4.0, |x, y| sqrt(x + 3) >= 2 * inv_pos(y));
    reaches!(-2.0, 4.0, |x, y| exp(-x - 2) + rel_entr(y, 1) <= 1);
    reaches!(-1.0, 1.0, |x, y| lambda_min([[y, x], [x, y]]) >= 0);
    Ok(())
}

#[test]
fn a_vector_of_binaries_switches_entry_by_entry() -> Outcome {
    let m = model! {
        var on[2]: binary;
        var x[2] >= 0;
        maximize sum(x);
        on == [1, 0];
        sum(x) <= 10;
        cap: if on == 1 => x == [3, 4];
        if on[1] == 1 => never: x[1] <= 0;
    }?;
    let s = m.relaxed().solve::<PrimalDual>()?;
    all_close(&s.x, &[3.0, 7.0]);
    close(s.dual().never, 0.0);
    Ok(())
}

#[test]
fn a_switched_equality_has_a_signed_multiplier() -> Outcome {
    let m = model! { var b: binary >= 1; var x in 0..=9; minimize 2 * x; pin: if b == 1 => x == 3; }?;
    let s = m.relaxed().solve::<PrimalDual>()?;
    all_close(&[s.dual().pin, s.shadow_price().pin], &[-2.0, 2.0]);
    Ok(())
}

#[test]
fn the_big_m_follows_the_parameters() -> Outcome {
    let m = model! {
        param top = 5;
        var b: binary <= 0;
        var x in 0..=top;
        maximize x;
        if b == 1 => x <= 1;
    }?;
    let mut live = m.relaxed().prepare(PrimalDual::default())?;
    live.set_top(500)?;
    close(live.solve()?.x, 500.0);
    let error = live.set_top(f64::INFINITY).unwrap_err();
    assert!(error.to_string().contains("`x` has no finite upper bound"), "{error}");
    close(live.solve()?.x, 500.0);
    Ok(())
}

#[test]
fn a_missing_bound_names_its_variable() {
    let errors = [
        model! { var b: binary; var x[2] <= 1; if b == 0 => x[1] >= 0; }.unwrap_err(),
        model! { var b: binary; var x[2] <= 1; x[0] >= 0; if b == 0 => norm2(x) <= 1; }.unwrap_err(),
    ];
    for error in errors {
        let is_named = error.to_string().contains("`x[1]` has no finite lower bound");
        assert!(
            error.kind() == ModelErrorKind::NotFinite && is_named && error.to_string().contains("if b == 0"),
            "{error}"
        );
    }
    let pole = model! { var b: binary; var x in -1..=1; if b == 0 => pow(x, -2) <= 4; }.unwrap_err();
    assert!(pole.to_string().contains("no finite one follows for `pow`"), "{pole}");
}

#[test]
fn only_a_binary_switches() {
    let two = 2;
    for (error, cause) in [
        (model! { var b in 0..=1; if b == 1 => b <= 0; }.unwrap_err(), "only a binary variable"),
        (model! { var b: binary; if 1 - b == 1 => b <= 0; }.unwrap_err(), "only a binary variable"),
        (model! { var n: integer in 0..=2; if n == 1 => n <= 0; }.unwrap_err(), "`n` switches a constraint"),
        (model! { var b: binary; if b == two => b <= 0; }.unwrap_err(), "0 or 1"),
    ] {
        assert!(error.kind() == ModelErrorKind::Misuse && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn the_builder_has_integers_too() -> Outcome {
    let mut b = Builder::new();
    let n = b.integer("n", Layout::Scalar, 0, 2.5);
    let open = b.keyed_binary("open", Layout::Scalar, ['a']);
    b.constrain_if(&open[&'a'], false, &n, Relation::AtMost, 0);
    b.maximize(&n - &open[&'a']);
    let model = b.build()?;
    assert_eq!(integers(model.conic_form()), ["n", "open['a']"]);
    assert!(model.to_string().contains("var n: integer"), "{model}");
    assert!(matches!(model.solve::<PrimalDual>(), Err(SolveError::Integers { .. })));
    close(model.relaxed().solve::<PrimalDual>()?.objective(), 1.5);
    Ok(())
}
