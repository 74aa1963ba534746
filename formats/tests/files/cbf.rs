use std::f64::consts::SQRT_2;

use dikin_core::Cone;

use crate::*;

#[test]
fn cones_keep_their_meaning() {
    let problem = read(CONES);
    let form = problem.form();
    let cones = [Cone::SecondOrder(3), Cone::RotatedSecondOrder(3), Cone::Exponential, Cone::Power(0.25)];
    assert_eq!(form.cones()[1..], cones);
    let x = [5.0, 8.0, 1.5, 16.0];
    assert_eq!(slack(form, &x), [16.0, 5.0, 3.0, 4.0, 8.0, 1.0, 4.0, 0.0, 1.0, 1.5, 16.0, 1.0, 2.0]);
    assert_eq!(form.objective_at(&x), 31.0);
}

#[test]
fn matrix_variables_follow_the_scalar_ones() {
    let problem = read(MATRICES);
    let form = problem.form();
    assert_eq!((problem.variables(), form.variables()), (1, 4));
    assert_eq!(form.variable_name(2).unwrap(), "X0[0,1]");
    assert_eq!([form.row_name(1), form.row_name(6)], ["X0 >> 0", "lmi0"]);
    let x = [2.25, 0.5, -0.5, 0.5];
    assert_eq!(form.objective_at(&x), 3.25);
    assert_eq!(slack(form, &x), [0.0, 0.5, -0.5 * SQRT_2, 0.5, 2.25, 1.5 * SQRT_2, 1.0]);
    assert_same(&read(MATRICES.replace("0 1 0 1.5", "0 0 1 1.5")), &problem);
}

#[test]
fn values_are_those_of_the_files_constraints() {
    let text =
        "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n3 1\nEXP* 3\nACOORD\n1\n1 0 2\nBCOORD\n2\n0 7\n2 -1\n";
    let values: Vec<_> =
        read(text).constraint_values(&[2.0], &[1.0, 2.0, 4.0]).map(|row| (row.value, row.dual)).collect();
    assert_eq!(values, [(7.0, 4.0), (4.0, -1.0), (-1.0, -1.0)]);
}

#[test]
fn repeats_add_up_and_changes_are_skipped_with_warnings() {
    let problem = read(CONES.replace("4\n0 1.0\n", "5\n0 0.25\n0 0.75\n") + "\nCHANGE\n\nOBJBCOORD\n9\n");
    assert_same(&problem, &read(CONES));
    assert_warns(&problem, 30, "repeats one on line 29");
    assert_warns(&problem, 55, "only the first problem");
}

#[test]
fn integers_are_kept_unless_relaxed() {
    let text = CONES.replace("\nCON\n", "INT\n1\n2\nCON\n");
    assert_eq!(read(&text).form().integers(), [2]);
    assert_same(&relaxed(&text), &read(CONES));
}

#[test]
fn faults_name_their_line_and_cause() {
    assert_refused(CONES.replace("VER\n3", "VER\n9"), 4, "version 9");
    assert_refused(CONES.replace("F 3", "F 2"), 18, "declares 4 variables, but its cones hold 3");
    assert_refused(CONES.replace("EXP 3", "EXP 4"), 24, "cannot have 4 entries");
    assert_refused(CONES.replace("@0", "@1"), 25, "no power cone `1`");
    assert_refused(CONES.replace("9 3 1.0", "9 4 1.0"), 42, "numbered from 0 to 3");
    assert_refused(CONES.replace("\n0.5", "\n0,5"), 35, "comma");
    assert_refused(CONES.replace("BCOORD\n7", "BCOORD\n8"), 52, "cut off");
    assert_refused(CONES.replace("BCOORD\n7", "BCOORD\n6"), 52, "more lines than it declares");
    assert_refused(MATRICES.replace("0 1 1 1.0\n\nBCOORD", "0 2 1 1.0\n\nBCOORD"), 38, "no row `2`");
    assert_refused(CONES.replace("\nACOORD", "\nACORD"), 37, "the nearest one is `ACOORD`");
    assert_warns(&read(CONES.trim_end()), 52, "cut off");
}

#[test]
fn huge_headers_are_refused_before_anything_is_allocated() {
    let header = |section: &str| format!("VER\n3\nOBJSENSE\nMIN\n{section}\n");
    assert_refused(header("VAR\n1000000000000 1\nF 1000000000000"), 6, "over the limit");
    assert_refused(header("PSDVAR\n1\n1000000"), 7, "over the limit");
    assert_refused(header("PSDCON\n1\n99999999999999999999999"), 7, "over the limit");
    assert_refused(header("ACOORD\n1000000000000"), 6, "cut off");
    assert_refused(header("POWCONES\n1 1\n1000000000000"), 7, "cut off");
}
