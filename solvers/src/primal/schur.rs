//! Brings semidefinite cones into the shared Newton system: their Schur complement takes its place beside P.

use dikin_core::SolveError;

use super::matrices::MatrixCone;
use crate::problem::Problem;
use crate::semidefinite::{Scratch, ensure_memory};

/// The numbers that the system and its factor keep for each pair of a block's unknowns.
const NUMBERS_PER_PAIR: f64 = 8.0;

/// One triangle of the problem's own P.
pub(super) type Quadratic = Vec<(usize, usize, f64)>;

pub(super) fn quadratic_of(problem: &Problem) -> Quadratic {
    let column =
        |j| problem.p_upper.column(j).chain([(j, problem.p_diagonal[j])]).map(move |(i, p)| (i, j, p));
    (0..problem.variables()).flat_map(column).filter(|entry| entry.2 != 0.0).collect()
}

/// Widens the pattern of the problem's P to join all unknowns that share a block.
pub(super) fn make_room(problem: &mut Problem, cones: &[MatrixCone]) -> Result<(), SolveError> {
    let n = problem.variables();
    let widest = cones.iter().map(|cone| cone.block.unknowns().len()).max().unwrap_or(0);
    ensure_memory(0.5 * NUMBERS_PER_PAIR * (widest as f64).powi(2))?;
    let mut memberships = vec![Vec::new(); n];
    for cone in cones {
        cone.block.unknowns().iter().for_each(|&j| memberships[j].push(cone.block.unknowns()));
    }
    let (mut starts, mut rows, mut seen) = (vec![0], Vec::new(), vec![n; n]);
    for (j, cliques) in memberships.iter().enumerate() {
        let own = problem.p_upper.column(j).map(|(i, _)| i);
        let joined = own.chain(cliques.iter().flat_map(|clique| clique.iter().copied()));
        rows.extend(joined.filter(|&i| i < j && std::mem::replace(&mut seen[i], j) != j).map(|i| i as u32));
        rows[starts[j]..].sort_unstable();
        starts.push(rows.len());
        // The ordering asks only whether a diagonal entry is there.
        problem.p_diagonal[j] += cliques.len() as f64;
    }
    problem.p_upper.values = vec![0.0; rows.len()];
    (problem.p_upper.starts, problem.p_upper.rows) = (starts, rows);
    Ok(())
}

/// Sets the problem's P to `quadratic` plus ν·tr(AᵢS⁻¹AⱼS⁻¹) of each block, with the diagonal raised by the
/// share `shift`.
pub(super) fn assemble(
    problem: &mut Problem,
    quadratic: &Quadratic,
    cones: &[MatrixCone],
    nu: f64,
    shift: f64,
    scratch: &mut Scratch,
) {
    let Problem { p_diagonal: diagonal, p_upper: upper, .. } = problem;
    diagonal.fill(0.0);
    upper.values.fill(0.0);
    let mut add = |i: usize, j: usize, value: f64| {
        let (i, j) = (i.min(j), i.max(j));
        if i == j {
            diagonal[j] += value * (1.0 + shift);
        } else {
            let rows = &upper.rows[upper.starts[j]..upper.starts[j + 1]];
            let place = if rows.len() == j { i } else { rows.partition_point(|&row| (row as usize) < i) };
            upper.values[upper.starts[j] + place] += value;
        }
    };
    quadratic.iter().for_each(|&(i, j, p)| add(i, j, p));
    for MatrixCone { block, inverse, .. } in cones {
        block.schur_complement(inverse, inverse, scratch, |i, j, m| add(i, j, nu * m));
    }
}
