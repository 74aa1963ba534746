//! The models' random data, which the peers read from files.

use std::f64::consts::TAU;
use std::path::Path;
use std::{fs, io};

use fastrand::Rng;

pub type Rows = Vec<Vec<f64>>;

pub const NODES: usize = 500;
pub const STATES: usize = 50;
pub const PORTS: usize = 5;
pub const ASSETS: usize = 100;
pub const DIMENSIONS: usize = 20;

pub struct Data {
    /// The Laplacian of a complete graph with random weights, over 4.
    pub w: Rows,
    /// A stable system x′ = ax + bu, y = cx.
    pub a: Rows,
    pub b: Rows,
    pub c: Rows,
    /// A symmetric matrix with a unit diagonal that is not semidefinite.
    pub g: Rows,
    pub points: Rows,
}

impl Data {
    pub fn new() -> Self {
        let rng = &mut Rng::with_seed(1);
        let mut w = symmetric(NODES, 0.0, || -0.25 * rng.f64());
        w.iter_mut().enumerate().for_each(|(i, row)| row[i] = -row.iter().sum::<f64>());
        // The eigenvalues of the random part fill the unit disc.
        let mut a = gaussian(rng, STATES, STATES, (STATES as f64).sqrt().recip());
        a.iter_mut().enumerate().for_each(|(i, row)| row[i] -= 1.3);
        Self {
            w,
            a,
            b: gaussian(rng, STATES, PORTS, 1.0),
            c: gaussian(rng, PORTS, STATES, 1.0),
            g: symmetric(ASSETS, 1.0, || 2.0 * rng.f64() - 1.0),
            points: gaussian(rng, 500, DIMENSIONS, 1.0),
        }
    }

    pub fn save(&self, folder: &Path) -> io::Result<()> {
        let Self { a, b, c, g, points, .. } = self;
        for (name, rows) in [("a", a), ("b", b), ("c", c), ("g", g), ("points", points)] {
            let line = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ") + "\n";
            fs::write(folder.join(name).with_extension("txt"), rows.iter().map(line).collect::<String>())?;
        }
        Ok(())
    }
}

fn gaussian(rng: &mut Rng, rows: usize, columns: usize, deviation: f64) -> Rows {
    let mut entry = || deviation * (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos();
    (0..rows).map(|_| (0..columns).map(|_| entry()).collect()).collect()
}

fn symmetric(order: usize, diagonal: f64, mut entry: impl FnMut() -> f64) -> Rows {
    let mut rows = vec![vec![diagonal; order]; order];
    for (i, j) in (0..order).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let value = entry();
        (rows[i][j], rows[j][i]) = (value, value);
    }
    rows
}
