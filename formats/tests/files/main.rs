//! The readers and the writers against the rules of their formats.

mod cbf;
mod discrete;
mod fuzz;
mod lp;
mod mps;
mod quadratic;
mod sdpa;
mod source;
mod writing;

use dikin_core::{Cone, ConicForm};
use dikin_formats::{Format, Problem, Reader};

const FORMATS: [Format; 4] = [Format::Mps, Format::Lp, Format::Cbf, Format::Sdpa];

const PLAN_MPS: &str = include_str!("../../samples/plan.mps");
const PLAN_LP: &str = include_str!("../../samples/plan.lp");
const NEAREST: &str = include_str!("../../samples/nearest.qps");
const CONES: &str = include_str!("../../samples/cones.cbf");
const MATRICES: &str = include_str!("../../samples/matrices.cbf");
const BLOCKS: &str = include_str!("../../samples/blocks.dat-s");
const DISC: &str = include_str!("../../samples/disc.mps");
const CHOICES: &str = include_str!("../../samples/choices.lp");
const SAMPLES: [&str; 8] = [PLAN_MPS, PLAN_LP, NEAREST, DISC, CHOICES, CONES, MATRICES, BLOCKS];

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> Problem {
    Reader::default().read_from(text.as_ref()).unwrap()
}

#[track_caller]
fn relaxed(text: &str) -> Problem {
    Reader::default().relax(true).read_from(text.as_bytes()).unwrap()
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, line: impl Into<Option<usize>>, cause: &str) {
    let error = Reader::default().read_from(text.as_ref()).unwrap_err();
    assert!(error.line() == line.into() && error.to_string().contains(cause), "{error}");
}

#[track_caller]
fn assert_warns(problem: &Problem, line: usize, cause: &str) {
    let found = problem.warnings().iter().any(|each| each.line() == line && each.to_string().contains(cause));
    assert!(found, "{:?}", problem.warnings());
}

#[track_caller]
fn written(problem: &Problem, format: Format) -> String {
    let mut bytes = Vec::new();
    problem.write_to(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Checks that the problem, as an LP file states it, has these lines.
#[track_caller]
fn assert_states(problem: &Problem, lines: &[&str]) {
    let text = written(problem, Format::Lp);
    for line in lines {
        assert!(text.lines().any(|found| found.trim() == *line), "no `{line}` in\n{text}");
    }
}

#[track_caller]
fn assert_same(left: &Problem, right: &Problem) {
    let numbers = |problem: &Problem| {
        let form = problem.form();
        let objective = (form.sense(), form.p().clone(), form.c().to_vec(), form.offset());
        (objective, form.a().clone(), form.b().to_vec(), form.cones().to_vec(), form.integers().to_vec())
    };
    assert_eq!(numbers(left), numbers(right));
}

/// b − Ax.
fn slack(form: &ConicForm, x: &[f64]) -> Vec<f64> {
    let mut slack = form.b().to_vec();
    form.a().entries().for_each(|(i, j, a)| slack[i] -= a * x[j]);
    slack
}

/// Whether a point lies in the cones of a form, which are linear or second-order.
fn holds(form: &ConicForm, x: &[f64]) -> bool {
    let slack = slack(form, x);
    let squares = |tail: &[f64]| tail.iter().map(|s| s * s).sum::<f64>();
    form.blocks().all(|(cone, rows)| match (cone, &slack[rows]) {
        (Cone::Zero(_), slack) => slack.iter().all(|&s| s == 0.0),
        (Cone::Nonnegative(_), slack) => slack.iter().all(|&s| s >= 0.0),
        (Cone::SecondOrder(_), [t, tail @ ..]) => squares(tail).sqrt() <= *t,
        (Cone::RotatedSecondOrder(_), [u, v, tail @ ..]) => u.min(*v) >= 0.0 && squares(tail) <= 2.0 * u * v,
        _ => panic!("{cone:?}"),
    })
}
