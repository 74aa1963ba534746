//! How models and solutions print.

use std::fmt::{self, Write};

use super::block::{Block, Naming};
use super::ledger::Kind;
use super::view::Item;
use super::{Model, Reading, Solution};
use crate::matrix::{format_number, largest_magnitude};
use crate::{ConeKind, Layout, Matrix};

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
fn write_value(f: &mut fmt::Formatter<'_>, name: &str, value: &Matrix, is_scalar: bool) -> fmt::Result {
    let (entries, precision) = (value.as_slice(), f.precision());
    let number = |&entry: &f64| format_number(entry, precision, largest_magnitude(entries));
    write!(f, "\n  {name} = ")?;
    if is_scalar {
        return f.write_str(&number(&entries[0]));
    }
    if value.ncols() == 1 {
        let more = if entries.len() > SHOWN {
            format!(", … and {} more", entries.len() - SHOWN)
        } else {
            String::new()
        };
        return write!(
            f,
            "[{}{more}]",
            entries.iter().take(SHOWN).map(number).collect::<Vec<_>>().join(", ")
        );
    }
    let corner = Matrix::from_fn(value.nrows().min(SHOWN), value.ncols().min(SHOWN), |i, j| value[(i, j)]);
    let text = precision.map_or_else(|| corner.to_string(), |digits| format!("{corner:.digits$}"));
    let indent = format!("\n{:width$}", "", width = name.chars().count() + 5);
    f.write_str(&text.replace('\n', &indent))?;
    if corner.as_slice().len() < entries.len() {
        write!(f, "{indent}… of {}×{} entries", value.nrows(), value.ncols())?;
    }
    Ok(())
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (objective, mut value) = (self.objective(), Matrix::default());
        let steps = plural(self.stats().iterations, "iteration");
        write!(f, "objective {} after {steps}", format_number(objective, f.precision(), objective.abs()))?;
        for (place, block) in self.ledger.variables.iter().map(|variable| &variable.block).enumerate() {
            some(f, block.layouts.count(), |f, member| {
                self.read_item(Item { kind: Kind::Variable, place, member }, Reading::Value, &mut value);
                write_value(
                    f,
                    &block.member_name(member),
                    &value,
                    block.layouts.member(member).layout == Layout::Scalar,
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
                write_value(f, &label.naming().name(&label.name, k), &value, value.as_slice().len() == 1)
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
