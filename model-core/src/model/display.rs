//! How models and solutions print.

use std::fmt::{self, Write};

use super::block::{Block, Naming};
use super::expanded::AnyValue;
use super::ledger::Kind;
use super::view::Item;
use super::{Model, Reading, Solution};
use crate::algebra::{complex_scale, format_complex};
use crate::matrix::{format_number, largest_magnitude};
use crate::{ComplexMatrix, ConeKind, Data, Layout, Matrix};

/// Longer lists are cut short.
const SHOWN: usize = 20;

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn declaration(layout: Layout) -> String {
    match layout {
        Layout::Scalar => String::new(),
        Layout::Vector(length) => format!("[{length}]"),
        Layout::Matrix(rows, cols) => format!("[{rows}, {cols}]"),
        Layout::Symmetric(rows, cols) => format!("[{rows}, {cols}]: symmetric"),
        Layout::Psd(rows, cols) => format!("[{rows}, {cols}]: psd"),
        Layout::ComplexScalar => ": complex".to_string(),
        Layout::ComplexVector(length) => format!("[{length}]: complex"),
        Layout::ComplexMatrix(rows, cols) => format!("[{rows}, {cols}]: complex"),
        Layout::Hermitian(rows, cols) => format!("[{rows}, {cols}]: hermitian"),
        Layout::HermitianPsd(rows, cols) => format!("[{rows}, {cols}]: hermitian psd"),
        Layout::Polynomials(own) => if own.order > 0 { ": sos" } else { ": polynomial" }.to_string(),
    }
}

/// Writes the first few of `count` lines.
fn some(
    f: &mut fmt::Formatter<'_>,
    count: usize,
    mut line: impl FnMut(&mut fmt::Formatter<'_>, usize) -> fmt::Result,
) -> fmt::Result {
    (0..count.min(SHOWN)).try_for_each(|index| line(f, index))?;
    if count > SHOWN { write!(f, "\n  … and {} more", count - SHOWN) } else { Ok(()) }
}

impl Model {
    fn write_size(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let form = &self.form;
        let (variables, rows) = (plural(form.variables(), "variable"), plural(form.rows(), "row"));
        write!(f, "a model whose conic form has {variables} and {rows}")?;
        use ConeKind::*;
        let mut separator = " (";
        for kind in [Zero, Nonnegative, SecondOrder, Semidefinite, Exponential, Power] {
            let rows: usize =
                form.cones().iter().filter(|cone| cone.kind() == kind).map(|cone| cone.rows()).sum();
            if rows > 0 {
                write!(f, "{}{rows} {kind}", std::mem::replace(&mut separator, ", "))?;
            }
        }
        if form.rows() > 0 { f.write_char(')') } else { Ok(()) }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_size(f)?;
        let ledger = &*self.ledger;
        // The macro's statements have their own text, declarations included.
        if ledger.origins.iter().all(|origin| origin.site.text.is_empty()) {
            let declare = |f: &mut fmt::Formatter<'_>, word: &str, block: &Block| {
                let keys = if let Naming::Keyed(_) = block.naming {
                    format!("[{} keys]", block.layouts.count())
                } else {
                    String::new()
                };
                write!(f, "\n  {word} {}{keys}{}", block.name, declaration(block.layouts.member(0).layout))
            };
            some(f, ledger.variables.len(), |f, k| {
                declare(f, "var", &ledger.variables[k].block)?;
                if ledger.variables[k].is_integer { f.write_str(": integer") } else { Ok(()) }
            })?;
            some(f, ledger.parameters.len(), |f, k| declare(f, "param", &ledger.parameters[k].block))?;
        }
        for origin in &ledger.origins {
            match (origin.site.text, origin.summary) {
                ("", "") => continue,
                ("", summary) => write!(f, "\n  {summary} at {}:{}", origin.site.file, origin.site.line)?,
                (text, _) => write!(f, "\n  {text}")?,
            }
            if origin.count > 1 {
                write!(f, "  ({} times)", origin.count)?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Model(")?;
        self.write_size(f)?;
        f.write_char(')')
    }
}

/// A line `name = value`, or for a matrix several.
fn write_value(f: &mut fmt::Formatter<'_>, name: &str, value: &AnyValue, is_scalar: bool) -> fmt::Result {
    let precision = f.precision();
    let text = |value: &dyn fmt::Display| {
        precision.map_or_else(|| value.to_string(), |digits| format!("{value:.digits$}"))
    };
    let ((rows, cols), first): (_, Vec<_>) = match value {
        AnyValue::Real(a) => {
            let scale = largest_magnitude(a.as_slice());
            (a.size(), a.as_slice().iter().take(SHOWN).map(|&x| format_number(x, precision, scale)).collect())
        }
        AnyValue::Complex(a) => {
            let scale = complex_scale(a.as_slice());
            (a.size(), a.as_slice().iter().take(SHOWN).map(|z| format_complex(z, precision, scale)).collect())
        }
        AnyValue::Polynomials(list) => ((list.len(), 1), list.iter().take(SHOWN).map(|p| text(p)).collect()),
    };
    write!(f, "\n  {name} = ")?;
    if let ([only], true) = (&first[..], is_scalar) {
        return f.write_str(only);
    }
    let (height, width) = (rows.min(SHOWN), cols.min(SHOWN));
    let corner = match value {
        AnyValue::Real(a) if cols != 1 => text(&Matrix::from_fn(height, width, |i, j| a[(i, j)])),
        AnyValue::Complex(a) if cols != 1 => text(&ComplexMatrix::from_fn(height, width, |i, j| a[(i, j)])),
        _ if rows > SHOWN => return write!(f, "[{}, … and {} more]", first.join(", "), rows - SHOWN),
        _ => return write!(f, "[{}]", first.join(", ")),
    };
    let indent = format!("\n{:width$}", "", width = name.chars().count() + 5);
    f.write_str(&corner.replace('\n', &indent))?;
    if height * width < rows * cols {
        write!(f, "{indent}… of {rows}×{cols} entries")?;
    }
    Ok(())
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (objective, mut value) = (self.objective(), AnyValue::default());
        let steps = plural(self.stats().iterations, "iteration");
        write!(f, "objective {} after {steps}", format_number(objective, f.precision(), objective.abs()))?;
        for (place, block) in self.ledger.variables.iter().map(|variable| &variable.block).enumerate() {
            some(f, block.layouts.count(), |f, member| {
                self.read_item(Item { kind: Kind::Variable, place, member }, Reading::Value, &mut value);
                write_value(
                    f,
                    &block.member_name(member),
                    &value,
                    block.layouts.member(member).layout.is_scalar(),
                )
            })?;
        }
        for (place, output) in self.ledger.outputs.iter().enumerate() {
            self.read_item(Item { kind: Kind::Output, place, member: 0 }, Reading::Value, &mut value);
            write_value(f, &output.name, &value, output.value.is_scalar())?;
        }
        if self.ledger.labels.iter().any(|label| !label.constraints.is_empty()) {
            f.write_str("\nmultipliers")?;
        }
        for label in &self.ledger.labels {
            some(f, label.constraints.len(), |f, k| {
                self.read_constraint(&label.constraints[k], Reading::Value, &mut value);
                write_value(f, &label.naming().name(&label.name, k), &value, true)
            })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut solution = f.debug_struct("Solution");
        solution.field("objective", &self.objective()).field("iterations", &self.stats().iterations);
        solution.finish_non_exhaustive()
    }
}
