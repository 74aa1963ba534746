use fastrand::Rng;

use crate::{Checkpoint, Interval, Limits, Program, Simplex, State, Status};

/// Limits of any kind around `value`, often exactly at it, so that there are many ties.
fn around(rng: &mut Rng, value: f64) -> Interval {
    let mut reach = || [0.0, 0.0, 1.0, 3.0, f64::INFINITY][rng.usize(..5)];
    Interval::new(value - reach(), value + reach())
}

fn row(rng: &mut Rng, point: &[f64]) -> (Vec<(usize, f64)>, Interval) {
    let entries = (0..point.len()).map(|j| (j, f64::from(rng.i32(-3..=3) * rng.i32(0..=1))));
    let entries: Vec<_> = entries.filter(|entry| entry.1 != 0.0).collect();
    let sides = around(rng, entries.iter().map(|&(j, a)| a * point[j]).sum());
    (entries, sides)
}

/// A program that `point` satisfies.
fn program(rng: &mut Rng, point: &[f64]) -> Program {
    let mut program = Program {
        costs: point.iter().map(|_| f64::from(rng.i32(-2..=2))).collect(),
        bounds: point.iter().map(|&x| around(rng, x)).collect(),
        ..Program::default()
    };
    for _ in 0..rng.usize(..30) {
        let (entries, sides) = row(rng, point);
        program.rows.push(entries);
        program.sides.push(sides);
    }
    program
}

/// Solves, and checks an optimum against the program: feasible, and as good as its own bound.
fn solve(simplex: &mut Simplex, program: &Program) -> (Status, f64) {
    let status = simplex.solve(Limits { pivots: 5000, ..Limits::NONE });
    if status != Status::Optimal {
        assert!(matches!(status, Status::Infeasible | Status::Unbounded), "{status:?}");
        return (status, 0.0);
    }
    let x: Vec<f64> = (0..program.costs.len()).map(|j| simplex.value(j)).collect();
    let values = x.iter().copied().chain((0..program.sides.len()).map(|i| program.rows.dot(i, &x)));
    for (value, limits) in values.zip(program.bounds.iter().chain(&program.sides)) {
        assert!((limits.nearest(value) - value).abs() < 1e-7);
    }
    assert!((simplex.proved_bound() - simplex.objective()).abs() < 1e-6);
    (status, simplex.objective())
}

#[test]
fn a_restart_after_any_change_agrees_with_a_fresh_solve() {
    let mut seen = Vec::new();
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let point: Vec<f64> = (0..rng.usize(1..40)).map(|_| f64::from(rng.i32(-3..=3))).collect();
        let mut program = program(&mut rng, &point);
        let mut simplex = Simplex::new(&program);
        assert_ne!(solve(&mut simplex, &program).0, Status::Infeasible);
        for step in 0..12 {
            let j = rng.usize(..point.len());
            match step % 4 {
                0 => {
                    let value = point[j] + f64::from(rng.i32(-1..=1) * rng.i32(0..=1));
                    program.bounds[j] = around(&mut rng, value);
                    simplex.set_bounds(j, program.bounds[j]);
                }
                1 => {
                    program.costs[j] = rng.f64() - 0.5;
                    simplex.set_cost(j, program.costs[j]);
                }
                2 => {
                    let (entries, sides) = row(&mut rng, &point);
                    simplex.add_row(entries.iter().copied(), sides);
                    program.rows.push(entries);
                    program.sides.push(sides);
                }
                _ => {
                    let logicals = &simplex.states()[point.len()..];
                    let keep: Vec<bool> =
                        logicals.iter().map(|&s| s != State::Basic || rng.u8(..4) > 0).collect();
                    simplex.retain_rows(&keep);
                    let (rows, sides) =
                        (std::mem::take(&mut program.rows), std::mem::take(&mut program.sides));
                    for i in (0..keep.len()).filter(|&i| keep[i]) {
                        program.rows.push(rows.line(i));
                        program.sides.push(sides[i]);
                    }
                }
            }
            let (warm, cold) = (solve(&mut simplex, &program), solve(&mut Simplex::new(&program), &program));
            assert!(warm.0 == cold.0 && (warm.1 - cold.1).abs() < 1e-6, "seed {seed}: {warm:?}, {cold:?}");
            seen.push(warm.0);
        }
    }
    assert!(
        [Status::Optimal, Status::Infeasible, Status::Unbounded].iter().all(|status| seen.contains(status))
    );
}

#[test]
fn a_cutoff_is_met_only_above_the_optimum_and_a_checkpoint_undoes_the_trial() {
    let mut cutoffs = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut program = program(&mut rng, &[1.0; 30]);
        let (mut simplex, mut checkpoint) = (Simplex::new(&program), Checkpoint::default());
        let (Status::Optimal, first) = solve(&mut simplex, &program) else { continue };
        let Some(j) = (0..30).find(|&j| (simplex.value(j) - 1.0).abs() > 0.5) else { continue };
        simplex.save(&mut checkpoint);
        let bounds = std::mem::replace(&mut program.bounds[j], Interval::point(1.0));
        simplex.set_bounds(j, program.bounds[j]);
        if simplex.solve(Limits { cutoff: first + 0.01, ..Limits::NONE }) == Status::Cutoff {
            assert!(solve(&mut Simplex::new(&program), &program).1 >= first + 0.01 - 1e-9);
            cutoffs += 1;
        }
        simplex.set_bounds(j, bounds);
        simplex.restore(&mut checkpoint);
        assert_eq!(simplex.solve(Limits { pivots: 0, ..Limits::NONE }), Status::Optimal);
        assert!((simplex.objective() - first).abs() < 1e-7);
    }
    assert!(cutoffs > 10);
}
