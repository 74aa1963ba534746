//! A point of the form, in the terms of the file.

use dikin_core::{Cone, ConicForm};

use crate::Problem;
use crate::layout::{Item, Layout, Role, triangle_scale};

/// A variable or a constraint of a file, at a solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedValue {
    /// The file's name for it. An entry of a matrix is named as in `X0[1,2]`, counting from 0.
    pub name: String,
    /// The variable's value, or that of the constraint's left side; NaN for a constraint that limits nothing.
    pub value: f64,
    /// The objective's change for a unit rise of the limit that holds it: a reduced cost or a shadow price.
    pub dual: f64,
}

impl Problem {
    /// The file's variables at the point `x` with the multipliers `z`: first the scalar ones, then the upper
    /// triangles of the matrix ones. Entries that `x` or `z` lack count as NaN.
    pub fn variable_values<'a>(&'a self, x: &'a [f64], z: &[f64]) -> impl Iterator<Item = NamedValue> + 'a {
        let Layout { variables, matrix_variables, terms, appended, .. } = &*self.layout;
        let mut duals = vec![0.0; self.form.variables()];
        for term in terms {
            if let Item::Variable(j) = term.item {
                duals[j] += self.form.sense().sign() * term.factor * entry(z, term.row);
            }
        }
        for part in appended {
            if let Role::Side { item: Item::Variable(j), factor } = part.role {
                duals[j] += self.form.sense().sign() * factor * entry(z, part.row);
            }
        }
        (0..variables.len() + matrix_variables.entries()).filter_map(move |j| {
            // One variable stands for both entries off the diagonal, so its multiplier is twice theirs.
            let place = j.checked_sub(variables.len()).and_then(|place| matrix_variables.entry(place));
            let share = if place.is_some_and(|(_, i, j)| i != j) { 0.5 } else { 1.0 };
            Some(NamedValue {
                name: self.layout.variable_label(j)?,
                value: entry(x, j),
                dual: share * duals[j],
            })
        })
    }

    /// The file's constraints at the point `x` with the multipliers `z`: first the scalar ones, then the upper
    /// triangles of the matrix ones. Entries that `x` or `z` lack count as NaN.
    pub fn constraint_values<'a>(&'a self, x: &[f64], z: &'a [f64]) -> impl Iterator<Item = NamedValue> + 'a {
        let (layout, form, sign) = (&*self.layout, &self.form, self.form.sense().sign());
        let products = products(form, x);
        let mut scalars = vec![(f64::NAN, 0.0); layout.constraints.len()];
        // Read backwards, each row holds at most one constraint whose value is not yet known.
        for terms in layout.terms.chunk_by(|a, b| a.row == b.row).rev() {
            let (row, mut unknown) = (terms[0].row, None);
            let constant = if form.b()[row].is_finite() { form.b()[row] - layout.shifts[row] } else { 0.0 };
            let mut rest = constant - products[row];
            for term in terms {
                match term.item {
                    Item::Variable(j) => rest -= term.factor * entry(x, j),
                    Item::Constraint(i) => {
                        scalars[i].1 += sign * term.factor * entry(z, row);
                        if scalars[i].0.is_nan() {
                            unknown = Some((i, term.factor));
                        } else {
                            rest -= term.factor * scalars[i].0;
                        }
                    }
                }
            }
            if let Some((i, factor)) = unknown {
                scalars[i].0 = rest / factor + 0.0;
            }
        }
        let activities =
            self.statement.as_ref().map_or(Vec::new(), |problem| problem.activities(|j| entry(x, j)));
        for part in &layout.appended {
            let (i, dual) = match part.role {
                Role::Side { item: Item::Constraint(i), factor } => (i, factor * entry(z, part.row)),
                Role::Quadratic { constraint, factor, cone } => {
                    let slack = |row: usize| form.b()[row] - products[row];
                    (constraint, factor * quadratic_multiplier(cone, part.row, &slack, z))
                }
                Role::Side { item: Item::Variable(_), .. } | Role::Other => continue,
            };
            scalars[i] = (activities[i], scalars[i].1 + sign * dual);
        }
        let scalars = scalars.into_iter().enumerate();
        let scalars = scalars.filter_map(|(i, (value, dual))| {
            Some(NamedValue { name: layout.constraints.get(i)?, value, dual })
        });
        scalars.chain((0..layout.inequalities.entries()).filter_map(move |place| {
            let (block, i, j) = layout.inequalities.entry(place)?;
            let (row, scale) = (layout.shifts.len() + place, triangle_scale(i, j));
            let value = (form.b()[row] - products[row]) / scale;
            Some(NamedValue { name: block.entry_name(i, j), value, dual: sign * entry(z, row) / scale })
        }))
    }
}

/// The λ of ‖w‖² − t² ≤ 0, for which z = 2λ(t, −w), or of ‖w‖² − 2uv ≤ 0, for which z = 2λ(v, u, −w).
fn quadratic_multiplier(cone: Cone, head: usize, slack: &dyn Fn(usize) -> f64, z: &[f64]) -> f64 {
    let (multiplier, partner) = match cone {
        Cone::SecondOrder(_) => (head, head),
        _ if slack(head) > slack(head + 1) => (head + 1, head),
        _ => (head, head + 1),
    };
    entry(z, multiplier) / (2.0 * slack(partner))
}

fn entry(vector: &[f64], place: usize) -> f64 {
    vector.get(place).copied().unwrap_or(f64::NAN)
}

/// Ax.
fn products(form: &ConicForm, x: &[f64]) -> Vec<f64> {
    let mut products = vec![0.0; form.rows()];
    form.a().entries().for_each(|(i, j, a)| products[i] += a * entry(x, j));
    products
}
