//! What only the data decide is an error with its place, and never a panic.

use dikin::ModelErrorKind::*;
use dikin::Set;

use super::*;

/// Using `function` of a vector of 3 as the smaller side of an inequality fails with these words.
#[track_caller]
fn refused(kind: ModelErrorKind, words: &str, function: impl Fn(&Expr) -> Expr) {
    let error = built(|b| {
        let x = vector(b, 3);
        b.constrain(function(&x), AtMost, 1);
    });
    let error = error.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "{error}");
    assert_eq!(error.file(), Some(file!()));
}

#[test]
fn shapes_and_indices() {
    refused(Shape, "a vector of 3 entries and the other is a vector of 2", |x| x + [1, 2]);
    refused(Shape, "a 2×2 matrix by a vector of 3", |x| eye(2) * x);
    refused(Shape, "row 1 has length 2", |x| Expr::new(vec![vec![1, 2, 3], vec![1, 2]]) * x);
    refused(Shape, "must be square", |x| trace(x));
    refused(Shape, "cannot reshape", |x| reshape(x, 2, 2));
    refused(Shape, "block (1, 0)", |x| Expr::blocks(&[std::slice::from_ref(x), &[x.t()]]));
    refused(Index, "index 3 is out of range for a size of 3", |x| x.at(3));
    refused(Index, "index -1", |x| x.at(-1));
    refused(Index, "1..5", |x| norm2(x.at(1..=4)));
    refused(Index, "out of range", |x| x.at2(usize::MAX, 0));
}

#[test]
fn curvature() {
    refused(NotConvex, "`sqrt` is concave", |x| sqrt(x));
    refused(NotConvex, "`norm1` with a negative weight is concave", |x| -2 * norm1(x));
    refused(NotConvex, "`abs` is convex, but `log` is concave and increasing", |x| -log(abs(x)));
    refused(NotConvex, "neither convex nor concave", |x| exp(x) + log(x));
    refused(NotConvex, "quad_form", |x| x.t() * x);
    refused(NotConvex, "inv_pos", |x| 1 / x.at(0));
    refused(NotConvex, "indefinite", |x| quad_form(x, diag([1, -1, 1])));
    refused(NotConvex, "neither", |x| dot([1, -1, 1], abs(x)));
}

#[test]
fn numbers() {
    refused(NotFinite, "entry 1 of the data is NaN", |x| x + [0.0, f64::NAN, 0.0]);
    refused(NotFinite, "NaN", |x| x * f64::NAN);
    refused(NotFinite, "NaN", |x| x + INFINITY - INFINITY);
    refused(NotFinite, "infinite", |x| x * INFINITY);
    refused(NotFinite, "infinite", |x| x + INFINITY);
    refused(Domain, "divides by zero", |x| x / 0);
    refused(Domain, "`log(x)` lies outside its domain", |x| x + log(-1));
    refused(Domain, "at least 0", |x| huber(x, -1));
    refused(Domain, "without entries", |x| max(x.at(..0)));
    refused(NotSymmetric, "(0, 1) and (1, 0)", |x| quad_form(x.at(1..), [[1, 1], [0, 1]]));
}

#[test]
fn sizes_beyond_memory() {
    refused(TooLarge, "too large", |x| x + sum(ones(1 << 30, 1 << 30)));
    refused(TooLarge, "too large", |_| eye(usize::MAX));
    for layout in
        [Layout::Vector(usize::MAX), Layout::Matrix(1 << 20, 1 << 20), Layout::Psd(1 << 40, 1 << 40)]
    {
        assert_eq!(built(|b| drop(b.variable("x", layout))).unwrap_err().kind(), TooLarge);
    }
}

#[test]
fn a_matrix_inequality_must_be_symmetric() {
    let with = |corner: f64| {
        built(|b| {
            let x = scalar(b);
            let matrix = Expr::blocks(&[&[x, Expr::new(4)], &[Expr::new(corner), Expr::new(2)]]);
            b.constrain(0, Precedes, matrix);
        })
    };
    let message = with(0.0).unwrap_err().to_string();
    assert!(message.contains("(0, 1) and (1, 0)") && message.contains("sym(..)"), "{message}");
    with(4.0 + 1e-12).unwrap();
    let scalar_side = built(|b| {
        let x = b.variable("X", Layout::Symmetric(2, 2));
        b.constrain(x, Succeeds, 1);
    });
    assert!(scalar_side.unwrap_err().to_string().contains("eye(n)"));
}

#[test]
fn misuse() {
    let mut other = Builder::new();
    let foreign = scalar(&mut other);
    refused(Misuse, "another model", |x| x + &foreign);
    refused(Misuse, "another model", |_| foreign.clone());
    assert_eq!(outcome(|_| {}).unwrap().value(&foreign).unwrap_err().kind(), Misuse);
    let twice = built(|b| (0..2).for_each(|k| b.minimize(k)));
    assert_eq!(twice.unwrap_err().kind(), Misuse);
    let exponent = built(|b| _ = b.in_cone(&[1, 1, 1].map(Expr::new), Set::Power(Expr::new(1.5))));
    assert_eq!(exponent.unwrap_err().kind(), Domain);
}

#[test]
fn the_first_fault_is_kept_with_its_line() {
    let mut b = Builder::new();
    let x = scalar(&mut b);
    b.constrain(&x, AtLeast, 1);
    let line = line!() + 1;
    b.constrain(&x, AtLeast, f64::NAN);
    b.constrain(abs(&x), Equal, 1);
    let error = b.build().unwrap_err();
    assert_eq!((error.kind(), error.line()), (NotFinite, Some(line)));
}
