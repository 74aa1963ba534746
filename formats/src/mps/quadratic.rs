//! The sections QUADOBJ, QSECTION, QMATRIX and QCMATRIX.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::read::{Parser, wrong_fields};
use super::rows::RowRole;
use super::sections::Section;
use crate::entries::Entries;
use crate::error::{malformed, quoted};
use crate::linear::QuadraticRow;
use crate::squares::Product;
use crate::text::number;
use crate::{ReadError, ReadErrorKind};

/// The share by which an entry and its mirror image may differ.
const ASYMMETRY: f64 = 1e-9;

/// The quadratic sections of the objective, under `None`, and of each constraint that has some.
#[derive(Debug, Default)]
pub(super) struct Quadratics {
    owners: BTreeMap<Option<usize>, Matrix>,
    open: Option<usize>,
}

#[derive(Debug, Default)]
struct Matrix {
    line: usize,
    triangle: Entries,
    square: Entries,
}

impl Parser<'_> {
    pub(super) fn open_quadratic(&mut self, section: Section, row: &str) -> Result<(), ReadErrorKind> {
        let role = if row.is_empty() { RowRole::Objective } else { self.role(row)? };
        self.quadratics.open = match (role, section) {
            (RowRole::Objective, Section::Triangle | Section::Square) => None,
            (RowRole::Constraint(i), Section::Triangle | Section::RowSquare) => Some(i),
            (RowRole::Unused, _) => return Err(malformed!("the N row {} is not the objective", quoted(row))),
            _ => {
                return Err(malformed!(
                    "QMATRIX belongs to the objective, and QCMATRIX to the constraint that it names"
                ));
            }
        };
        self.quadratics.owners.entry(self.quadratics.open).or_default().line = self.line;
        Ok(())
    }

    pub(super) fn quadratic(&mut self, section: Section, fields: &[&str]) -> Result<(), ReadErrorKind> {
        if !matches!(fields.len(), 3 | 5) {
            return Err(wrong_fields("two columns and a value", fields));
        }
        let i = self.place(fields[0])?;
        for pair in fields[1..].chunks(2) {
            let (j, value) = (self.place(pair[0])?, number(pair[1])?);
            let matrix = self.quadratics.owners.entry(self.quadratics.open).or_default();
            match section {
                Section::Triangle => matrix.triangle.push(i.min(j), i.max(j), value, self.line),
                _ => matrix.square.push(i, j, value, self.line),
            }
        }
        Ok(())
    }
}

impl Quadratics {
    /// The upper triangle of the objective's Q, and the quadratic constraints.
    pub(super) fn finish(self) -> Result<(Vec<Product>, Vec<QuadraticRow>), ReadError> {
        let (mut objective, mut rows) = (Vec::new(), Vec::new());
        for (owner, Matrix { line, mut triangle, square }) in self.owners {
            let Some(row) = owner else {
                square.refuse_repeats("give each entry of QMATRIX once")?;
                let rule = "QMATRIX holds both triangles and QUADOBJ one";
                fold(&square, rule, |i, j, q, line| triangle.push(i, j, q, line))?;
                triangle.refuse_repeats(rule)?;
                objective.extend(triangle.iter().map(|(entry, _)| entry));
                continue;
            };
            triangle.refuse_repeats("QSECTION holds one triangle")?;
            let halved = triangle.iter().map(|((i, j, q), _)| (i, j, if i == j { q / 2.0 } else { q }));
            let mut products: Vec<_> = halved.collect();
            // QCMATRIX has no factor ½. Its repeats add up, since SCIP writes each square as two halves.
            let add = |i, j, q: f64, _| products.push((i, j, if i == j { q } else { 2.0 * q }));
            fold(&square, "QCMATRIX holds both triangles", add)?;
            rows.push(QuadraticRow { row, products, line });
        }
        objective.sort_by_key(|&(i, j, _)| (j, i));
        Ok((objective, rows))
    }
}

/// Hands over the upper triangle of a matrix whose two triangles must agree.
fn fold(
    square: &Entries,
    rule: &str,
    mut sink: impl FnMut(usize, usize, f64, usize),
) -> Result<(), ReadError> {
    let mut sums = HashMap::<_, f64>::default();
    square.iter().for_each(|((i, j, value), _)| *sums.entry((i, j)).or_default() += value);
    for ((i, j, _), line) in square.iter() {
        let Some(value) = sums.remove(&(i, j)) else { continue };
        let mirror = if i == j { value } else { sums.remove(&(j, i)).unwrap_or(0.0) };
        if (value - mirror).abs() > ASYMMETRY * value.abs() {
            return Err(
                malformed!("this entry is {value}, but its mirror image is {mirror}; {rule}").at(line)
            );
        }
        sink(i.min(j), i.max(j), value.midpoint(mirror), line);
    }
    Ok(())
}
