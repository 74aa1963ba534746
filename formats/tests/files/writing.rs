use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use dikin_core::{Cone, Names, SparseMatrix};

use crate::*;

fn empty_folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

#[test]
fn a_problem_comes_back_bit_for_bit_from_its_own_format() {
    for sample in [PLAN_MPS, NEAREST, DISC, CHOICES, CONES, MATRICES, BLOCKS] {
        let problem = read(sample);
        assert_same(&read(written(&problem, problem.format().unwrap())), &problem);
    }
    assert_same(&read(written(&read(NEAREST), Format::Lp)), &read(NEAREST));
    assert!(written(&read(BLOCKS.replace("-3.0", "-0.7")), Format::Sdpa).contains("0 2 1 2 -0.7\n"));
}

#[test]
fn a_format_says_what_it_cannot_hold() {
    for (sample, format, part) in [
        (CONES, Format::Mps, "MPS files cannot hold exponential cones"),
        (BLOCKS, Format::Lp, "semidefinite cones"),
        ("max [ x^2 ] / 2\nend", Format::Cbf, "a quadratic objective that is not convex"),
        ("1\n1\n-1\n1\n0 1 1 1 1e25\n1 1 1 1 1\n", Format::Mps, "take for infinity"),
    ] {
        let mut out = Vec::new();
        let error = read(sample).write_to(format, &mut out).unwrap_err();
        assert!(error.to_string().contains(part) && out.is_empty(), "{error}");
    }
}

#[derive(Debug)]
struct Awkward(Vec<String>);

impl Names for Awkward {
    fn row(&self, _: usize) -> String {
        "objective".into()
    }

    fn variable(&self, variable: usize) -> Option<String> {
        Some(self.0[variable].clone())
    }
}

#[test]
fn names_are_escaped_and_never_merged() {
    let long = "n".repeat(300);
    let names = [
        "a b", "a%20b", "a\nb", "x[1]", "x(1)", "x(1)~2", "", "_", "1", "end", "$", "*", "é", "'MARKER'",
        &long, &long,
    ];
    let n = names.len();
    let entries: Vec<_> = (0..n).flat_map(|j| [(0, j, 1.0), (1, j, j as f64 + 2.0)]).collect();
    let a = SparseMatrix::from_triplets(2, n, &entries).unwrap();
    let form = ConicForm::new(vec![1.0; n], a, vec![1.0, 2.0], vec![Cone::Nonnegative(2)]).unwrap();
    let problem = Problem::from(form.with_names(Arc::new(Awkward(names.map(String::from).into()))));
    for format in [Format::Mps, Format::Lp] {
        let back = read(written(&problem, format));
        assert_same(&back, &problem);
        let names: Vec<_> = (0..n).map(|j| back.form().variable_name(j).unwrap()).collect();
        assert_eq!(names.iter().collect::<HashSet<_>>().len(), n);
        assert_eq!([&names[0], &names[1], &names[4]], ["a%20b~2", "a%20b", "x(1)"]);
        assert_ne!(back.form().row_name(0), back.form().row_name(1));
    }
}

#[test]
fn a_forms_bounds_and_infinite_rows_are_written() {
    let a =
        SparseMatrix::from_triplets(4, 1, &[(0, 0, -1.0), (1, 0, 1.0), (2, 0, 1.0), (3, 0, 2.0)]).unwrap();
    let form = ConicForm::new(vec![1.0], a, vec![-1.0, 5.0, 4.0, f64::INFINITY], vec![Cone::Nonnegative(4)]);
    let problem = Problem::from(form.unwrap());
    assert_states(&problem, &["1 <= x(0) <= 5", "row%202: 1 x(0) <= 4", "row%203: 2 x(0) <= 1e30"]);
    assert_eq!(slack(read(written(&problem, Format::Cbf)).form(), &[2.0]), [1.0, 3.0, 2.0, 0.0]);
}

#[test]
fn files_are_written_whole_or_not_at_all() {
    let folder = empty_folder("whole");
    let path = folder.join("plan.MPS.gz");
    read(PLAN_LP).write(&path).unwrap();
    assert!(fs::read(&path).unwrap().starts_with(&[0x1f, 0x8b]));

    assert!(read(CONES).write(&path).is_err());
    assert!(read(CONES).write(folder.join("cones.txt")).is_err());
    let breaks_off =
        |out: &mut dyn std::io::Write| out.write_all(b"NAME").and(Err(std::io::Error::other("full")));
    assert!(dikin_formats::write_whole(&path, &breaks_off).is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_same(&dikin_formats::read(&path).unwrap(), &read(PLAN_MPS));
}
