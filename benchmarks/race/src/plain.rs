//! A form as the peers take it: without rotated cones.

use std::f64::consts::FRAC_1_SQRT_2;

use anyhow::Result;
use dikin::{Cone, ConicForm, SparseMatrix};
use serde_json::{Value, json};

pub struct Plain<'a> {
    pub p: &'a SparseMatrix,
    pub c: &'a [f64],
    pub a: SparseMatrix,
    pub b: Vec<f64>,
    pub cones: Vec<Cone>,
}

impl<'a> Plain<'a> {
    /// ‖x‖² ≤ 2uv is ‖((u − v)/√2, x)‖ ≤ (u + v)/√2.
    pub fn of(form: &'a ConicForm) -> Result<Self> {
        let (mut b, mut cones) = (form.b().to_vec(), form.cones().to_vec());
        // For the rows of u and v: u's row, and the sign in the difference.
        let mut turns = vec![None; form.rows()];
        for ((_, rows), cone) in form.blocks().zip(&mut cones) {
            if let Cone::RotatedSecondOrder(size) = *cone {
                let (u, v) = (rows.start, rows.start + 1);
                (turns[u], turns[v]) = (Some((u, 1.0)), Some((u, -1.0)));
                (b[u], b[v]) = ((b[u] + b[v]) * FRAC_1_SQRT_2, (b[u] - b[v]) * FRAC_1_SQRT_2);
                *cone = Cone::SecondOrder(size);
            }
        }
        let mut entries = Vec::with_capacity(form.a().nnz());
        for (i, j, a) in form.a().entries() {
            match turns[i] {
                Some((u, sign)) => {
                    entries.extend([(u, j, a * FRAC_1_SQRT_2), (u + 1, j, sign * a * FRAC_1_SQRT_2)])
                }
                None => entries.push((i, j, a)),
            }
        }
        let a = SparseMatrix::from_triplets(form.rows(), form.variables(), &entries)?;
        Ok(Self { p: form.p(), c: form.c(), a, b, cones })
    }

    /// The input of `peers.py`. A cone is its family, its number of rows, and its order or exponent.
    pub fn json(&self) -> Value {
        let matrix = |m: &SparseMatrix| json!([m.values(), m.row_indices(), m.column_starts()]);
        let cones = self.cones.iter().map(|cone| {
            let parameter = match *cone {
                Cone::Semidefinite(order) => json!(order),
                Cone::Power(exponent) => json!(exponent),
                _ => json!(cone.rows()),
            };
            json!([cone.kind().to_string(), cone.rows(), parameter])
        });
        json!({ "p": matrix(self.p), "c": self.c, "a": matrix(&self.a), "b": self.b, "cones": Vec::from_iter(cones) })
    }
}
