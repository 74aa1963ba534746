//! Every path against dense elimination, on random quasidefinite matrices.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use fastrand::Rng;

use super::*;
use crate::simd::on_each_instruction_set;

const OPTIONS: Options = Options { threads: 1, expected_factorisations: 16, careful: false };

struct Matrix {
    nodes: Vec<Node>,
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
}

impl Matrix {
    /// Random values on these edges, each under a random end, with both blocks diagonally dominant.
    fn new(rng: &mut Rng, positive: impl Fn(usize) -> bool, n: usize, edges: &[(usize, usize)]) -> Matrix {
        let mut edges: Vec<_> =
            edges.iter().filter(|(a, b)| a != b).map(|&(a, b)| (a.min(b), a.max(b))).collect();
        edges.sort_unstable();
        edges.dedup();
        rng.shuffle(&mut edges);
        let (mut lists, mut sizes) = (vec![Vec::new(); n], vec![1.0; n]);
        for (a, b) in edges {
            let (a, b) = if rng.bool() { (a, b) } else { (b, a) };
            lists[a].push(b as u32);
            if positive(a) == positive(b) {
                sizes[a] += 1.0;
                sizes[b] += 1.0;
            }
        }
        let mut starts = vec![0];
        lists.iter().for_each(|list| starts.push(starts[starts.len() - 1] + list.len()));
        Matrix {
            nodes: (0..n).map(|j| Node { positive: positive(j), weak: !positive(j) && rng.bool() }).collect(),
            diagonal: (0..n).map(|j| if positive(j) { sizes[j] } else { -sizes[j] }).collect(),
            off_diagonal: (0..starts[n]).map(|_| 2.0 * rng.f64() - 1.0).collect(),
            neighbours: lists.concat(),
            starts,
        }
    }

    fn pattern(&self) -> Pattern<'_> {
        Pattern { nodes: &self.nodes, starts: &self.starts, neighbours: &self.neighbours }
    }

    fn analyse(&self, options: Options) -> Ldl {
        if options.threads == 1 {
            return Ldl::analyse(&self.pattern(), options).unwrap();
        }
        // However few cores this machine has.
        let tree = order::choose(&self.pattern(), options, &Alarm::default()).unwrap();
        Ldl::lay_out(tree, &self.nodes, options.threads, &Alarm::default()).unwrap()
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let column = move |j| {
            (self.starts[j]..self.starts[j + 1])
                .map(move |p| (self.neighbours[p] as usize, j, self.off_diagonal[p]))
        };
        (0..self.nodes.len()).flat_map(column)
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product: Vec<f64> = x.iter().zip(&self.diagonal).map(|(x, d)| x * d).collect();
        for (i, j, value) in self.entries() {
            product[i] += value * x[j];
            product[j] += value * x[i];
        }
        product
    }

    /// Gauss-Jordan elimination in the given order, which a quasidefinite matrix allows.
    fn dense_solve(&self, rhs: &[f64]) -> Vec<f64> {
        let n = rhs.len();
        let mut rows = vec![vec![0.0; n + 1]; n];
        (0..n).for_each(|j| (rows[j][j], rows[j][n]) = (self.diagonal[j], rhs[j]));
        self.entries().for_each(|(i, j, value)| (rows[i][j], rows[j][i]) = (value, value));
        for k in 0..n {
            let pivot = rows[k].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != k) {
                let multiplier = row[k] / pivot[k];
                row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= multiplier * above);
            }
        }
        (0..n).map(|k| rows[k][n] / rows[k][k]).collect()
    }

    /// Checks both kinds of solve after a second factorisation, on each instruction set, and returns one solution.
    fn check(&self, options: Options) -> Vec<f64> {
        let mut solution = Vec::new();
        on_each_instruction_set(|| solution = self.check_once(options));
        solution
    }

    fn check_once(&self, options: Options) -> Vec<f64> {
        let mut rng = Rng::with_seed(1);
        let [x, y] = [(); 2].map(|()| self.nodes.iter().map(|_| rng.f64() - 0.5).collect::<Vec<f64>>());
        let mut ldl = self.analyse(options);
        ldl.factor(&vec![f64::NAN; x.len()], &vec![f64::INFINITY; self.neighbours.len()]);
        ldl.solve(&mut x.clone());
        assert_eq!(ldl.factor(&self.diagonal, &self.off_diagonal), 0);
        let (mut single, mut a, mut b) = (self.times(&x), self.times(&x), self.times(&y));
        ldl.solve(&mut single);
        ldl.solve_pair(&mut a, &mut b);
        assert_close(&single, &x);
        assert_close(&a, &x);
        assert_close(&b, &y);
        single
    }
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
    }
}

fn random_edges(
    rng: &mut Rng,
    a: std::ops::Range<usize>,
    b: std::ops::Range<usize>,
    count: usize,
) -> Vec<(usize, usize)> {
    (0..count).map(|_| (rng.usize(a.clone()), rng.usize(b.clone()))).collect()
}

fn cube(rng: &mut Rng, side: usize) -> Matrix {
    let n = side.pow(3);
    let steps = |j: usize| {
        [1, side, side * side]
            .into_iter()
            .filter(move |step| !(j / step).is_multiple_of(side))
            .map(move |step| (j, j - step))
    };
    Matrix::new(rng, |j| j % 3 > 0, n, &(0..n).flat_map(steps).collect::<Vec<_>>())
}

#[test]
fn small_matrices_of_any_density_match_dense_elimination() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(1..70);
        let (split, count) = (rng.usize(0..=n), (n * n) >> rng.usize(0..8));
        let edges = random_edges(rng, 0..n, 0..n, count);
        let matrix = Matrix::new(rng, |j| j < split, n, &edges);
        let options =
            Options { careful: rng.bool(), expected_factorisations: 1 << rng.usize(0..20), threads: 1 };
        let mut ldl = matrix.analyse(options);
        ldl.factor(&matrix.diagonal, &matrix.off_diagonal);
        let mut x: Vec<f64> = (0..n).map(|_| rng.f64()).collect();
        let expected = matrix.dense_solve(&x);
        ldl.solve(&mut x);
        assert_close(&x, &expected);
        matrix.check(options);
    }
}

#[test]
fn an_empty_matrix_is_solved() {
    assert!(Matrix::new(&mut Rng::with_seed(0), |_| true, 0, &[]).check(OPTIONS).is_empty());
}

#[test]
fn normal_equations_of_either_side_with_dense_columns_and_blocks() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (n, m) = (rng.usize(20..700), rng.usize(20..700));
        let count = (n + m) << rng.usize(0..5);
        let mut edges = random_edges(rng, 0..n, n..n + m, count);
        edges.extend(random_edges(rng, 0..3, n..n + m, 3 * m));
        edges.extend(random_edges(rng, 0..n, n..n + 2, 2 * n));
        edges.extend((n + 1..n + m / 2).filter(|j| j % 3 > 0).map(|j| (j, j - 1)));
        let mut matrix = Matrix::new(rng, |j| j < n, n + m, &edges);
        if seed % 2 == 0 {
            (0..n + m).for_each(|j| matrix.nodes[j].weak = j < n || j >= n + m / 2);
        }
        matrix.check(Options { careful: seed % 3 == 0, ..OPTIONS });
    }
}

#[test]
fn bands_of_every_width() {
    let rng = &mut Rng::with_seed(0);
    for width in 1..30 {
        let n = 5000 / width;
        let edges: Vec<_> = (width..n).flat_map(|j| (1..=width).map(move |back| (j, j - back))).collect();
        Matrix::new(rng, |j| j % 2 == 0, n, &edges).check(OPTIONS);
    }
}

#[test]
fn dissection_is_used_when_it_pays_and_beats_the_greedy_order() {
    let matrix = cube(&mut Rng::with_seed(0), 20);
    let [hasty, thorough] =
        [0, 1000].map(|expected_factorisations| Options { expected_factorisations, ..OPTIONS });
    assert!(matrix.analyse(thorough).factor_cost() < 0.9 * matrix.analyse(hasty).factor_cost());
    matrix.check(thorough);
}

#[test]
fn threads_repeat_bit_for_bit() {
    let rng = &mut Rng::with_seed(0);
    let band: Vec<_> = (3..200_000).flat_map(|j| [(j, j - 1), (j, j - 3)]).collect();
    let (solid, band) = (cube(rng, 27), Matrix::new(rng, |j| j % 2 == 0, 200_000, &band));
    for (matrix, threads) in [(&solid, 2), (&solid, 3), (&band, 2), (&band, 3)] {
        let options = Options { threads, ..OPTIONS };
        assert_eq!(matrix.check_once(options), matrix.check_once(options));
    }
}

#[test]
fn a_dependent_row_has_its_pivot_replaced_and_the_system_is_still_solved() {
    let mut matrix = Matrix::new(&mut Rng::with_seed(0), |j| j < 2, 4, &[(0, 2), (1, 2), (0, 3), (1, 3)]);
    matrix.off_diagonal.fill(1.0);
    matrix.diagonal = vec![1.0, 1.0, -1e-30, -1e-30];
    (0..4).for_each(|j| matrix.nodes[j].weak = j >= 2);
    let mut ldl = matrix.analyse(OPTIONS);
    assert_eq!(ldl.factor(&matrix.diagonal, &matrix.off_diagonal), 1);
    let rhs = matrix.times(&[1.0, 2.0, 3.0, 4.0]);
    let mut x = rhs.clone();
    ldl.solve(&mut x);
    assert_close(&matrix.times(&x), &rhs);
}

#[test]
fn a_small_pivot_that_is_above_rounding_error_is_kept() {
    let mut matrix = Matrix::new(&mut Rng::with_seed(0), |_| true, 2, &[(0, 1)]);
    let small = 2f64.powi(-47);
    (matrix.diagonal, matrix.off_diagonal) = (vec![1.0, 1.0], vec![1.0 - small]);
    let mut ldl = matrix.analyse(OPTIONS);
    assert_eq!(ldl.factor(&matrix.diagonal, &matrix.off_diagonal), 0);
    let mut x = [small, -small];
    ldl.solve(&mut x);
    assert_close(&x, &[1.0, -1.0]);
}

#[test]
fn column_counts_match_elimination_on_the_graph() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(1..40);
        let count = (n * n) >> rng.usize(1..7);
        let edges = random_edges(rng, 0..n, 0..n, count);
        let matrix = Matrix::new(rng, |_| true, n, &edges);
        let tree = Tree::new(&matrix.pattern(), (0..n as u32).collect(), &Alarm::default()).unwrap();
        let mut below = vec![0u64; n];
        matrix.entries().for_each(|(i, j, _)| below[i.min(j)] |= 1 << i.max(j));
        for column in 0..n {
            let rows = below[column];
            assert_eq!(tree.counts[column], rows.count_ones());
            if rows != 0 {
                assert_eq!(tree.parents[column], rows.trailing_zeros());
                below[rows.trailing_zeros() as usize] |= rows & (rows - 1);
            }
        }
    }
}

#[test]
fn a_factor_too_large_to_store_is_refused_with_its_size() {
    // A star whose centre goes first fills completely: 2·10¹⁰ entries.
    let n = 200_000;
    let edges: Vec<_> = (1..n).map(|leaf| (0, leaf)).collect();
    let matrix = Matrix::new(&mut Rng::with_seed(0), |_| true, n, &edges);
    let tree = Tree::new(&matrix.pattern(), (0..n as u32).collect(), &Alarm::default()).unwrap();
    let outcome = Structure::new(&tree, Layout::new(&tree, Division::whole(&tree)), &Alarm::default());
    let Err(AnalysisError::TooLarge(TooLarge { bytes })) = outcome else { panic!("it was not refused") };
    assert!((160_000_000_000..162_000_000_000).contains(&bytes), "{bytes}");
}

#[test]
fn an_alarm_abandons_a_long_factorisation_and_the_next_one_is_whole() {
    let matrix = cube(&mut Rng::with_seed(0), 27);
    let (mut ldl, flag) =
        (matrix.analyse(Options { threads: 2, ..OPTIONS }), Arc::new(AtomicBool::new(true)));
    let ones = vec![1.0; matrix.nodes.len()];
    let late = Alarm { deadline: Some(Instant::now()), interrupt: None };
    let flagged = Alarm { deadline: None, interrupt: Some(flag) };
    for (alarm, rings) in [(late, true), (flagged, true), (Alarm::default(), false)] {
        ldl.set_alarm(alarm);
        ldl.factor(&matrix.diagonal, &matrix.off_diagonal);
        let mut x = matrix.times(&ones);
        ldl.solve(&mut x);
        assert_eq!(ldl.was_abandoned(), rings);
        assert_close(&x, &vec![if rings { 0.0 } else { 1.0 }; ones.len()]);
    }
}

#[test]
fn an_alarm_abandons_the_analysis() {
    let matrix = cube(&mut Rng::with_seed(0), 12);
    let alarm = Alarm { deadline: Some(Instant::now()), interrupt: None };
    assert_eq!(Ldl::analyse_until(&matrix.pattern(), OPTIONS, &alarm).unwrap_err(), AnalysisError::Abandoned);
}

fn panic_message(work: impl FnOnce()) -> String {
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_err();
    let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
    literal.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap()
}

#[test]
fn a_malformed_pattern_or_matrix_never_reaches_the_kernels() {
    let nodes = &[Node { positive: true, weak: false }; 2];
    let faults: [(&[usize], &[u32], &str); 8] = [
        (&[0, 1, 1], &[0], "unlike 0 and 0"),
        (&[0, 2, 2], &[1, 1], "unlike 1 and 0"),
        (&[0, 1, 2], &[1, 0], "unlike 1 and 0"),
        (&[0, 1, 1], &[2], "must be nodes"),
        (&[0, 1], &[1], "starts"),
        (&[1, 1, 1], &[1], "starts"),
        (&[0, 2, 1], &[1], "starts"),
        (&[0, 0, 0], &[1], "starts"),
    ];
    for (starts, neighbours, cause) in faults {
        let message = panic_message(|| drop(Ldl::analyse(&Pattern { nodes, starts, neighbours }, OPTIONS)));
        assert!(message.contains(cause), "{message}");
    }
    let mut ldl = Ldl::analyse(&Pattern { nodes, starts: &[0, 1, 1], neighbours: &[1] }, OPTIONS).unwrap();
    assert!(panic_message(|| _ = ldl.factor(&[1.0], &[0.5])).contains("each node"));
    assert!(panic_message(|| _ = ldl.factor(&[1.0; 2], &[])).contains("each neighbour"));
}
