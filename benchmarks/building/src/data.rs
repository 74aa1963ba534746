//! Seeded data, which are made before the clock starts.

use fastrand::Rng;

/// Numbers between 1 and 2.
pub fn numbers(count: usize) -> Vec<f64> {
    let mut random = Rng::with_seed(count as u64);
    (0..count).map(|_| 1.0 + random.f64()).collect()
}

/// As many plants as markets.
pub struct Transport {
    pub costs: Vec<Vec<f64>>,
    pub supply: Vec<f64>,
    pub demand: Vec<f64>,
}

impl Transport {
    pub fn new(n: usize) -> Self {
        let costs = numbers(n * n).chunks(n).map(<[f64]>::to_vec).collect();
        Self { costs, supply: vec![2.0; n], demand: numbers(n) }
    }
}

/// Maximise `profits`·x subject to `rows`·x ≤ `limits` and x ≥ 0, with as many rows as variables.
pub struct Rows {
    pub profits: Vec<f64>,
    /// Ten entries each, in columns drawn at random.
    pub rows: Vec<Vec<(usize, f64)>>,
    pub limits: Vec<f64>,
    /// The same rows.
    pub matrix: sprs::CsMat<f64>,
}

impl Rows {
    pub fn new(n: usize) -> Self {
        let mut random = Rng::with_seed(1);
        let mut row = |_| (0..10).map(|_| (random.usize(..n), 1.0 + random.f64())).collect::<Vec<_>>();
        let rows: Vec<_> = (0..n).map(&mut row).collect();
        let mut triplets = sprs::TriMat::new((n, n));
        for (i, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(j, value)| triplets.add_triplet(i, j, value));
        }
        Self { profits: numbers(n), rows, limits: numbers(n), matrix: triplets.to_csc() }
    }

    /// With one bound and one profit for each variable.
    #[cfg(feature = "peers")]
    pub fn nonzeros(&self) -> usize {
        self.matrix.nnz() + 2 * self.profits.len()
    }
}
