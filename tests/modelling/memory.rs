//! The memory that building and re-solving take, seen by a counting allocator.

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dikin::{Checker, StopReason};

use super::*;

#[derive(Clone, Copy, Default)]
struct Usage {
    allocations: usize,
    total: usize,
    held: isize,
    peak: isize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { allocations: 0, total: 0, held: 0, peak: 0 }) };
}

fn count(freed: usize, taken: usize) {
    let mut usage = USAGE.get();
    usage.allocations += usize::from(taken > 0);
    usage.total += taken;
    usage.held += taken as isize - freed as isize;
    usage.peak = usage.peak.max(usage.held);
    USAGE.set(usage);
}

struct Counting;

// SAFETY: every call goes unchanged to the system's allocator, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        count(0, block.size());
        // SAFETY: the caller keeps the contract, which is the same.
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, block: Block) {
        count(block.size(), 0);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, block) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, block: Block, size: usize) -> *mut u8 {
        count(block.size(), size);
        // SAFETY: as above.
        unsafe { System.realloc(pointer, block, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn measured<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(Usage::default());
    (work(), USAGE.get())
}

/// All the bytes ever allocated bound the copying, so they show a quadratic cost without a clock.
#[track_caller]
fn is_linear(statements: impl FnOnce(&mut Builder)) {
    let (model, usage) = measured(|| built(statements).unwrap());
    let form = model.conic_form();
    let nonzeros = form.a().nnz() + form.c().iter().filter(|&&cost| cost != 0.0).count();
    assert!(
        usage.peak as usize <= 100 * nonzeros,
        "{} bytes for each nonzero",
        usage.peak as usize / nonzeros
    );
    assert!(usage.total <= 600 * nonzeros, "{} bytes in all for each nonzero", usage.total / nonzeros);
}

const N: usize = 40_000;

#[test]
fn a_loop_of_scalar_rows() {
    is_linear(|b| {
        let x = vector(b, N + 1);
        (0..N).for_each(|i| _ = b.constrain(x.at(i) + 2 * x.at(i + 1), AtMost, i));
    });
}

#[test]
fn long_sums_in_any_order() {
    is_linear(|b| {
        let x = vector(b, N);
        b.constrain((0..N).map(|i| 3 * x.at(i * 7919 % N) + 1).sum::<Expr>(), AtMost, 1);
    });
    is_linear(|b| {
        let x = vector(b, N);
        b.constrain((0..N).rev().fold(Expr::new(0), |sum, i| x.at(i) + sum), AtMost, 1);
    });
    is_linear(|b| {
        let x = b.variable("x", Layout::Matrix(4, N / 4));
        b.constrain((0..N / 4).map(|j| x.at2(.., j)).sum::<Expr>(), AtMost, 1);
    });
}

#[test]
fn matrix_products() {
    let dense = Matrix::from_fn(200, 200, |i, j| (1 + i + j) as f64);
    is_linear(|b| {
        let x = vector(b, 200);
        b.constrain(&dense * x, AtMost, 1);
    });
    is_linear(|b| {
        let x = b.bounded("x", Layout::Matrix(200, 200), 0, INFINITY);
        b.minimize(dot(&dense, &x));
        b.constrain(&x * ones(200, 1), AtMost, 1);
        b.constrain(x.t() * ones(200, 1), AtLeast, 1);
    });
    is_linear(|b| {
        let x = b.variable("X", Layout::Psd(200, 200));
        b.minimize(trace(&dense * &x));
        b.constrain(diag(&x * &dense), Equal, 1);
    });
}

#[test]
fn deeply_nested_atoms_need_no_stack() {
    let model = built(|b| {
        let x = vector(b, N);
        b.minimize((0..N).fold(Expr::new(0), |largest, i| maximum(largest, x.at(i))));
    });
    assert_eq!(model.unwrap().conic_form().rows(), 2 * N);
}

#[test]
fn a_set_and_a_solve_do_not_allocate() {
    type Objective = fn(&Expr, &Expr, &Expr) -> Expr;
    let objectives: [Objective; 3] = [
        |x, weight, _| weight * norm1(x),
        |x, weight, q| quad_form(x, q) + weight * sum_squares(x - norm2(q.at2(0, ..))),
        |x, weight, q| weight * norm2(x) + pos(quad_form(x, q) - sum_largest(q, 2)),
    ];
    for objective in objectives {
        let mut b = Builder::new();
        let (x, weight) = (vector(&mut b, 3), b.parameter("weight", Layout::Scalar, 1));
        let (a, q) = (b.parameter("a", Layout::Vector(3), 1), b.parameter("q", Layout::Matrix(3, 3), eye(3)));
        b.minimize(objective(&x, &weight, &q));
        b.constrain(dot(&a, &x), AtLeast, 2 * &weight);
        b.constrain(sum(&x), Equal, 1.5 * &weight + x.at(0));
        let mut live = b.build().unwrap().prepare(PrimalDual::default()).unwrap();
        let mut copy = Solution::default();
        copy.clone_from(live.solve().unwrap());
        for tick in [1.5, 2.0, 7.0] {
            let ((), setting) = measured(|| {
                live.set(&weight, tick).unwrap();
                live.set(&a, [1.0, tick, -1.0]).unwrap();
                live.set(&q, [[tick, 1.0, 0.0], [1.0, tick, 0.0], [0.0, 0.0, 1.0]]).unwrap();
            });
            let ((), solving) = measured(|| copy.clone_from(live.solve().unwrap()));
            assert_eq!((setting.allocations, solving.allocations), (0, 0));
        }
    }
}

#[test]
fn a_controller_does_not_allocate_however_far_its_state_jumps() {
    let mut live = warm::cart(20).unwrap().prepare(PrimalDual::default()).unwrap();
    live.solve().unwrap();
    for start in [[0.01, 0.0], [3.0, 0.0], [2.9, -0.1], [-1e4, 50.0], [0.0, 0.0], [1.0, -2.0]] {
        let (_, usage) = measured(|| {
            live.set_start(start).unwrap();
            live.solve().unwrap().u[0]
        });
        assert_eq!(usage.allocations, 0, "from {start:?}");
    }
}

#[test]
fn even_the_first_stop_does_not_allocate() {
    let flag = Arc::new(AtomicBool::new(false));
    let mut live = warm::cart(20).unwrap().prepare(PrimalDual::default().interrupt(flag.clone())).unwrap();
    live.solve().unwrap();
    flag.store(true, Ordering::Relaxed);
    for start in [[30.0, 0.0], [-50.0, 4.0]] {
        live.set_start(start).unwrap();
        let (error, usage) = measured(|| live.solve().map(drop).unwrap_err());
        assert!(matches!(&error, SolveError::Stopped(stop) if stop.reason() == StopReason::Interrupted));
        assert_eq!(usage.allocations, 0);
    }
}

model! {
    /// The cart must end near the origin, which it cannot from afar. A positive `reward` has no limit.
    fn docking(horizon: usize) -> Docking {
        param start[2] = 0;
        param reward = -1;
        var x[horizon + 1][2];
        var u[horizon] in -1..=1;
        var spare[2] >= 0;
        minimize sum_squares(u) - reward * spare[0];
        x[0] == start;
        spare[0] == spare[1] + sum(u);
        for k in 0..horizon {
            x[k + 1] == [[1, 0.1], [0, 1]] * x[k] + [0.005, 0.1] * u[k];
        }
        -0.1 <= x[horizon] <= 0.1;
    }
}

#[test]
fn proofs_that_there_is_no_optimum_allocate_only_at_first() {
    let mut live = docking(20).unwrap().prepare(PrimalDual::default()).unwrap();
    let mut counts = Vec::new();
    for round in 1..=8 {
        let size = f64::from(round) * if round % 2 == 0 { 1.0 } else { -1.0 };
        for (position, reward) in [(0.05 * size, -1.0), (3.0 * size, -1.0), (0.02 * size, size.abs())] {
            live.set_start([position, 0.0]).unwrap();
            live.set_reward(reward).unwrap();
            let (outcome, usage) = measured(|| live.solve().map(drop));
            counts.push(usage.allocations);
            let form = live.conic_form();
            let mut checker = Checker::new(1e-8);
            match outcome {
                Ok(()) => assert!(position.abs() < 1.0 && reward < 0.0),
                Err(SolveError::Infeasible(proof)) => {
                    assert!(checker.proves_infeasible(form, proof.certificate()))
                }
                Err(SolveError::Unbounded(proof)) => {
                    assert!(
                        checker.is_feasible(form, proof.point())
                            && checker.is_improving_ray(form, proof.ray())
                    );
                }
                Err(error) => panic!("{error}"),
            }
        }
    }
    assert!(counts[3..].iter().all(|&count| count == 0), "{counts:?}");
}

#[test]
fn an_error_that_is_kept_outlives_the_next_one() {
    let mut live = docking(20).unwrap().prepare(PrimalDual::default()).unwrap();
    let failures = [5.0, -5.0].map(|position| {
        live.set_start([position, 0.0]).unwrap();
        (live.solve().map(drop).unwrap_err(), live.conic_form().clone())
    });
    for (error, form) in failures {
        let SolveError::Infeasible(proof) = error else { panic!("{error}") };
        assert!(Checker::new(1e-8).proves_infeasible(&form, proof.certificate()));
    }
}

#[test]
fn a_matrix_inequality_is_solved_again_without_allocation() {
    for (order, is_variable) in [(3, false), (12, false), (4, true), (20, true), (50, true)] {
        let (model, weight) = warm::matrix_model(order, is_variable);
        let mut live = model.prepare(PrimalDual::default()).unwrap();
        live.solve().unwrap();
        for value in [1.01, 0.99, 0.0, 3.0, 1.0] {
            let (_, usage) = measured(|| {
                live.set(&weight, value).unwrap();
                live.solve().unwrap().objective()
            });
            assert_eq!(usage.allocations, 0, "order {order}, at {value}");
        }
    }
}

#[test]
fn a_derivative_allocates_nothing_after_the_first() {
    let model = model! {
        param target[3] = [1.0, -2.0, 0.5];
        var x[3] >= -1;
        var t;
        minimize sum_squares(x - target) + norm2(x) + log_sum_exp(x) + t;
        [[t, x[0]], [x[0], 1]] >> 0;
    };
    let mut live = model.unwrap().prepare(PrimalDual::default()).unwrap();
    for round in 0..3 {
        live.set_target([1.0 + f64::from(round), -2.0, 0.5]).unwrap();
        live.solve().unwrap();
        let (slope, usage) = measured(|| live.backward(|seed| seed.x[0] = 1.0).unwrap().target[0]);
        assert!(slope > 0.0 && (round == 0 || usage.allocations == 0), "{} allocations", usage.allocations);
    }
}
