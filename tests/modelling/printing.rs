//! What models, solutions and explanations say.

use super::*;

#[test]
fn a_matrix_prints_aligned() {
    let matrix = Matrix::from([[1.0, -20.5], [-1e-12, 3.0]]);
    assert_eq!(format!("{matrix:.1}"), "[  1.0  -20.5]\n[  0.0    3.0]");
    assert_eq!(Matrix::from([[2e-9]]).to_string(), "[2.000000e-9]");
}

#[test]
fn models_and_solutions_use_the_users_names() {
    let mut b = Builder::new();
    let (x, p) = (b.bounded("x", Layout::Vector(2), 0, INFINITY), b.variable("P", Layout::Psd(2, 2)));
    b.minimize(sum(&x) + trace(&p));
    b.constrain(&p, Equal, [[2, 1], [1, 2]]);
    let demand = b.constrain(&x, AtLeast, [1, 2]);
    b.label("demand", demand);
    let model = b.build().unwrap();
    let text = model.to_string();
    assert!(
        text.starts_with(
            "a model whose conic form has 5 variables and 10 rows (3 zero, 4 nonnegative, 3 semi"
        )
    );
    assert!(text.contains("\n  var P[2, 2]: psd\n") && text.contains("\n  an inequality at "), "{text}");

    let text = format!("{:.1}", model.solve::<PrimalDual>().unwrap());
    assert!(text.starts_with("objective 7.0 after "), "{text}");
    let values = "\n  x = [1.0, 2.0]\n  P = [2.0  1.0]\n      [1.0  2.0]\nmultipliers\n  demand = [1.0, 1.0]";
    assert!(text.ends_with(values), "{text}");

    let form = model.conic_form();
    let names: Vec<_> = (0..5).filter_map(|j| form.variable_name(j)).collect();
    assert_eq!(names, ["x[0]", "x[1]", "P[0, 0]", "P[0, 1]", "P[1, 1]"]);
    assert!(form.row_name(1).starts_with("the lower bound of x[1] (tests"), "{}", form.row_name(1));
    assert!(form.row_name(6).starts_with("an equality, entry (0, 1) ("), "{}", form.row_name(6));
    assert!(form.row_name(9).starts_with("demand, entry 1 ("), "{}", form.row_name(9));
}
