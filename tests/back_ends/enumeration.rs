//! `BranchAndBound` agrees with the enumeration of small random models of each cone.
//!
//! `DIKIN_INTEGER_MODELS` sets how many of each family there are.

use std::f64::consts::SQRT_2;

use dikin::prelude::*;
use dikin::{Checker, Cone, ConicForm, SparseMatrix};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    Linear,
    BigM,
    Quadratic,
    SecondOrder,
    Rotated,
    Exponential,
    Power,
    Semidefinite,
    PowerMean,
}

/// An affine function: its coefficients, and then its constant.
type Affine = Vec<f64>;

/// A model whose first variables are integers, each in a short range.
#[derive(Debug)]
struct Draft {
    ranges: Vec<(i32, i32)>,
    costs: Vec<f64>,
    /// The objective has half the square of each of these linear functions.
    squares: Vec<Affine>,
    cones: Vec<(Cone, Vec<Affine>)>,
}

impl Draft {
    fn random(family: Family, rng: &mut Rng) -> Self {
        let (integers, others) =
            (rng.usize(1..=3), rng.usize(0..=3).max(usize::from(family == Family::BigM)));
        let lowest = |rng: &mut Rng| if family == Family::BigM { 0 } else { rng.i32(-1..=0) };
        let ranges = (0..integers).map(|_| (lowest(rng), 1)).collect();
        let mut draft =
            Self { ranges, costs: vec![0.0; integers + others], squares: Vec::new(), cones: Vec::new() };
        draft.costs = draft.affine(rng, 0.0)[..integers + others].to_vec();
        for j in integers..integers + others {
            for sign in [1.0, -1.0] {
                // A missing bound lets some models be unbounded.
                if rng.u8(..8) > 0 {
                    draft.cones.push((Cone::Nonnegative(1), vec![draft.terms(&[(j, sign)], 4.0)]));
                }
                if family == Family::BigM {
                    let switch = (rng.usize(..integers), 10f64.powi(rng.i32(1..=9)));
                    draft.cones.push((Cone::Nonnegative(1), vec![draft.terms(&[(j, sign), switch], 0.0)]));
                }
            }
        }
        for _ in 0..rng.usize(1..=3) {
            let (cone, scale) = (
                if rng.u8(..6) == 0 { Cone::Zero(1) } else { Cone::Nonnegative(1) },
                10f64.powi(rng.i32(-2..=3)),
            );
            draft.cones.push((cone, vec![draft.affine(rng, 1.0).iter().map(|a| a * scale).collect()]));
        }
        (0..rng.usize(1..=2)).for_each(|_| draft.add_curve(family, rng));
        draft
    }

    fn add_curve(&mut self, family: Family, rng: &mut Rng) {
        let tail = rng.usize(1..=3);
        // The constants are those of a point inside the cone.
        let (cone, centre) = match family {
            Family::Linear | Family::BigM => return,
            Family::Quadratic => return (0..tail).for_each(|_| self.squares.push(self.affine(rng, 0.0))),
            Family::SecondOrder => (Cone::SecondOrder(1 + tail), vec![3.0]),
            Family::Rotated => (Cone::RotatedSecondOrder(2 + tail), vec![2.0, 2.0]),
            Family::Exponential => (Cone::Exponential, vec![-1.0, 2.0, 3.0]),
            Family::Power => (Cone::Power(0.1 + 0.8 * rng.f64()), vec![2.0, 2.0]),
            Family::PowerMean => (Cone::power_mean(&[1.0, 2.0, 3.0], tail), vec![2.0; 3]),
            Family::Semidefinite => {
                (Cone::Semidefinite(2 + tail % 2), vec![3.0, 0.0, 3.0, 0.0, 0.0, 3.0 * SQRT_2])
            }
        };
        let entries =
            (0..cone.rows()).map(|k| self.affine(rng, centre.get(k).copied().unwrap_or(0.0))).collect();
        self.cones.push((cone, entries));
    }

    fn terms(&self, terms: &[(usize, f64)], constant: f64) -> Affine {
        let coefficient = |j| terms.iter().filter(|term| term.0 == j).map(|term| term.1).sum();
        (0..self.costs.len()).map(coefficient).chain([constant]).collect()
    }

    /// Half the coefficients are zero, and half the functions have whole ones.
    fn affine(&self, rng: &mut Rng, centre: f64) -> Affine {
        let (is_whole, constant) = (rng.bool(), centre + 3.0 * (rng.f64() - 0.5));
        let mut coefficient = |_| match (rng.bool(), is_whole) {
            (true, _) => 0.0,
            (false, true) => f64::from(rng.i32(-3..=3)),
            (false, false) => 4.0 * rng.f64() - 2.0,
        };
        (0..self.costs.len()).map(&mut coefficient).chain([constant]).collect()
    }

    /// The model with its first variables at `values`, which leave it.
    fn form(&self, values: &[f64]) -> ConicForm {
        let (first, n) = (values.len(), self.costs.len());
        let settled = |affine: &[f64]| affine.iter().zip(values).map(|(a, x)| a * x).sum::<f64>();
        let bounds = self.ranges.iter().enumerate().skip(first).flat_map(|(j, &(lower, upper))| {
            [self.terms(&[(j, 1.0)], f64::from(-lower)), self.terms(&[(j, -1.0)], f64::from(upper))]
        });
        let bounds: Vec<Affine> = bounds.collect();
        let rows: Vec<&Affine> = self.cones.iter().flat_map(|cone| &cone.1).chain(&bounds).collect();
        let entries =
            rows.iter().enumerate().flat_map(|(i, row)| (first..n).map(move |j| (i, j - first, -row[j])));
        let entries: Vec<_> = entries.filter(|entry| entry.2 != 0.0).collect();
        let a = SparseMatrix::from_triplets(rows.len(), n - first, &entries).unwrap();
        let b = rows.iter().map(|row| row[n] + settled(row)).collect();
        let cones = self.cones.iter().map(|cone| cone.0).chain([Cone::Nonnegative(bounds.len())]).collect();
        let (mut c, mut p, mut offset) = (self.costs[first..].to_vec(), Vec::new(), settled(&self.costs));
        for square in &self.squares {
            offset += 0.5 * settled(square).powi(2);
            for j in first..n {
                c[j - first] += square[j] * settled(square);
                p.extend((first..=j).map(|i| (i - first, j - first, square[i] * square[j])));
            }
        }
        let p = SparseMatrix::from_triplets(n - first, n - first, &p).unwrap();
        let form = ConicForm::new(c, a, b, cones).unwrap().with_quadratic(p).unwrap();
        form.with_offset(offset).unwrap().with_integers(0..self.ranges.len().saturating_sub(first)).unwrap()
    }

    /// The least objective over the assignments that extend `values`; `None` if one of them gets no verdict.
    fn enumerate(&self, values: &[f64]) -> Option<f64> {
        let Some(&(lower, upper)) = self.ranges.get(values.len()) else {
            return verdict(&self.form(values).solve::<PrimalDual>());
        };
        let extended = |value: i32| self.enumerate(&[values, &[f64::from(value)]].concat());
        (lower..=upper).try_fold(f64::INFINITY, |least, value| Some(least.min(extended(value)?)))
    }
}

/// The optimum, which is infinite for an infeasible or unbounded model.
fn verdict(outcome: &Result<dikin::Optimum, SolveError>) -> Option<f64> {
    match outcome {
        Ok(optimum) => Some(optimum.objective()),
        Err(SolveError::Infeasible(_)) => Some(f64::INFINITY),
        Err(SolveError::Unbounded(_)) => Some(f64::NEG_INFINITY),
        Err(_) => None,
    }
}

fn agrees_with_enumeration(family: Family) {
    let models = std::env::var("DIKIN_INTEGER_MODELS").map_or(250, |count| count.parse().unwrap());
    let (mut answers, mut stops) = (Vec::new(), Vec::new());
    for seed in 0..models {
        let draft = Draft::random(family, &mut Rng::with_seed(seed + ((family as u64) << 32)));
        let (form, Some(expected)) = (draft.form(&[]), draft.enumerate(&[])) else { continue };
        let outcome = form.solve::<BranchAndBound>();
        let Some(found) = verdict(&outcome) else {
            stops.push(seed);
            continue;
        };
        let is_right =
            found == expected || (found - expected).abs() <= 3e-6 * (1.0 + found.abs().min(expected.abs()));
        assert!(is_right, "seed {seed}: {found} is not {expected} in {draft:?}");
        if let Ok(optimum) = outcome {
            assert!(Checker::new(1e-8).is_optimal(&form, optimum.x(), optimum.z()));
            assert!((0.0..=1e-6 * found.abs() + 2e-8).contains(&(found - optimum.stats().bound)));
        }
        answers.push(found);
    }
    assert!(stops.is_empty(), "no verdict for the seeds {stops:?}");
    assert!(answers.len() as u64 > models * 9 / 10 && answers.contains(&f64::INFINITY));
    assert!(family == Family::BigM || answers.contains(&f64::NEG_INFINITY));
}

macro_rules! families {
    ($($name:ident: $family:ident,)*) => {$(
        #[test]
        fn $name() {
            agrees_with_enumeration(Family::$family);
        }
    )*};
}

families! {
    linear: Linear,
    big_m: BigM,
    quadratic: Quadratic,
    second_order: SecondOrder,
    rotated: Rotated,
    exponential: Exponential,
    power: Power,
    power_mean: PowerMean,
    semidefinite: Semidefinite,
}

/// Larger models of integers alone, which need cuts and a real search, and whose enumeration needs no solver.
#[test]
fn knapsacks() {
    let models = std::env::var("DIKIN_INTEGER_MODELS").map_or(250, |count| count.parse().unwrap());
    for seed in 0..models {
        let mut rng = Rng::with_seed(seed);
        let ranges: Vec<(i32, i32)> =
            (0..rng.usize(6..=10)).map(|j| (0, if j < 2 { rng.i32(1..=3) } else { 1 })).collect();
        let unit = if rng.bool() { 1.0 } else { 0.1 };
        let mut numbers = |largest: i32| -> Vec<f64> {
            ranges.iter().map(|_| unit * f64::from(rng.i32(-largest..=largest / 4))).collect()
        };
        let (costs, mut cones) = (numbers(30), Vec::new());
        for _ in 0..1 + seed % 4 {
            let mut row = numbers(40);
            row.push(unit * (-0.4 * row.iter().sum::<f64>() / unit).round());
            cones.push((Cone::Nonnegative(1), vec![row]));
        }
        let draft = Draft { ranges, costs, squares: Vec::new(), cones };
        let (mut x, mut least) = (vec![0.0; draft.costs.len()], f64::INFINITY);
        loop {
            let value =
                |affine: &[f64]| affine.iter().zip(x.iter().chain([&1.0])).map(|(a, x)| a * x).sum::<f64>();
            if draft.cones.iter().all(|cone| value(&cone.1[0]) >= -1e-9) {
                least = least.min(value(&draft.costs));
            }
            let Some(j) = (0..x.len()).find(|&j| x[j] < f64::from(draft.ranges[j].1)) else { break };
            x[..j].fill(0.0);
            x[j] += 1.0;
        }
        let found = verdict(&draft.form(&[]).solve::<BranchAndBound>()).unwrap();
        assert!(found == least || (found - least).abs() < 1e-9, "seed {seed}: {found} is not {least}");
    }
}
