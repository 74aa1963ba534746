//! Two families of problems that come in any size.

use anyhow::Result;
use dikin::{Cone, ConicForm, SparseMatrix};

type Triplets = Vec<(usize, usize, f64)>;

/// A QP: brings a row of four masses on springs to rest, with bounded forces on the outer two.
pub fn control(variables: usize) -> Result<ConicForm> {
    const MASSES: usize = 4;
    const STATES: usize = 2 * MASSES;
    const STAGE: usize = STATES + 2;
    const TICK: f64 = 0.1;
    let steps = variables / STAGE;
    let (mut entries, mut b) = (Triplets::new(), vec![0.0; STATES * steps]);
    for step in 0..steps {
        // Each stage holds the positions, the velocities, and the forces that led to them.
        let (row, now) = (STATES * step, STAGE * step);
        for mass in 0..MASSES {
            let (position, velocity) = (mass, MASSES + mass);
            entries.push((row + position, now + position, 1.0));
            entries.push((row + position, now + velocity, -TICK));
            entries.push((row + velocity, now + velocity, 1.0));
            b[row + velocity] = TICK * (scatter(row + mass) - 0.5);
            let Some(before) = now.checked_sub(STAGE) else { continue };
            entries.push((row + position, before + position, -1.0));
            entries.push((row + velocity, before + velocity, -0.99));
            for other in mass.saturating_sub(1)..MASSES.min(mass + 2) {
                entries.push((
                    row + velocity,
                    before + other,
                    if other == mass { 2.0 * TICK } else { -TICK },
                ));
            }
        }
        entries.push((row + MASSES, now + STATES, -TICK));
        entries.push((row + STATES - 1, now + STATES + 1, -TICK));
    }
    let n = STAGE * steps;
    let limit = |j| if j % STAGE < STATES { 10.0 } else { 0.1 };
    let identity: Triplets = (0..n).map(|j| (j, j, 1.0)).collect();
    let form = boxed(vec![0.0; n], entries, b, limit)?;
    Ok(form.with_quadratic(SparseMatrix::from_triplets(n, n, &identity)?)?)
}

/// An LP: the cheapest flow on a square grid whose edges carry a limited amount either way.
pub fn flow(variables: usize) -> Result<ConicForm> {
    let side = (variables / 2).isqrt() + 1;
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    let down = (side..side * side).map(|node| (node - side, node));
    // The last node's balance follows from the others'.
    let (mut entries, mut supplies, mut costs) = (Triplets::new(), vec![0.0; side * side - 1], Vec::new());
    for (edge, (from, to)) in across.chain(down).enumerate() {
        costs.push(scatter(2 * edge) - 0.5);
        for (node, sign) in [(from, 1.0), (to, -1.0)] {
            if let Some(supply) = supplies.get_mut(node) {
                entries.push((node, edge, sign));
                *supply += sign * (scatter(2 * edge + 1) - 0.5);
            }
        }
    }
    boxed(costs, entries, supplies, |_| 1.0)
}

/// The form with these equalities, and |xⱼ| ≤ limit(j).
fn boxed(c: Vec<f64>, mut entries: Triplets, mut b: Vec<f64>, limit: fn(usize) -> f64) -> Result<ConicForm> {
    let cones = vec![Cone::Zero(b.len()), Cone::Nonnegative(2 * c.len())];
    for j in 0..c.len() {
        for sign in [1.0, -1.0] {
            entries.push((b.len(), j, sign));
            b.push(limit(j));
        }
    }
    let a = SparseMatrix::from_triplets(b.len(), c.len(), &entries)?;
    Ok(ConicForm::new(c, a, b, cones)?)
}

/// A number in [0, 1) that looks random.
fn scatter(seed: usize) -> f64 {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1u64 << 53) as f64
}
