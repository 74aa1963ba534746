//! Reads CBF.

use std::rc::Rc;

use dikin_core::{Cone, Sense};

use super::domain::{Domain, PowerTables};
use crate::draft::{Draft, Rows};
use crate::entries::{Entries, Repeat};
use crate::error::{malformed, quoted};
use crate::layout::{Block, Blocks, Item, Labels, triangle_entry, triangle_scale};
use crate::linear::SENSES;
use crate::reader::{Context, probe_memory};
use crate::text::{Lines, exactly, index, keyword, nearest, number, whole_number};
use crate::{ReadError, ReadErrorKind};

type Step<T = ()> = Result<T, ReadErrorKind>;

const SECTIONS: [&str; 18] = [
    "VER",
    "OBJSENSE",
    "POWCONES",
    "POW*CONES",
    "VAR",
    "INT",
    "CON",
    "PSDVAR",
    "PSDCON",
    "OBJACOORD",
    "OBJBCOORD",
    "OBJFCOORD",
    "ACOORD",
    "BCOORD",
    "FCOORD",
    "HCOORD",
    "DCOORD",
    "CHANGE",
];

pub(crate) fn read(text: &str, context: &mut Context) -> Result<Draft, ReadError> {
    let mut parser = Parser {
        lines: Lines::new(text),
        section: String::new(),
        shape: Shape::default(),
        data: Data::default(),
    };
    parser.read(context).map_err(|fault| fault.at(parser.lines.number()))?;
    assemble(parser.shape, &parser.data, context)
}

/// The sections that declare sizes, which come before all coordinates.
#[derive(Debug, Default)]
struct Shape {
    sense: Option<Sense>,
    powers: PowerTables,
    variables: usize,
    variable_domains: Vec<(Domain, usize)>,
    integers: Vec<usize>,
    constraints: usize,
    constraint_domains: Vec<(Domain, usize)>,
    matrix_variables: Blocks,
    inequalities: Blocks,
}

impl Shape {
    /// The number of variables with the entries of the matrix ones, and so the column of the constants.
    fn columns(&self) -> usize {
        self.variables + self.matrix_variables.entries()
    }

    /// The column of an entry of a matrix variable, and its coefficient in ⟨F, X⟩, where F is symmetric.
    fn matrix_term(&self, [block, i, j, value]: [&str; 4]) -> Step<(usize, f64)> {
        let (block, i, j) = block_entry(&self.matrix_variables, [block, i, j], "matrix variable")?;
        Ok((self.variables + block.place(i, j), if i == j { 1.0 } else { 2.0 } * number(value)?))
    }

    /// The row of an entry of a matrix inequality, and its value as the cone takes it.
    fn inequality_term(&self, [block, i, j, value]: [&str; 4]) -> Step<(usize, f64)> {
        let (block, i, j) = block_entry(&self.inequalities, [block, i, j], "matrix constraint")?;
        Ok((block.place(i, j), triangle_scale(i, j) * number(value)?))
    }

    fn variable(&self, word: &str) -> Step<usize> {
        index(word, 0, self.variables, "variable")
    }

    fn constraint(&self, word: &str) -> Step<usize> {
        index(word, 0, self.constraints, "constraint")
    }
}

fn block_entry<'a>(
    blocks: &'a Blocks,
    [block, i, j]: [&str; 3],
    thing: &str,
) -> Step<(&'a Block, usize, usize)> {
    let block = &blocks.all()[index(block, 0, blocks.all().len(), thing)?];
    Ok((block, index(i, 0, block.order, "row")?, index(j, 0, block.order, "column")?))
}

#[derive(Debug, Default)]
struct Data {
    cost: Entries,
    offset: f64,
    matrix: Entries,
    inequalities: Entries,
}

#[derive(Debug)]
struct Parser<'a> {
    lines: Lines<'a>,
    section: String,
    shape: Shape,
    data: Data,
}

impl<'a> Parser<'a> {
    fn read(&mut self, context: &mut Context) -> Step {
        let mut seen = Vec::new();
        while let Some(line) = self.line() {
            let previous = std::mem::replace(&mut self.section, line.to_ascii_uppercase());
            if seen.is_empty() && self.section != "VER" {
                return Err(malformed!("a CBF file begins with VER, not {}", quoted(line)));
            } else if seen.contains(&self.section) {
                return Err(malformed!("the section {line} comes twice"));
            } else if line.starts_with(|first: char| first.is_ascii_digit()) {
                return Err(malformed!("{previous} has more lines than it declares"));
            } else if self.section == "CHANGE" {
                context.warn(
                    self.lines.number(),
                    "only the first problem is read: the changes from here on are skipped",
                );
                break;
            } else if self.section.ends_with("COORD") {
                self.coordinates()?;
            } else if previous.ends_with("COORD") && matches!(&*self.section, "VAR" | "PSDVAR") {
                return Err(malformed!("{line} must come before the sections of coordinates"));
            } else {
                self.declaration(context)?;
            }
            seen.push(self.section.clone());
        }
        self.shape
            .sense
            .map(drop)
            .ok_or_else(|| malformed!("the file ends without OBJSENSE: it may be cut off"))
    }

    /// The next line that is not a comment.
    fn line(&mut self) -> Option<&'a str> {
        self.lines.by_ref().map(str::trim_ascii_start).find(|line| !line.starts_with('#'))
    }

    fn fields<const N: usize>(&mut self, expected: &str) -> Step<[&'a str; N]> {
        let line = self
            .line()
            .ok_or_else(|| malformed!("the file ends within {}: it may be cut off", self.section))?;
        exactly(line.split_ascii_whitespace().take_while(|word| !word.starts_with('#')), expected)
    }

    fn count(&mut self) -> Step<usize> {
        whole_number(self.fields::<1>("a count")?[0])
    }

    fn declaration(&mut self, context: &Context) -> Step {
        match self.section.as_str() {
            "VER" => match self.count()? {
                1..=4 => {}
                version => {
                    return Err(ReadErrorKind::Unsupported(format!(
                        "CBF version {version} is not one of 1 to 4"
                    )));
                }
            },
            "OBJSENSE" => {
                let [word] = self.fields("MIN or MAX")?;
                let sense = keyword(word, SENSES)
                    .ok_or_else(|| malformed!("expected MIN or MAX, not {}", quoted(word)))?;
                self.shape.sense = Some(sense);
            }
            "POWCONES" => self.shape.powers.primal = self.weights()?,
            "POW*CONES" => self.shape.powers.dual = self.weights()?,
            "VAR" => {
                (self.shape.variables, self.shape.variable_domains) = self.domains("variables", context)?
            }
            "CON" => {
                (self.shape.constraints, self.shape.constraint_domains) =
                    self.domains("constraints", context)?
            }
            "PSDVAR" => self.shape.matrix_variables = self.blocks("X", context)?,
            "PSDCON" => self.shape.inequalities = self.blocks("lmi", context)?,
            "INT" => {
                for _ in 0..self.count()? {
                    let [j] = self.fields("a variable")?;
                    self.shape.integers.push(self.shape.variable(j)?);
                }
            }
            _ => return Err(self.unknown_section()),
        }
        Ok(())
    }

    fn unknown_section(&self) -> ReadErrorKind {
        let (hint, _) = nearest(&self.section, SECTIONS);
        malformed!("{} is not a section of a CBF file; the nearest one is `{hint}`", quoted(&self.section))
    }

    fn weights(&mut self) -> Step<Vec<Rc<[f64]>>> {
        let [cones, total] = self.fields("the number of cones and the number of all their weights")?;
        let mut table = Vec::new();
        for _ in 0..whole_number(cones)? {
            let weights = (0..self.count()?).map(|_| number(self.fields::<1>("a weight")?[0]));
            let weights: Rc<[f64]> = weights.collect::<Step<Vec<_>>>()?.into();
            if weights.is_empty() || weights.iter().any(|&weight| weight <= 0.0) {
                return Err(malformed!("a power cone needs weights, all above 0"));
            }
            table.push(weights);
        }
        match table.iter().map(|weights| weights.len()).sum::<usize>() {
            found if found == whole_number(total)? => Ok(table),
            found => Err(malformed!("{} declares {total} weights, but its cones have {found}", self.section)),
        }
    }

    fn domains(&mut self, things: &str, context: &Context) -> Step<(usize, Vec<(Domain, usize)>)> {
        let [total, count] = self.fields("the number of entries and the number of cones")?;
        let total = context.admit(whole_number(total)?, things)?;
        probe_memory(total, 160)?;
        let (mut domains, mut found) = (Vec::new(), 0usize);
        for _ in 0..whole_number(count)? {
            let [name, size] = self.fields("a cone and its size")?;
            let size = context.admit(whole_number(size)?, things)?;
            domains.push((Domain::parse(name, size, &self.shape.powers)?, size));
            found = found.saturating_add(size);
        }
        if found != total {
            return Err(malformed!("{} declares {total} {things}, but its cones hold {found}", self.section));
        }
        Ok((total, domains))
    }

    fn blocks(&mut self, prefix: &str, context: &Context) -> Step<Blocks> {
        let mut blocks = Blocks::default();
        for k in 0..self.count()? {
            match self.count()? {
                0 => return Err(malformed!("a matrix cannot have order 0")),
                order => blocks.push(format!("{prefix}{k}"), order),
            }
            context.admit(blocks.entries(), "matrix entries")?;
        }
        probe_memory(blocks.entries(), if self.section == "PSDVAR" { 160 } else { 8 })?;
        Ok(blocks)
    }

    fn coordinates(&mut self) -> Step {
        let entry: fn(&mut Self) -> Step<(usize, usize, f64)> = match self.section.as_str() {
            "OBJBCOORD" => {
                return number(self.fields::<1>("a number")?[0]).map(|offset| self.data.offset = offset);
            }
            "OBJACOORD" => |parser| {
                let [j, value] = parser.fields("a variable and a value")?;
                Ok((0, parser.shape.variable(j)?, number(value)?))
            },
            "OBJFCOORD" => |parser| {
                let fields = parser.fields("a matrix variable, a row, a column and a value")?;
                parser.shape.matrix_term(fields).map(|(column, value)| (0, column, value))
            },
            "ACOORD" => |parser| {
                let [i, j, value] = parser.fields("a constraint, a variable and a value")?;
                Ok((parser.shape.constraint(i)?, parser.shape.variable(j)?, number(value)?))
            },
            "BCOORD" => |parser| {
                let [i, value] = parser.fields("a constraint and a value")?;
                Ok((parser.shape.constraint(i)?, parser.shape.columns(), number(value)?))
            },
            "FCOORD" => |parser| {
                let [i, rest @ ..] =
                    parser.fields::<5>("a constraint, a matrix variable, a row, a column and a value")?;
                let (column, value) = parser.shape.matrix_term(rest)?;
                Ok((parser.shape.constraint(i)?, column, value))
            },
            "HCOORD" => |parser| {
                let [block, variable, i, j, value] =
                    parser.fields("a matrix constraint, a variable, a row, a column and a value")?;
                let (row, value) = parser.shape.inequality_term([block, i, j, value])?;
                Ok((row, parser.shape.variable(variable)?, value))
            },
            "DCOORD" => |parser| {
                let fields = parser.fields("a matrix constraint, a row, a column and a value")?;
                parser.shape.inequality_term(fields).map(|(row, value)| (row, parser.shape.columns(), value))
            },
            _ => return Err(self.unknown_section()),
        };
        let target: fn(&mut Data) -> &mut Entries = match self.section.as_str() {
            "OBJACOORD" | "OBJFCOORD" => |data| &mut data.cost,
            "HCOORD" | "DCOORD" => |data| &mut data.inequalities,
            _ => |data| &mut data.matrix,
        };
        for _ in 0..self.count()? {
            let (row, column, value) = entry(self)?;
            target(&mut self.data).push(row, column, value, self.lines.number());
        }
        Ok(())
    }
}

fn assemble(shape: Shape, data: &Data, context: &mut Context) -> Result<Draft, ReadError> {
    let columns = shape.columns();
    let mut sum = |entries: &Entries, nrows| {
        let (matrix, repeat) = entries.sum(nrows, columns + 1)?;
        if let Some(Repeat { first_line, line }) = repeat {
            context.warn(
                line,
                format!("this coordinate repeats one on line {first_line}; repeats are added up"),
            );
        }
        Ok::<_, ReadError>(matrix)
    };
    let mut cost = vec![0.0; columns];
    sum(&data.cost, 1)?.entries().for_each(|(_, j, value)| cost[j] = value);
    let matrix = sum(&data.matrix, shape.constraints)?;

    let mut rows = Rows::default();
    let kinds = [
        (&shape.constraint_domains, Item::Constraint as fn(_) -> _),
        (&shape.variable_domains, Item::Variable),
    ];
    for (domains, item) in kinds {
        let mut start = 0;
        for (domain, size) in domains {
            domain.confine(&|k| item(start + k), *size, &mut rows, columns);
            start += size;
        }
    }
    for block in shape.matrix_variables.all() {
        let cone = Cone::Semidefinite(block.order);
        let group = rows.open(cone);
        for (i, j) in (0..cone.rows()).map(triangle_entry) {
            group.push(&[(Item::Variable(shape.variables + block.place(i, j)), triangle_scale(i, j))], 0.0);
        }
    }
    let rule = "give each entry of a symmetric matrix once, in either triangle";
    Ok(Draft {
        name: String::new(),
        sense: shape.sense.unwrap_or_default(),
        quadratic: Vec::new(),
        cost,
        offset: data.offset,
        matrix,
        rows,
        inequality_matrix: data.inequalities.distinct(shape.inequalities.entries(), columns + 1, rule)?,
        inequalities: shape.inequalities,
        integers: shape.integers,
        variables: Labels::Numbered { prefix: "x", first: 0, count: shape.variables },
        matrix_variables: shape.matrix_variables,
        constraints: Labels::Numbered { prefix: "c", first: 0, count: shape.constraints },
    })
}
