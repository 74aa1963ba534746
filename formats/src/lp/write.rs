//! Writes CPLEX LP, keeping to what every reader of it knows.

use std::io::{self, Write};

use dikin_core::Sense;

use super::sections::is_reserved;
use crate::linear::{Domain, Extensions, Linear, Ranged};
use crate::output::{Number, Spelling, escape};
use crate::squares::Product;

const SPELLING: Spelling = Spelling {
    character: |character| match character {
        '[' => Some('('),
        ']' => Some(')'),
        _ => (character.is_ascii_alphanumeric() || "!\"#$%&(),.;?@_`'{}|~".contains(character))
            .then_some(character),
    },
    needs_prefix: |name| {
        // Some readers take `inflow` for infinity, and `e1` for the exponent of the coefficient before it.
        let opening = name.get(..3).unwrap_or(name).to_ascii_lowercase();
        is_reserved(name)
            || matches!(
                opening.as_bytes(),
                [b'0'..=b'9' | b'.' | b',' | b';', ..] | [b'e', b'0'..=b'9', ..] | b"inf" | b"nan"
            )
    },
};

pub(crate) fn write(mut problem: Linear, out: &mut dyn Write) -> io::Result<()> {
    problem.split_rows(Ranged::is_range);
    let columns = escape(problem.columns.iter().map(|column| &*column.name), &SPELLING);
    let rows = escape(problem.rows.iter().map(|row| &*row.name).chain(["objective"]), &SPELLING);
    if !problem.name.is_empty() {
        writeln!(out, "\\Problem name: {}", problem.name)?;
    }
    writeln!(out, "{}", if problem.sense == Sense::Maximize { "Maximize" } else { "Minimize" })?;
    objective(&problem, &rows[problem.rows.len()], &columns, out)?;

    writeln!(out, "Subject To")?;
    let Extensions { quadratic_rows, indicators, .. } = &problem.extensions;
    let by_rows = problem.matrix.transpose();
    for (i, row) in problem.rows.iter().enumerate() {
        let mut sum = Sum::open(&rows[i], out)?;
        if let Ok(k) = indicators.binary_search_by_key(&i, |each| each.row) {
            sum.text(&format!(" {} = {} ->", columns[indicators[k].binary], u8::from(indicators[k].value)))?;
        }
        by_rows.column(i).try_for_each(|(j, value)| sum.term(value, format_args!(" {}", columns[j])))?;
        if let Ok(k) = quadratic_rows.binary_search_by_key(&i, |each| each.row) {
            sum.bracket(quadratic_rows[k].products.iter().copied(), &columns)?;
        }
        if sum.terms == 0 {
            sum.term(0.0, format_args!(" {}", columns.first().map_or("", |name| name)))?;
        }
        match (row.lower, row.upper) {
            (lower, upper) if lower == upper => writeln!(out, " = {}", Number(upper))?,
            (lower, _) if lower.is_finite() => writeln!(out, " >= {}", Number(lower))?,
            (_, upper) => writeln!(out, " <= {}", Number(upper))?,
        }
    }

    writeln!(out, "Bounds")?;
    for (column, name) in problem.columns.iter().zip(&columns) {
        match (column.lower, column.upper) {
            (0.0, f64::INFINITY) => {}
            (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, " {name} free")?,
            (f64::NEG_INFINITY, upper) => writeln!(out, " -inf <= {name} <= {}", Number(upper))?,
            (lower, f64::INFINITY) => writeln!(out, " {name} >= {}", Number(lower))?,
            (lower, upper) if lower == upper => writeln!(out, " {name} = {}", Number(upper))?,
            (lower, upper) => writeln!(out, " {} <= {name} <= {}", Number(lower), Number(upper))?,
        }
    }
    discrete_sections(&problem, &columns, out)?;
    writeln!(out, "End")
}

fn discrete_sections(problem: &Linear, columns: &[String], out: &mut dyn Write) -> io::Result<()> {
    let domains = problem.domains();
    let mut list = |heading: &str, is_listed: fn(&Domain) -> bool| {
        if domains.iter().any(is_listed) {
            writeln!(out, "{heading}")?;
        }
        let mut listed = columns.iter().zip(&domains).filter(|(_, domain)| is_listed(domain));
        listed.try_for_each(|(name, _)| writeln!(out, " {name}"))
    };
    list("Binaries", |domain| domain.is_binary)?;
    list("Generals", |domain| domain.is_integer && !domain.is_binary)?;
    list("Semi-Continuous", |domain| domain.is_semi_continuous)?;
    let sets = &problem.extensions.sets;
    if !sets.is_empty() {
        writeln!(out, "SOS")?;
    }
    for (set, name) in sets.iter().zip(escape(sets.iter().map(|set| &*set.name), &SPELLING)) {
        let mut line = Sum::open(&name, out)?;
        line.text(&format!(" S{}::", set.width))?;
        set.members
            .iter()
            .try_for_each(|&(j, weight)| line.text(&format!(" {}:{}", columns[j], Number(weight))))?;
        writeln!(out)?;
    }
    Ok(())
}

/// Every variable appears, even at no cost, since the first mention fixes the order of the variables.
fn objective(problem: &Linear, name: &str, columns: &[String], out: &mut dyn Write) -> io::Result<()> {
    let mut sum = Sum::open(name, out)?;
    problem.cost.iter().zip(columns).try_for_each(|(&cost, name)| sum.term(cost, format_args!(" {name}")))?;
    if !problem.quadratic.is_empty() {
        let doubled = |&(i, j, value): &Product| (i, j, if i == j { value } else { 2.0 * value });
        sum.bracket(problem.quadratic.iter().map(doubled), columns)?;
        write!(sum.out, " / 2")?;
    }
    if problem.offset != 0.0 {
        sum.term(problem.offset, format_args!(""))?;
    }
    writeln!(out)
}

/// A labelled sum on lines that stay within the 510 characters that CPLEX reads.
struct Sum<'a> {
    out: &'a mut dyn Write,
    terms: usize,
    width: usize,
}

impl<'a> Sum<'a> {
    fn open(label: &str, out: &'a mut dyn Write) -> io::Result<Self> {
        write!(out, " {label}:")?;
        Ok(Self { out, terms: 0, width: label.len() + 2 })
    }

    fn term(&mut self, value: f64, factors: std::fmt::Arguments) -> io::Result<()> {
        let sign = if value < 0.0 {
            " -"
        } else if self.terms > 0 {
            " +"
        } else {
            ""
        };
        self.terms += 1;
        self.text(&format!("{sign} {}{factors}", Number(value.abs())))
    }

    fn bracket(&mut self, products: impl Iterator<Item = Product>, columns: &[String]) -> io::Result<()> {
        write!(self.out, "{} [", if self.terms > 0 { " +" } else { "" })?;
        self.terms = 0;
        for (i, j, value) in products {
            if i == j {
                // SCIP allows no blank after the caret.
                self.term(value, format_args!(" {} ^2", columns[i]))?;
            } else {
                self.term(value, format_args!(" {} * {}", columns[i], columns[j]))?;
            }
        }
        write!(self.out, " ]")
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        if self.width + text.len() > 100 {
            write!(self.out, "\n  ")?;
            self.width = 2;
        }
        self.width += text.len();
        self.out.write_all(text.as_bytes())
    }
}
