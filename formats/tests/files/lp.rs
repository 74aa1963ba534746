use crate::*;

/// The constraints start on line 4.
fn file(constraints: &str) -> String {
    format!("Minimize\n x + y\nSubject To\n{constraints}\nEnd\n")
}

#[test]
fn the_sample_is_the_same_problem_as_in_mps() {
    assert_same(&read(PLAN_LP), &read(PLAN_MPS));
    assert_eq!(read(PLAN_LP).name(), "plan");
}

#[test]
fn every_spelling_of_the_keywords() {
    for opening in ["such that", "ST", "s.t.", "st.", "subject\tto"] {
        assert_same(&read(PLAN_LP.replace("Subject To", opening)), &read(PLAN_LP));
    }
    assert_states(&read("max -x st -x <= 2 end"), &["Maximize", "objective: - 1 x", "c1: - 1 x <= 2"]);
    assert_states(&read("min\nst\nx >= 2\nend"), &["objective: 0 x", "c1: 1 x >= 2"]);
    assert_states(&read("min\nobj: x + 3\nbounds\nx >= 2\nend"), &["objective: 1 x + 3", "x >= 2"]);
}

#[test]
fn constraints_in_all_their_forms() {
    for (constraint, expected) in [
        ("a: 3x+2.5e-1y=<4", "a: 3 x + 0.25 y <= 4"),
        ("a : x - - y => -4 \\ a comment", "a: 1 x + 1 y >= -4"),
        ("x\n + x\n - .5 y\n <\n 1e3", "c1: 2 x - 0.5 y <= 1000"),
        ("a: 2 * x + 3 = 5", "a: 2 x = 2"),
        ("a: -1 >= x + y >= -5", "a_upper: 1 x + 1 y <= -1"),
        ("a: -inf <= 2 x <= 5", "a: 2 x <= 5"),
        ("a: 0 >= 3", "a: 0 x >= 3"),
        ("a: x >= 1 b: y >= 2", "b: 1 y >= 2"),
        ("end: bin + flow[1,-2] + 2 e1 > 1", "_end: 1 _bin + 1 flow(1,%2D2) + 2 _e1 >= 1"),
    ] {
        assert_states(&read(file(constraint)), &[expected]);
    }
}

#[test]
fn bounds_in_all_their_forms() {
    for (bound, expected) in [
        ("x <= 4", "0 <= x <= 4"),
        ("4 >= x", "0 <= x <= 4"),
        ("-3 <= x", "x >= -3"),
        ("x = 2", "x = 2"),
        ("x Free", "x free"),
        ("-INFINITY <= x <= +inf", "x free"),
        ("x >= -1e30\n x <= 1", "-inf <= x <= 1"),
        ("1 <= new <= 2", "1 <= new <= 2"),
    ] {
        assert_states(&read(file(&format!("Bounds\n{bound}"))), &[expected]);
    }
    let crossed = read(file("Bounds\n x <= -1"));
    assert_states(&crossed, &["0 <= x <= -1"]);
    assert_warns(&crossed, 5, "stays 0");
}

#[test]
fn a_quadratic_objective_is_halved() {
    let problem = read("min\n -3 x + [ 2 x^2 + 2 x * y + 2 y ^ 2 ]/2 + 1\nend");
    assert_eq!(problem.form().objective_at(&[2.0, -1.0]), -2.0);
    assert_eq!(read("max\n - [ x*x ] / 2\nend").form().objective_at(&[4.0]), -8.0);
    assert_refused("min\n [ x^2 ] + y\nend", 2, "/ 2");
    assert_refused("min\n [ x^3 ] / 2\nend", 2, "x ^ 2");
}

#[test]
fn integers_are_kept_unless_relaxed() {
    for section in ["Generals", "Binary", "integers"] {
        assert_eq!(read(file(&format!("{section}\n y"))).form().integers(), [1]);
    }
    assert_warns(&read(file("Generals\n x\nBinarys\n y")), 6, "not as the section `Binary`");
    let text = file("Bounds\n 2 <= x <= 5\nBinaries\n y\nSemis\n x\nGeneral");
    assert_states(&relaxed(&text), &["0 <= x <= 5", "0 <= y <= 1"]);
}

#[test]
fn faults_name_their_line_and_cause() {
    assert_refused(file("1,5 x <= 2"), 4, "comma");
    assert_refused(file("x <= 2,5"), 4, "comma");
    assert_refused(file("x >= 2 y\n x <= 4"), 4, "`y` follows it");
    assert_refused(file("x >= y"), 4, "expected a number");
    assert_refused(file("x y <= 1"), 4, "found `y`");
    assert_refused(file("1 <= x >= 0"), 4, "both");
    assert_refused(file("x >= 1\nBonds\n x <= 4"), 5, "the nearest one is `Bounds`");
    assert_refused(file("General Constraints\n g: x = MAX ( y , 1 )"), 4, "is not read");
    assert_refused(file("x + nan y <= 0"), 4, "finite number");
    assert_refused(file("x + −3 <= 0"), 4, "typeset");
    assert_refused("max: 3 x;", 1, "lp_solve");
    assert_refused(PLAN_LP.replace("End\n", ""), 10, "cut off");
}

#[test]
fn no_text_after_the_end_is_dropped() {
    assert_refused(file("x >= 1\nEnd\n y >= 2"), 5, "`y` follows it on line 6");
    assert_refused("Minimize\n end + x\nEnd", 2, "`end` ends the problem");
    assert_same(&read(format!("{PLAN_LP}\\ a comment\n")), &read(PLAN_LP));
}

#[test]
fn a_variable_named_like_a_section_is_listed_or_refused() {
    let with = |lists: &str| format!("Minimize\n obj: end + bin + z\n{lists}\nEnd\n");
    for (lists, integers, rows) in [
        ("Generals\nend\nz", &[0, 2][..], 3),
        ("Generals\n bin\n z", &[1, 2], 3),
        ("Generals\nz bin", &[1, 2], 3),
        ("gen\n z\nbin\n bin", &[1, 2], 4),
        ("gen\nbin\n z", &[2], 4),
    ] {
        let problem = read(with(lists));
        assert_eq!((problem.form().integers(), problem.form().rows()), (integers, rows), "{lists}");
    }
    assert_refused(with("Generals\nbin\nz"), 4, "`bin` is both a variable and a section");
}

#[test]
fn glpks_constant_is_in_a_comment() {
    let problem =
        read("Maximize\n obj: + x\n\\* constant term = -2.5 *\\\n\nSubject To\n r: + x <= 1\nEnd\n");
    assert_eq!(problem.form().objective_at(&[1.0]), -1.5);
    assert_warns(&problem, 3, "GLPK");
}

#[test]
fn cbc_and_or_tools_have_their_own_ways_to_give_only_an_upper_bound() {
    let cbc = read(file("Bounds\nx <= 4\n x Free"));
    let or_tools = read(format!("\\ Generated by MPModelProtoExporter\n{}", file("Bounds\n x <= 4")));
    for problem in [cbc, or_tools] {
        assert_states(&problem, &["-inf <= x <= 4"]);
        assert_warns(&problem, 6, "lower bound");
    }
}
