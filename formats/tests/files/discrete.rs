//! Integers, semi-continuous variables, special ordered sets and indicator constraints.

use dikin_formats::ReadErrorKind;

use crate::*;

/// The variables are a, b, c and the binary y. The parts start on line 10.
fn file(parts: &str) -> String {
    format!(
        "min\n 0 a + 0 b + 0 c + 0 y\nbounds\n -2 <= a <= 3\n -1 <= b <= 2\n c free\nbinary\n y\nst\n{parts}\nend\n"
    )
}

/// Whether some values of the binaries behind the file's variables make the point feasible.
fn admits(form: &ConicForm, point: [f64; 4]) -> bool {
    let helpers = form.variables() - 4;
    assert!((4..form.variables()).all(|j| form.integers().contains(&j)));
    (0..1u32 << helpers).any(|bits| {
        let values = (0..helpers).map(|k| f64::from(bits >> k & 1));
        holds(form, &point.into_iter().chain(values).collect::<Vec<_>>())
    })
}

#[test]
fn binaries_and_rows_admit_exactly_the_points_that_the_file_does() {
    type Meaning = fn([f64; 4]) -> bool;
    let cases: [(&str, Meaning); 9] = [
        ("y = 1 -> a + b <= 1", |[a, b, _, y]| y == 0.0 || a + b <= 1.0),
        ("y = 0 -> a - 2 b = 1", |[a, b, _, y]| y == 1.0 || a - 2.0 * b == 1.0),
        ("y = 1 -> 1 <= a + y <= 2", |[a, _, _, y]| y == 0.0 || (0.0..=1.0).contains(&a)),
        ("y = 0 -> c >= 1\n c - a >= 0", |[a, _, c, y]| c >= a && (y == 1.0 || c >= 1.0)),
        ("bounds\n 2 <= c <= 3\nsemis\n c", |[_, _, c, _]| c == 0.0 || (2.0..=3.0).contains(&c)),
        ("semis\n c a\nbounds\n -3 <= c <= -2", |[_, _, c, _]| c == 0.0 || (-3.0..=-2.0).contains(&c)),
        ("c + b <= 2\nbounds\n c >= 2\nsemis\n c", |[_, b, c, _]| c + b <= 2.0 && (c == 0.0 || c >= 2.0)),
        ("sos\n S1:: a:1 b:2 y:3", |[a, b, _, y]| [a, b, y].iter().filter(|&&x| x != 0.0).count() <= 1),
        ("sos\n s: S2:: y:2 a:3 b:-1", |[a, b, ..]| a == 0.0 || b == 0.0),
    ];
    for (parts, meaning) in cases {
        let problem = read(file(parts));
        let copies = FORMATS.map(|format| read(written(&problem, format)));
        for k in 0..6 * 4 * 9 * 2 {
            let point = [k % 6 - 2, k / 6 % 4 - 1, k / 24 % 9 - 4, k / 216].map(f64::from);
            for problem in copies.iter().chain([&problem]) {
                assert_eq!(admits(problem.form(), point), meaning(point), "{parts} at {point:?}");
            }
        }
    }
}

#[test]
fn a_missing_bound_is_refused_with_its_variable_and_line() {
    for (parts, line) in
        [("a <= 9\n y = 1 -> a + c <= 1", 11), ("bounds\n c >= 1\nsemi\n c", 13), ("sos\n S1:: a:1 c:2", 11)]
    {
        let error = Reader::default().read_from(file(parts).as_bytes()).unwrap_err();
        assert!(matches!(error.kind(), ReadErrorKind::Integer(name) if name == "c"), "{error}");
        assert_eq!(error.line(), Some(line));
        assert_eq!(relaxed(&file(parts)).form().variables(), 4);
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    assert_refused(file("a = 1 -> b <= 0"), 10, "`a` switches a constraint, so it must be binary");
    assert_refused(file("y = 2 -> b <= 0"), 10, "0 or 1");
    assert_refused(file("y >= 1 -> b <= 0"), 10, "is written `b = 1 ->");
    assert_refused(file("y = 1 -> [ b^2 ] <= 1"), 10, "must be linear");
    assert_refused(file("sos\n s: S2:: a:1 b:1 y:2"), 11, "equal weights");
    assert_refused(file("sos\n s: S1:: a:1 a:2"), 11, "holds `a` twice");
    assert_refused(file("sos\n a:1"), 11, "a set is written");
}

#[test]
fn the_relaxation_drops_every_discrete_demand() {
    let problem = relaxed(CHOICES);
    assert_eq!((problem.form().integers(), problem.form().variables()), (&[][..], 6));
    assert_states(&problem, &["0 <= oven <= 4", "0 <= open <= 1"]);
    assert!(holds(problem.form(), &[0.5, 1.0, 2.0, 1.0, 5.0, 0.0]));
    assert_warns(&problem, 7, "no indicator");
    assert_warns(&problem, 20, "no special ordered sets");
}

#[test]
fn mps_and_lp_keep_each_part_as_what_it_is() {
    let through_mps = read(written(&read(CHOICES), Format::Mps));
    assert_same(&through_mps, &read(CHOICES));
    assert_states(
        &through_mps,
        &[
            "closed: open = 0 -> 1 a + 1 b + 1 c <= 1",
            "3 <= oven <= 4",
            "Semi-Continuous",
            "line: S2:: a:1 b:2 c:3",
        ],
    );
    let closed = through_mps.constraint_values(&[0.0, 0.0, 1.0, 1.0, 5.0, 1.0], &[]).nth(1).unwrap();
    assert_eq!((&*closed.name, closed.value), ("closed", 7.0));
}

#[test]
fn every_spelling_of_a_set_in_mps() {
    let mps = written(&read(CHOICES), Format::Mps);
    let (start, end) = (mps.find("SOS\n").unwrap(), mps.find("INDICATORS").unwrap());
    for set in [
        "SOS\n S2 SOS line 1\n  line a 5\n  line c 7\n  line b 6\n",
        "SOS\n S2 line 4\n  a:1\n  b:2\n  c:3\n",
        "SETS\n S2\n  a\n  b\n  c\n",
    ] {
        assert_same(&read(format!("{}{set}{}", &mps[..start], &mps[end..])), &read(CHOICES));
    }
}

#[test]
fn an_integer_without_an_upper_bound_is_not_written_as_a_binary() {
    let problem = read("min x + y\nbounds\n y free\ngeneral\n x y\nend");
    for format in [Format::Mps, Format::Lp, Format::Cbf] {
        let back = read(written(&Problem::from(problem.form().clone()), format));
        assert!(back.form().integers() == [0, 1] && holds(back.form(), &[7.0, -7.0]), "{format}");
    }
}
