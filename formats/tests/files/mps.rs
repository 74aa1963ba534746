use dikin_core::{Cone, Sense};

use crate::*;

/// The columns x and y and the row r of the given type, then more sections from line 8.
fn file(row_type: &str, sections: &str) -> String {
    format!("NAME\nROWS\n N cost\n {row_type} r\nCOLUMNS\n x cost 1 r 1\n y r 2\n{sections}\nENDATA\n")
}

#[test]
fn the_form_has_the_files_names_and_no_rows_for_infinite_sides() {
    let problem = read(PLAN_MPS);
    let form = problem.form();
    assert_eq!((problem.name(), problem.variables(), problem.constraints()), ("plan", 3, 3));
    assert_eq!(form.cones(), [Cone::Nonnegative(8)]);
    let names: Vec<_> = (0..8).map(|row| form.row_name(row)).collect();
    assert_eq!(
        names,
        ["wood", "orders", "mix", "mix", "chairs >= 0", "tables >= 0", "desks <= 6.5", "desks >= 2"]
    );
    assert_eq!(form.variable_name(2).unwrap(), "desks");
    assert_eq!(form.objective_at(&[7.5, 3.0, 2.0]), 41.5);
}

#[test]
fn the_sense_stands_on_one_line_or_two() {
    for sense in ["OBJSENSE MAX", "OBJSENSE\n  MAXIMIZE", "objsense\nmax", "OBJSENSE\tMAX"] {
        let problem = read(PLAN_MPS.replace("OBJSENSE\n    MAX", sense));
        assert_eq!(problem.form().sense(), Sense::Maximize, "{sense}");
    }
    assert_refused(PLAN_MPS.replace("    MAX", "    MOST"), 4, "MIN or MAX");
}

#[test]
fn ranges_of_both_signs() {
    for (row_type, range, lower, upper) in
        [("E", 2, 5, 7), ("E", -2, 3, 5), ("L", 2, 3, 5), ("L", -2, 3, 5), ("G", 2, 5, 7), ("G", -2, 5, 7)]
    {
        let problem = read(file(row_type, &format!("RHS\n B r 5\nRANGES\n R r {range}")));
        assert_states(
            &problem,
            &[&format!("r: 1 x + 2 y >= {lower}"), &format!("r_upper: 1 x + 2 y <= {upper}")],
        );
    }
    assert_states(&read(file("L", "RANGES\n R r 0")), &["r: 1 x + 2 y = 0"]);
}

#[test]
fn right_sides_need_no_set_name_and_give_the_constant() {
    assert_states(
        &read(file("L", "RHS\n r 4 cost 2.5")),
        &["objective: 1 x + 0 y - 2.5", "r: 1 x + 2 y <= 4"],
    );
}

#[test]
fn only_the_first_set_counts() {
    let problem = read(file("L", "RHS\n A r 4\n B r 9\nBOUNDS\n UP A x 1\n UP B x 2"));
    assert_states(&problem, &["r: 1 x + 2 y <= 4", "0 <= x <= 1"]);
    assert_warns(&problem, 10, "`B` is skipped");
}

#[test]
fn the_objective_is_the_first_n_row_or_the_named_one() {
    let rest = "ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n R a 3 b 4\nENDATA";
    assert_states(&read(rest), &["objective: 1 x - 3"]);
    assert_states(&read(format!("NAME\nOBJNAME\n b\n{rest}")), &["objective: 2 x - 4"]);
    assert_refused(format!("NAME\nOBJNAME c\n{rest}"), 6, "OBJNAME");
}

#[test]
fn every_bound_type() {
    for (lines, expected) in [
        ("UP B x 4", "0 <= x <= 4"),
        ("UP x 4", "0 <= x <= 4"),
        ("LO B x -1", "x >= -1"),
        ("FX B x 1.0D+3", "x = 1000"),
        ("UP B x 0", "x = 0"),
        ("FR B x", "x free"),
        ("FR x", "x free"),
        ("FR B x 0.0", "x free"),
        ("MI B x", "x free"),
        ("MI B x\n UP B x 3", "-inf <= x <= 3"),
        ("LO B x 1\n UP B x 3\n PL B x", "x >= 1"),
        ("LO B x -1e30\n UP B x 1e+30", "x free"),
        ("LO B x -Inf\n UP B x Infinity", "x free"),
        ("UP B x -2\n LO B x -5", "-5 <= x <= -2"),
        ("LO B x 0\n UP B x -2", "0 <= x <= -2"),
        ("BV B x", "0 <= x <= 1"),
        ("LI B x 2\n UI B x 7", "2 <= x <= 7"),
        ("LO B x 2\n SC B x 7", "0 <= x <= 7"),
    ] {
        let problem = relaxed(&file("L", &format!("BOUNDS\n {lines}")));
        assert_states(&problem, &[expected]);
        assert_eq!(problem.warnings(), []);
    }
}

#[test]
fn a_lone_negative_upper_bound_frees_the_lower_one() {
    let problem = read(file("L", "BOUNDS\n UP B x -2"));
    assert_states(&problem, &["-inf <= x <= -2"]);
    assert_warns(&problem, 9, "`x` has a negative upper bound");
}

#[test]
fn an_infinite_right_side_leaves_no_row() {
    assert_eq!(read(file("L", "RHS\n B r 1e30")).form().rows(), 2);
    assert_refused(file("G", "RHS\n B r 1e30"), 9, "would have to be infinite");
}

#[test]
fn fixed_files_have_names_with_spaces() {
    let problem = read(NEAREST);
    assert_eq!(problem.form().variable_name(1).unwrap(), "y axis");
    assert_eq!(problem.form().row_name(0), "the line");
    assert_eq!(problem.form().objective_at(&[2.0, -1.0]), -3.0);
    assert_refused(NEAREST.replace("-3.0", "-3,0"), 7, "comma");
}

#[test]
fn free_data_may_start_in_the_first_column_and_end_in_a_comment() {
    let text =
        "NAME\nROWS\nN cost\nL RHS\nCOLUMNS\nROWS cost 1 RHS 2\nRHS\nRHS RHS 3 $ a long remark on it\nENDATA";
    assert_states(&read(text), &["RHS: 2 ROWS <= 3"]);
}

#[test]
fn quadobj_holds_one_triangle_and_qmatrix_both() {
    let expected = "objective: 1 x + 0 y + [ 2 x ^2 + 6 x * y ] / 2";
    for section in [
        "QUADOBJ\n x x 2\n x y 3",
        "QUADOBJ\n x x 2\n y x 3",
        "QSECTION cost\n x x 2 y 3",
        "QMATRIX\n x x 2\n x y 3\n y x 3",
    ] {
        assert_states(&read(file("L", section)), &[expected]);
    }
    assert_refused(file("L", "QUADOBJ\n x y 3\n y x 3"), 10, "repeats one on line 9");
    assert_refused(file("L", "QMATRIX\n x y 3"), 9, "mirror image is 0");
}

#[test]
fn integers_are_kept_unless_relaxed() {
    let marked = file("L", " M 'MARKER' 'INTORG'\n crews r 1\n M 'MARKER' 'INTEND'\n z r 1");
    assert_eq!((read(&marked).form().integers(), relaxed(&marked).form().integers()), (&[2][..], &[][..]));
    assert_states(&relaxed(&marked), &["0 <= crews <= 1", "r: 1 x + 2 y + 1 crews + 1 z <= 0"]);
    for bound in ["BV B y", "LI B y 1", "UI B y 4", "SI B y 4"] {
        assert_eq!(read(file("L", &format!("BOUNDS\n {bound}"))).form().integers(), [1]);
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    assert_refused(file("X", ""), 4, "not a row type");
    assert_refused(file("L", " x r 5"), 8, "repeats one on line 6");
    assert_refused(file("L", " z s 5"), 8, "`s` is not in ROWS");
    assert_refused(file("L", " z r nan"), 8, "not a number");
    assert_refused(file("L", " z r 1e999"), 8, "not finite");
    assert_refused(file("L", "RHS\n B r 1,5"), 9, "comma");
    assert_refused(file("L", "RHS\n B r 1\n B r 2"), 10, "second value");
    assert_refused(file("L", "BOUNDS\n UP B z 1"), 9, "`z` is not in COLUMNS");
    assert_refused(file("L", "BOUNDS\n UP B x"), 9, "a number is missing");
    assert_refused(PLAN_MPS.replace("ENDATA\n", ""), 24, "cut off");
}

#[test]
fn pulps_comment_gives_the_sense_unless_a_section_does() {
    let problem = read(format!("*SENSE:Maximize\n{}", file("L", "")));
    assert_eq!(problem.form().sense(), Sense::Maximize);
    assert_warns(&problem, 1, "maximised");
    assert_eq!(read(format!("*SENSE:Minimize\n{}", file("L", ""))).warnings(), []);
    let both = read(format!("*SENSE:Minimize\n{PLAN_MPS}"));
    assert_same(&both, &read(PLAN_MPS));
    assert_warns(&both, 1, "contradicts");
}

#[test]
fn glpk_means_the_other_sign_by_the_objectives_right_side() {
    let header =
        "* Problem: p\n* Class: LP\n* Rows: 1\n* Columns: 2\n* Non-zeros: 2\n* Format: Free MPS\n*\n";
    let problem = read(format!("{header}{}", file("L", "RHS\n B cost 3")));
    assert_eq!(problem.form().offset(), 3.0);
    assert_warns(&problem, 6, "is its constant");
    assert_warns(&problem, 6, "does not write the objective's sense");
}

#[test]
fn a_column_may_first_appear_in_bounds_if_a_later_section_uses_it() {
    let problem = read(file("L", "BOUNDS\n FR B z\nQUADOBJ\n z z 2"));
    assert_states(&problem, &["objective: 1 x + 0 y + 0 z + [ 2 z ^2 ] / 2", "z free"]);
    let or_tools = format!("* Generated by MPModelProtoExporter\n{}", file("L", "BOUNDS\n FR B z"));
    assert_states(&read(or_tools), &["z free"]);
}

#[test]
fn an_unknown_section_gets_the_nearest_known_one() {
    for (old, new, line, hint) in [
        ("OBJSENSE", "SENSE", 3, "OBJSENSE"),
        ("OBJSENSE\n   ", "OBJSENCE", 3, "OBJSENSE"),
        ("ROWS", "ROW", 5, "ROWS"),
        ("BOUNDS", "BOUDNS", 22, "BOUNDS"),
        ("BOUNDS", "  Bound", 22, "BOUNDS"),
        ("BOUNDS", "QCMATRX wood", 22, "QCMATRIX"),
    ] {
        assert_refused(PLAN_MPS.replace(old, new), line, &format!("the nearest one is `{hint}`"));
    }
}

#[test]
fn no_text_is_dropped() {
    assert_refused(file("L", "ENDATA\n* a comment\nRHS"), 10, "`RHS` follows the ENDATA on line 8");
    assert_refused(file("L", "RANGES r"), 8, "`r` follows it");
    assert_refused(file("L", "BOUNDS\n FR B x y"), 9, "`y` is not a number");
    assert_refused(file("L", "OBJSENSE MAX\nOBJSENSE MIN"), 9, "contradicts");
    let line = NEAREST.lines().nth(6).unwrap();
    assert_same(&read(NEAREST.replace(line, &format!("{line:72}CARD0007"))), &read(NEAREST));
    assert_refused(NEAREST.replace(line, &format!("{line:72}a row 1")), 7, "columns of fixed MPS");
    assert_warns(&read(file("N", "")), 4, "`r` is not the objective");
    assert_warns(&read(file("L", "") + "IMPORTANCES\nx 2\n"), 10, "not used");
}

#[test]
fn when_both_readings_fail_the_fault_is_the_real_one() {
    let aligned = "NAME\nROWS\n N  cost\n G  need\nCOLUMNS\n    x         need      1\n";
    let free = " a_long_name cost 1\n another_long_name cost 1\nENDATA\n";
    assert_refused(format!("{aligned}    x         need      2\n{free}"), 7, "repeats one on line 6");
    assert_refused(format!("{aligned}    y z       need      2\n{free}"), 7, "found `y z need 2`");
    let line = NEAREST.lines().nth(6).unwrap();
    assert_refused(NEAREST.replace(line, &format!("{line}\n{line}")), 8, "repeats one on line 7");
}
