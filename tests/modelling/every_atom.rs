//! Walks the table of atoms, so that a new one is tested before anyone writes a case for it.

use dikin::__private::apply;
use dikin_rules::{Atom, Curvature, Role};

use super::*;

/// Inside every atom's domain: positive entries, and a positive definite matrix.
fn points() -> [Matrix; 3] {
    [Matrix::from([[0.7], [1.9]]), Matrix::from([[2.0, 0.5], [0.5, 1.0]]), Matrix::from([[1.3]])]
}

/// The atom with `first` in its first place, and the first data that fit in the others.
fn call(atom: Atom, first: &Expr, count: usize) -> Option<Expr> {
    let with = |other: Matrix| {
        let argument = |index| match atom.role(index) {
            Role::Expression if index == 0 => first.clone(),
            Role::Expression => Expr::new(&other),
            Role::Constant => Expr::new(1.5),
            Role::Size => Expr::new(if index == 1 && atom != Atom::Reshape { 1 } else { 2 }),
        };
        apply(atom, &(0..count).map(argument).collect::<Vec<_>>())
    };
    points().into_iter().map(with).find(|value| value.error().is_none())
}

#[test]
fn each_atoms_lowering_agrees_with_its_value() {
    for &atom in Atom::ALL {
        let mut tried = 0;
        for (point, count) in points().iter().flat_map(|point| atom.arity().take(2).map(move |n| (point, n)))
        {
            let Some(constant) = call(atom, &Expr::new(point), count) else { continue };
            let (what, expected) = (format!("{atom} of {count} at {point}"), entries(sum(constant))[(0, 0)]);
            let mut b = Builder::new();
            let x = b.variable("x", Layout::Matrix(point.nrows(), point.ncols()));
            b.constrain(&x, Equal, point);
            let (value, bound) = (sum(call(atom, &x, count).expect(&what)), scalar(&mut b));
            if atom.composition(1.5).is_some_and(|rule| rule.curvature == Curvature::Concave) {
                b.constrain(&value, AtLeast, &bound);
                b.maximize(&bound);
            } else {
                b.constrain(&value, AtMost, &bound);
                b.minimize(&bound);
            }
            let solution = solved(b);
            assert_near(solution.objective(), expected, 1e-6, &what);
            assert_near(solution.value(&value).unwrap()[(0, 0)], expected, 1e-6, &what);
            tried += 1;
        }
        assert!(tried > 0, "no point suits {atom}");
    }
}
