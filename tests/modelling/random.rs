//! Seeded random expressions, each made three times: for the rules that the macro reads, for the run-time
//! layer, and as a plain function of the variables' values.

use std::cell::Cell;

use dikin_rules::{Atom, Facts, Operand, Place, Shape};

use super::*;

type Function = Box<dyn Fn(&Point) -> Vec<f64>>;

/// Values for the variables: a solution's, or else random ones within their bounds.
struct Point<'a> {
    solution: Option<&'a Solution>,
    /// Whether all arguments so far lay well inside their atoms' domains.
    is_interior: Cell<bool>,
}

impl<'a> Point<'a> {
    fn new(solution: Option<&'a Solution>) -> Self {
        Self { solution, is_interior: Cell::new(true) }
    }
}

fn has_interior(function: &Function) -> bool {
    fastrand::seed(0);
    (0..200).map(|_| Point::new(None)).any(|point| function(&point)[0].is_finite() && point.is_interior.get())
}

struct Sample {
    /// `None` once the rules refuse it.
    outline: Option<Operand>,
    expression: Expr,
    function: Function,
}

struct Generator {
    random: fastrand::Rng,
    builder: Builder,
    /// Pulls each variable to a point of its own, so that optima are unique and not at the bounds.
    pull: Expr,
}

type Entrywise = (Atom, fn(Expr) -> Expr, fn(f64) -> f64);
type Reduction = (Atom, fn(Expr) -> Expr, fn(&[f64]) -> f64);

const ENTRYWISE: [Entrywise; 10] = [
    (Atom::Abs, abs, f64::abs),
    (Atom::Pos, pos, |x| x.max(0.0)),
    (Atom::Neg, neg, |x| (-x).max(0.0)),
    (Atom::Square, square, |x| x * x),
    (Atom::Sqrt, sqrt, |x| x.max(0.0).sqrt()),
    (Atom::InvPos, inv_pos, f64::recip),
    (Atom::Exp, exp, f64::exp),
    (Atom::Log1p, log1p, f64::ln_1p),
    (Atom::Logistic, logistic, |x| x.exp().ln_1p()),
    (Atom::Huber, |x| huber(x, 1), |x| if x.abs() <= 1.0 { x * x } else { 2.0 * x.abs() - 1.0 }),
];

const REDUCTIONS: [Reduction; 8] = [
    (Atom::Sum, sum, |x| x.iter().sum()),
    (Atom::Max, max, |x| x.iter().copied().fold(-INFINITY, f64::max)),
    (Atom::Min, min, |x| x.iter().copied().fold(INFINITY, f64::min)),
    (Atom::Norm1, norm1, |x| x.iter().map(|x| x.abs()).sum()),
    (Atom::NormInf, norm_inf, |x| x.iter().fold(0.0, |largest, x| x.abs().max(largest))),
    (Atom::Norm2, norm2, |x| x.iter().map(|x| x * x).sum::<f64>().sqrt()),
    (Atom::SumSquares, sum_squares, |x| x.iter().map(|x| x * x).sum()),
    (Atom::LogSumExp, log_sum_exp, |x| x.iter().map(|x| x.exp()).sum::<f64>().ln()),
];

impl Generator {
    fn variable(&mut self, length: usize) -> Sample {
        let (lower, upper) = [(0.2, 1.0), (-0.8, 0.0), (-0.7, 1.0)][self.random.usize(..3)];
        let x = self.builder.bounded("x", Layout::Vector(length), lower, upper);
        let target: Vec<_> = (0..length).map(|_| lower + (upper - lower) * self.random.f64()).collect();
        self.pull += sum_squares(&x - target);
        let facts = Facts::variable(Some(Facts::number(lower)), Some(Facts::number(upper)));
        Sample {
            outline: Some(Operand::new(Shape::vector(Some(length)), facts)),
            expression: x.clone(),
            function: Box::new(move |at| match at.solution {
                Some(solution) => solution.value(&x).unwrap().as_slice().to_vec(),
                None => (0..length).map(|_| lower + (upper - lower) * fastrand::f64()).collect(),
            }),
        }
    }

    fn sample(&mut self, depth: usize, length: usize) -> Sample {
        if depth == 0 {
            return self.variable(length);
        }
        let choice = self.random.usize(..if length == 1 { 8 } else { 6 });
        let Sample { outline, expression, function } =
            self.sample(depth - 1, if choice < 6 { length } else { 3 });
        let apply = |atom| outline.and_then(|outline| Operand::apply(atom, &[outline]).ok());
        match choice {
            0 => {
                let factor = [-1.5, -0.5, 0.5][self.random.usize(..3)];
                Sample {
                    outline: outline.and_then(|outline| Operand::number(factor).times(outline).ok()),
                    expression: factor * expression,
                    function: Box::new(move |at| function(at).iter().map(|x| factor * x).collect()),
                }
            }
            1 | 2 => self.combined(Sample { outline, expression, function }, depth, length),
            3..6 => {
                let (atom, of_expression, of_number) = ENTRYWISE[self.random.usize(..ENTRYWISE.len())];
                let edge = match atom {
                    Atom::Sqrt | Atom::InvPos => 0.0,
                    Atom::Log1p => -1.0,
                    _ => -INFINITY,
                };
                let function = Box::new(move |at: &Point| {
                    let arguments = function(at);
                    at.is_interior.set(at.is_interior.get() && arguments.iter().all(|&x| x > edge + 1e-3));
                    arguments.into_iter().map(of_number).collect()
                });
                Sample { outline: apply(atom), expression: of_expression(expression), function }
            }
            _ => {
                let (atom, of_expression, of_numbers) = REDUCTIONS[self.random.usize(..REDUCTIONS.len())];
                let function = Box::new(move |at: &Point| vec![of_numbers(&function(at))]);
                Sample { outline: apply(atom), expression: of_expression(expression), function }
            }
        }
    }

    fn combined(&mut self, a: Sample, depth: usize, length: usize) -> Sample {
        let other_depth = self.random.usize(..depth);
        let b = self.sample(other_depth, length);
        let (outlines, (x, y)) = (a.outline.zip(b.outline), (a.expression, b.expression));
        let apply = |atom| outlines.and_then(|(a, b)| Operand::apply(atom, &[a, b]).ok());
        let (outline, expression, combine): (_, _, fn(f64, f64) -> f64) = match self.random.usize(..4) {
            0 => (apply(Atom::Max), maximum(x, y), f64::max),
            1 => (apply(Atom::Min), minimum(x, y), f64::min),
            _ => (outlines.and_then(|(a, b)| a.plus(b).ok()), x + y, |a, b| a + b),
        };
        let both = move |at: &Point| {
            (a.function)(at).into_iter().zip((b.function)(at)).map(|(a, b)| combine(a, b)).collect()
        };
        Sample { outline, expression, function: Box::new(both) }
    }
}

#[test]
fn verdicts_agree_and_optima_are_the_values_of_the_expressions() {
    let (mut refused, mut checked) = (0, 0);
    for seed in 0..1500 {
        let mut generator =
            Generator { random: fastrand::Rng::with_seed(seed), builder: Builder::new(), pull: Expr::new(0) };
        let Sample { outline, expression, function } = generator.sample(1 + seed as usize % 4, 1);
        let Generator { mut builder, pull, .. } = generator;
        let cost = if seed % 8 < 4 {
            expression.clone()
        } else {
            let bound = scalar(&mut builder);
            builder.constrain(&expression, AtMost, &bound);
            bound
        };
        builder.minimize(cost + &pull);
        let model = builder.build();
        let accepted = outline.is_some_and(|outline| outline.fits(Place::Minimized).is_ok());
        assert_eq!(model.is_ok(), accepted, "seed {seed}: {model:?}");
        match model.map(|model| model.solve::<PrimalDual>()) {
            Err(_) => refused += 1,
            Ok(Ok(solution)) => {
                let value = function(&Point::new(Some(&solution)))[0];
                let expected = value + solution.value(&pull).unwrap()[(0, 0)];
                // A root at the edge of its domain magnifies the solver's tolerance.
                assert_near(solution.objective(), expected, 2e-4, &format!("seed {seed}"));
                let evaluated = solution.value(&expression).unwrap()[(0, 0)];
                assert!(
                    evaluated.is_nan() || (evaluated - value).abs() <= 1e-9 * (1.0 + value.abs()),
                    "seed {seed}"
                );
                checked += 1;
            }
            // Some domains miss the variables' bounds, or only touch them.
            Ok(Err(SolveError::Infeasible(_) | SolveError::Stopped(_))) if !has_interior(&function) => {}
            Ok(Err(error)) => panic!("seed {seed}: {error}"),
        }
    }
    assert!(refused > 600 && checked > 750, "{refused} refused, {checked} checked");
}
