//! The self-dual model as one homogeneous system Mu = 0.
//!
//! ```text
//! [  0   −A   b ] [z]   [s]
//! [  Aᵀ   0   c ] [x] − [r] = 0        or        Kw − v = 0, with K skew-symmetric
//! [ −bᵀ  −cᵀ  0 ] [τ]   [κ]
//! ```
//!
//! Each variable with a bound is first measured from it, so that x ≥ 0 has the reduced cost r ≥ 0. A free
//! variable has no r, and an equality no s. The unknowns u are the signed entries of w, then v, then the free ones.

use dikin_core::SparseMatrix;

use crate::newton::Variables;
use crate::scaling::FAR;
use crate::scaling::Problem;

const RUIZ_PASSES: usize = 10;

pub(super) struct Model<'a> {
    problem: &'a Problem,
    pub(super) matrix: SparseMatrix,
    transpose: SparseMatrix,
    /// The squared length of each column.
    pub(super) column_squares: Vec<f64>,
    /// The number of unknowns that are nonnegative, and lie on the simplex.
    pub(super) signed: usize,
    /// What each signed entry of w, and then each free one, stands for.
    roles: Vec<Role>,
    /// The problem's w is `scales` times ours, and its v ours over `scales`.
    scales: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Role {
    Tau,
    Multiplier {
        row: usize,
    },
    /// The slack of the bound in `row`, which stands for the variable.
    Slack {
        row: usize,
        variable: usize,
        coefficient: f64,
    },
    Free {
        variable: usize,
    },
}

impl Role {
    /// The variable that this entry moves, and at what rate.
    fn variable(self) -> Option<(usize, f64)> {
        match self {
            Self::Slack { variable, coefficient, .. } => Some((variable, -1.0 / coefficient)),
            Self::Free { variable } => Some((variable, 1.0)),
            _ => None,
        }
    }
}

impl<'a> Model<'a> {
    pub(super) fn new(problem: &'a Problem) -> Option<Self> {
        let (roles, pairs) = assign_roles(problem);
        let half = half_of_skew(problem, &roles);
        let scales = balance(problem, &roles, &half);
        let column = |k: usize| if k < pairs { k } else { k + pairs };
        let mut entries: Vec<_> = (0..pairs).map(|k| (k, pairs + k, -1.0)).collect();
        for (i, j, value) in half {
            let value = value * scales[i] * scales[j];
            entries.extend([(i, column(j), value), (j, column(i), -value)]);
        }
        let matrix = SparseMatrix::from_triplets(roles.len(), roles.len() + pairs, &entries).ok()?;
        let column_squares =
            (0..matrix.ncols()).map(|j| matrix.column(j).map(|(_, m)| m * m).sum()).collect();
        Some(Self {
            problem,
            transpose: matrix.transpose(),
            matrix,
            column_squares,
            signed: 2 * pairs,
            roles,
            scales,
        })
    }

    /// Mu
    pub(super) fn times(&self, u: &[f64]) -> Vec<f64> {
        column_products(&self.transpose, u)
    }

    /// Mᵀr
    pub(super) fn transpose_times(&self, r: &[f64]) -> Vec<f64> {
        column_products(&self.matrix, r)
    }

    /// All signed unknowns at 1, and the free ones at 0.
    pub(super) fn centre(&self) -> Vec<f64> {
        (0..self.matrix.ncols()).map(|k| if k < self.signed { 1.0 } else { 0.0 }).collect()
    }

    /// The unknowns for an interior point, scaled onto the simplex.
    pub(super) fn unknowns(&self, point: &Variables) -> Vec<f64> {
        let pairs = self.signed / 2;
        let mut u = self.centre();
        for (k, (role, scale)) in self.roles.iter().zip(&self.scales).enumerate() {
            let (w, v) = match *role {
                Role::Tau => (point.tau, point.kappa),
                Role::Multiplier { row } => (point.z[row], point.s[row]),
                Role::Slack { row, .. } => (point.s[row], point.z[row]),
                Role::Free { variable } => (point.x[variable], 0.0),
            };
            if k < pairs {
                u[k] = w / scale;
            }
            u[pairs + k] = if k < pairs { v * scale } else { w / scale };
        }
        let mean = u[..self.signed].iter().sum::<f64>() / self.signed as f64;
        u.into_iter().map(|u| u / mean).collect()
    }

    /// Writes the x, z and τ that the unknowns stand for.
    pub(super) fn read(&self, u: &[f64], point: &mut Variables) {
        let pairs = self.signed / 2;
        for (k, (role, scale)) in self.roles.iter().zip(&self.scales).enumerate() {
            let w = scale * if k < pairs { u[k] } else { u[pairs + k] };
            match *role {
                Role::Tau => point.tau = w,
                Role::Multiplier { row } => point.z[row] = w,
                Role::Slack { row, variable, coefficient } => {
                    point.x[variable] = (self.problem.b[row] * point.tau - w) / coefficient;
                    point.z[row] = u[pairs + k] / scale;
                }
                Role::Free { variable } => point.x[variable] = w,
            }
        }
    }
}

fn column_products(matrix: &SparseMatrix, vector: &[f64]) -> Vec<f64> {
    let (starts, rows, values) = (matrix.column_starts(), matrix.row_indices(), matrix.values());
    let mut products = vec![0.0; matrix.ncols()];
    for j in 0..products.len() {
        let mut sum = 0.0;
        for place in starts[j]..starts[j + 1] {
            sum += values[place] * vector[rows[place]];
        }
        products[j] = sum;
    }
    products
}

/// The roles with τ first and the free ones last, and the number that are signed.
fn assign_roles(problem: &Problem) -> (Vec<Role>, usize) {
    let Problem { layout, b, bound_coefficients, .. } = problem;
    let first = layout.first_bound();
    let mut anchors = vec![None; problem.variables()];
    for (row, &j) in (first..).zip(&layout.bounded) {
        let nearest = anchors[j as usize].map_or(FAR, |other: usize| b[other].abs());
        if b[row].abs() < nearest && bound_coefficients[row - first] != 0.0 {
            anchors[j as usize] = Some(row);
        }
    }
    let is_anchor = |row: usize| row >= first && anchors[layout.bounded[row - first] as usize] == Some(row);
    let mut roles = vec![Role::Tau];
    roles.extend(layout.linear_rows().map(|row| match is_anchor(row) {
        true => Role::Slack {
            row,
            variable: layout.bounded[row - first] as usize,
            coefficient: bound_coefficients[row - first],
        },
        false => Role::Multiplier { row },
    }));
    let pairs = roles.len();
    roles.extend((0..layout.equalities).map(|row| Role::Multiplier { row }));
    roles
        .extend((0..anchors.len()).filter(|&j| anchors[j].is_none()).map(|variable| Role::Free { variable }));
    (roles, pairs)
}

/// The entries of Aᵀ, b and c in K. The others are their mirror images, negated.
fn half_of_skew(problem: &Problem, roles: &[Role]) -> Vec<(usize, usize, f64)> {
    let (mut of_rows, mut of_variables) = (vec![None; problem.rows()], vec![(0, 0.0); problem.variables()]);
    let mut corner = vec![0.0; problem.variables()];
    let mut half = Vec::new();
    for (k, &role) in roles.iter().enumerate() {
        match role {
            Role::Multiplier { row } => of_rows[row] = Some(k),
            Role::Slack { row, variable, coefficient } => corner[variable] = problem.b[row] / coefficient,
            Role::Tau | Role::Free { .. } => {}
        }
        if let Some((j, rate)) = role.variable() {
            of_variables[j] = (k, rate);
            half.push((k, 0, problem.c[j] * rate));
        }
    }
    let mut sides = problem.b.clone();
    for (i, j, value) in entries(problem) {
        if let Some(of_row) = of_rows[i] {
            sides[i] -= value * corner[j];
            half.push((of_variables[j].0, of_row, value * of_variables[j].1));
        }
    }
    half.extend(of_rows.iter().zip(sides).filter_map(|(k, side)| Some(((*k)?, 0, side))));
    half.retain(|entry| entry.2 != 0.0);
    half
}

/// All the entries of A, those of mirrors and bounds too.
fn entries(problem: &Problem) -> Vec<(usize, usize, f64)> {
    let layout = &problem.layout;
    let mut mirrors = vec![None; layout.matrix_rows()];
    (layout.matrix_rows()..)
        .zip(&layout.mirrored)
        .for_each(|(mirror, &i)| mirrors[i as usize] = Some(mirror));
    let bounds = (layout.first_bound()..).zip(&layout.bounded).zip(&problem.bound_coefficients);
    let mut entries: Vec<_> = bounds.map(|((i, &j), &value)| (i, j as usize, value)).collect();
    for j in 0..problem.variables() {
        for (i, value) in problem.matrix.column(j) {
            entries.push((i, j, value));
            entries.extend(mirrors[i].map(|mirror| (mirror, j, -value)));
        }
    }
    entries
}

/// Ruiz's scaling of K, alike on both sides so that it stays skew-symmetric.
fn balance(problem: &Problem, roles: &[Role], half: &[(usize, usize, f64)]) -> Vec<f64> {
    // A far bound must shrink its own row, and not τ's.
    let initial = |role: &Role| match *role {
        Role::Multiplier { row } if problem.b[row] > FAR => 1.0 / problem.b[row],
        _ => 1.0,
    };
    let mut scales: Vec<f64> = roles.iter().map(initial).collect();
    for _ in 0..RUIZ_PASSES {
        let mut largest = vec![0.0_f64; scales.len()];
        for &(i, j, value) in half {
            let size = (value * scales[i] * scales[j]).abs();
            (largest[i], largest[j]) = (largest[i].max(size), largest[j].max(size));
        }
        scales
            .iter_mut()
            .zip(largest)
            .filter(|entry| entry.1 > 0.0)
            .for_each(|(scale, size)| *scale /= size.sqrt());
    }
    scales
}
