//! Times our sparse LDLᵀ and faer's on the Newton matrices of the files in some folders, on one thread:
//! `beside_faer FOLDER...`. Each orders the matrix in its own way.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LdltRef, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};
use scaling::NewtonMatrix;

/// The seconds of an analysis, a factorisation and a solve, and the solution for a right side of ones.
type Measurement = ([f64; 3], Vec<f64>);

fn main() -> Result<()> {
    println!("| Folder | Matrices | Analysis | Factorisation | Solve | Worst factorisation |");
    println!("|---|--:|--:|--:|--:|--:|");
    for folder in std::env::args().skip(1) {
        let mut ratios = Vec::new();
        for entry in std::fs::read_dir(&folder)? {
            let path = entry?.path();
            match compare(&path) {
                Ok(found) => {
                    eprintln!("{}: {found:.2?}", path.display());
                    ratios.push(found);
                }
                Err(error) => eprintln!("{} is left out: {error}", path.display()),
            }
        }
        let count = ratios.len();
        let [analysis, factorisation, solve] =
            [0, 1, 2].map(|phase| (ratios.iter().map(|r| r[phase].ln()).sum::<f64>() / count as f64).exp());
        let worst = ratios.iter().map(|r| r[1]).fold(0.0, f64::max);
        println!("| {folder} | {count} | {analysis:.2} | {factorisation:.2} | {solve:.2} | {worst:.2} |");
    }
    Ok(())
}

/// Our time over faer's, for each phase.
fn compare(path: &Path) -> Result<[f64; 3]> {
    let matrix = NewtonMatrix::of(dikin::formats::read(path)?.form());
    let ((our_times, x), (their_times, y)) = (ours(&matrix)?, faers(&matrix)?);
    let largest = y.iter().fold(1.0, |largest, y| y.abs().max(largest));
    ensure!(x.iter().zip(&y).all(|(x, y)| (x - y).abs() < 1e-7 * largest), "the solutions differ");
    Ok([0, 1, 2].map(|phase| our_times[phase] / their_times[phase]))
}

fn ours(matrix: &NewtonMatrix) -> Result<Measurement> {
    let (analysis, ldl) = fastest(|| matrix.analyse());
    let (mut ldl, mut x) = (ldl?, vec![0.0; matrix.nodes.len()]);
    let (factorisation, _) = fastest(|| ldl.factor(&matrix.diagonal, &matrix.values));
    let (solve, ()) = fastest(|| {
        x.fill(1.0);
        ldl.solve(&mut x);
    });
    Ok(([analysis, factorisation, solve], x))
}

fn faers(matrix: &NewtonMatrix) -> Result<Measurement> {
    let (upper, n, par) = (upper_triangle(matrix), matrix.nodes.len(), Par::Seq);
    let (analysis, symbolic) = fastest(|| {
        factorize_symbolic_cholesky(upper.symbolic(), Side::Upper, SymmetricOrdering::Amd, Default::default())
    });
    let symbolic = symbolic?;
    let scratch = symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default());
    let mut memory = MemBuffer::new(scratch.or(symbolic.solve_in_place_scratch::<f64>(1, par)));
    let (stack, mut values, mut x) =
        (MemStack::new(&mut memory), vec![0.0; symbolic.len_val()], vec![0.0; n]);
    let (factorisation, outcome) = fastest(|| {
        let (upper, repair, blocking) = (upper.as_ref(), Default::default(), Default::default());
        symbolic
            .factorize_numeric_ldlt(&mut values, upper, Side::Upper, repair, par, stack, blocking)
            .map(drop)
    });
    outcome.map_err(|error| anyhow!("faer failed: {error:?}"))?;
    let (solve, ()) = fastest(|| {
        x.fill(1.0);
        let side = MatMut::from_column_major_slice_mut(&mut x, n, 1);
        LdltRef::new(&symbolic, &values).solve_in_place_with_conj(Conj::No, side, par, stack);
    });
    Ok(([analysis, factorisation, solve], x))
}

fn upper_triangle(matrix: &NewtonMatrix) -> SparseColMat<u32, f64> {
    let (n, mut starts, mut rows, mut values) = (matrix.nodes.len(), vec![0], Vec::new(), Vec::new());
    for (j, ends) in matrix.starts.windows(2).enumerate() {
        rows.extend(matrix.rows[ends[0]..ends[1]].iter().chain([&(j as u32)]));
        values.extend(matrix.values[ends[0]..ends[1]].iter().chain([&matrix.diagonal[j]]));
        starts.push(rows.len() as u32);
    }
    SparseColMat::new(SymbolicSparseColMat::new_checked(n, n, starts, None, rows), values)
}

/// The least seconds of five calls, or of as many as start within 50 ms, and the last result.
fn fastest<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let (first, mut least, mut calls) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let started = Instant::now();
        let result = work();
        (least, calls) = (least.min(started.elapsed().as_secs_f64()), calls + 1);
        if calls == 5 || first.elapsed().as_millis() >= 50 {
            return (least, result);
        }
    }
}
