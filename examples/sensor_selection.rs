//! The three sensors of eight that leave the smallest ellipse of uncertainty about a position.

use dikin::prelude::*;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Each measures along one bearing, with some precision, and so adds aaᵀ to the information matrix.
    let sensors = [(0, 3.0), (15, 3.2), (30, 2.9), (60, 1.0), (85, 1.8), (100, 1.5), (140, 2.2), (170, 3.1)];
    let gains = sensors.map(|(bearing, precision): (i32, f64)| {
        let (sine, cosine) = f64::from(bearing).to_radians().sin_cos();
        let a = [precision * cosine, precision * sine];
        Matrix::from_fn(2, 2, |i, j| a[i] * a[j])
    });
    let design = model! {
        var used[8]: binary;
        maximize log_det(sum(used[k] * gains[k] for k in 0..8));
        sum(used) == 3;
    }?;

    let s = design.solve::<BranchAndBound>()?;
    let chosen: Vec<_> = (0..8).filter(|&k| s.used[k] == 1.0).map(|k| sensors[k].0).collect();
    println!(
        "The bearings {chosen:?} give a log determinant of {:.4}, found in {} nodes.",
        s.objective(),
        s.stats().nodes
    );

    // There are few enough triples to try them all.
    let log_det = |triple: [usize; 3]| {
        let entry = |i, j| triple.iter().map(|&k| gains[k][(i, j)]).sum::<f64>();
        (entry(0, 0) * entry(1, 1) - entry(0, 1).powi(2)).ln()
    };
    let triples = (0..8).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    assert!((triples.map(log_det).fold(f64::MIN, f64::max) - s.objective()).abs() < 1e-5);
    Ok(())
}
