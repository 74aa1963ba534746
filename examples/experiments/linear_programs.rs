//! The linear programs that several experiments share.

use std::path::PathBuf;

use dikin::{Cone, ConicForm, SparseMatrix};
use fastrand::Rng;

use crate::Outcome;

/// Minimise cᵀx subject to Ax = b and x ≥ 0, with half as many equations as variables and four entries in each
/// column. Both it and its dual have strictly feasible points.
pub(crate) fn standard_form(variables: usize, seed: u64) -> Outcome<ConicForm> {
    let (rng, rows) = (&mut Rng::with_seed(seed), variables / 2);
    let y: Vec<f64> = (0..rows).map(|_| 2.0 * rng.f64() - 1.0).collect();
    let (mut b, mut c, mut entries) = (vec![0.0; rows + variables], vec![0.0; variables], Vec::new());
    for j in 0..variables {
        let x = rng.f64();
        c[j] = rng.f64();
        for i in [j % rows, rng.usize(..rows), rng.usize(..rows), rng.usize(..rows)] {
            let a = 2.0 * rng.f64() - 1.0;
            entries.push((i, j, a));
            b[i] += a * x;
            c[j] += a * y[i];
        }
        entries.push((rows + j, j, -1.0));
    }
    let a = SparseMatrix::from_triplets(rows + variables, variables, &entries)?;
    Ok(ConicForm::new(c, a, b, vec![Cone::Zero(rows), Cone::Nonnegative(variables)])?)
}

/// The Netlib problems whose names pass `is_wanted`, in order; none if `DIKIN_PROBLEMS` is not set.
pub(crate) fn netlib(is_wanted: impl Fn(&str) -> bool) -> Outcome<Vec<(String, ConicForm)>> {
    let Some(folder) = std::env::var_os("DIKIN_PROBLEMS") else {
        println!("Netlib is left out: DIKIN_PROBLEMS is not set");
        return Ok(Vec::new());
    };
    let mut problems = Vec::new();
    for file in std::fs::read_dir(PathBuf::from(folder).join("lp"))? {
        let file = file?;
        if let Some(name) =
            file.file_name().to_string_lossy().strip_suffix(".mps.gz").filter(|name| is_wanted(name))
        {
            problems.push((name.to_owned(), dikin::formats::read(file.path())?.form().clone()));
        }
    }
    problems.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(problems)
}

/// The 35 smaller Netlib problems on which the notes on potential reduction report.
pub(crate) fn small_netlib() -> Outcome<Vec<(String, ConicForm)>> {
    const NAMES: &str = "adlittle afiro agg2 bandm beaconfd blend boeing2 bore3d brandy finnis forplan gfrd-pnc \
        grow7 israel kb2 lotfi modszk1 recipe sc105 sc205 sc50a sc50b scagr25 scagr7 scfxm1 scorpion sctap1 seba \
        share1b share2b stair standata standgub stocfor1 vtpbase";
    netlib(|name| NAMES.split(' ').any(|known| known == name))
}
