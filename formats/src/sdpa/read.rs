//! Reads SDPA sparse.

use dikin_core::Sense;

use crate::draft::{Draft, Rows};
use crate::entries::Entries;
use crate::error::{malformed, quoted};
use crate::layout::{Blocks, Item, Labels, triangle_scale};
use crate::reader::{Context, probe_memory};
use crate::text::{Lines, exactly, index, number, whole_number};
use crate::{ReadError, ReadErrorKind};

pub(crate) fn read(text: &str, context: &mut Context) -> Result<Draft, ReadError> {
    let mut parser = Parser::new(text);
    parser.read(context).map_err(|fault| fault.at(parser.lines.number()))?;
    parser.finish()
}

/// Where the entries of a block go.
#[derive(Clone, Copy, Debug)]
enum Target {
    /// Scalar constraints, from the one at `start`.
    Diagonal { start: usize, order: usize },
    /// The matrix inequality at this place.
    Matrix(usize),
}

#[derive(Debug)]
struct Parser<'a> {
    lines: Lines<'a>,
    cost: Vec<f64>,
    integers: Vec<usize>,
    targets: Vec<Target>,
    diagonal_rows: usize,
    diagonals: Entries,
    inequalities: Blocks,
    inequality_entries: Entries,
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_separator = |c| matches!(c, ' ' | '\t' | ',' | '(' | ')' | '{' | '}');
    line.split(is_separator).filter(|word| !word.is_empty())
}

fn is_comment(line: &str) -> bool {
    line.trim_ascii_start().starts_with(['"', '*'])
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            lines: Lines::new(text),
            cost: Vec::new(),
            integers: Vec::new(),
            targets: Vec::new(),
            diagonal_rows: 0,
            diagonals: Entries::default(),
            inequalities: Blocks::default(),
            inequality_entries: Entries::default(),
        }
    }

    fn read(&mut self, context: &mut Context) -> Result<(), ReadErrorKind> {
        let variables = context.admit(self.list(1, "number of variables", whole_number)?[0], "variables")?;
        let blocks = context.admit(self.list(1, "number of blocks", whole_number)?[0], "blocks")?;
        let size =
            |word: &str| Ok((word.starts_with('-'), whole_number(word.strip_prefix('-').unwrap_or(word))?));
        for (is_diagonal, order) in self.list(blocks, "block sizes", size)? {
            self.declare_block(is_diagonal, context.admit(order, "rows")?);
            context.admit(self.inequalities.entries().saturating_add(self.diagonal_rows), "rows")?;
        }
        probe_memory(self.inequalities.entries().saturating_add(self.diagonal_rows.saturating_mul(24)), 8)?;
        self.cost = self.list(variables, "costs", number)?;

        let (mut last_matrix, mut in_integer_list) = (0, false);
        while let Some(line) = self.lines.next() {
            if !is_comment(line) {
                last_matrix = last_matrix.max(self.entry(line)?);
                continue;
            }
            // SCIP-SDP's extensions are comments to other programs.
            let word = line.trim_ascii().trim_matches('*').trim_ascii();
            if word.eq_ignore_ascii_case("INTEGER") {
                in_integer_list = true;
            } else if word.eq_ignore_ascii_case("RANK1") {
                return Err(ReadErrorKind::Unsupported("matrices of rank one are not convex".into()));
            } else if in_integer_list && word.parse::<usize>().is_ok() {
                self.integers.push(index(word, 1, variables, "variable")?);
            }
        }
        if last_matrix < variables {
            let message = format!(
                "no matrix after number {last_matrix} of {variables} has an entry, so the file may be cut off"
            );
            context.warn(self.lines.number(), message);
        }
        Ok(())
    }

    /// A list of the header. It may run over several lines, and a remark such as `= mDIM` may follow it.
    fn list<T>(
        &mut self,
        count: usize,
        what: &str,
        parse: impl Fn(&str) -> Result<T, ReadErrorKind>,
    ) -> Result<Vec<T>, ReadErrorKind> {
        let mut list = Vec::new();
        while list.len() < count {
            let Some(line) = self.lines.find(|line| !is_comment(line)) else {
                return Err(malformed!("the file ends within the {what}: it may be cut off"));
            };
            let mut words = words(line.split('=').next().unwrap_or(line));
            for word in words.by_ref().take(count - list.len()) {
                list.push(parse(word)?);
            }
            if let Some(extra) = words.next().filter(|word| number(word).is_ok()) {
                let hint = if line.contains(',') {
                    "; a comma divides numbers, so write decimals with a point"
                } else {
                    ""
                };
                return Err(malformed!(
                    "expected {count} for the {what}, but {} follows them{hint}",
                    quoted(extra)
                ));
            }
        }
        Ok(list)
    }

    fn declare_block(&mut self, is_diagonal: bool, order: usize) {
        if is_diagonal || order <= 1 {
            self.targets.push(Target::Diagonal { start: self.diagonal_rows, order });
            self.diagonal_rows += order;
        } else {
            self.targets.push(Target::Matrix(self.inequalities.all().len()));
            self.inequalities.push(format!("block{}", self.targets.len()), order);
        }
    }

    /// Reads one entry and gives the number of its matrix.
    fn entry(&mut self, line: &str) -> Result<usize, ReadErrorKind> {
        let expected = if line.contains(',') {
            "a matrix, a block, a row, a column and a value with a decimal point, not a comma"
        } else {
            "a matrix, a block, a row, a column and a value"
        };
        let fields = words(line).take_while(|word| !word.starts_with(['*', '"']));
        let [matrix, block, i, j, value] = exactly(fields, expected)?;
        let matrix = index(matrix, 0, self.cost.len() + 1, "matrix")?;
        let (column, value) = match matrix {
            0 => (self.cost.len(), -number(value)?),
            _ => (matrix - 1, number(value)?),
        };
        let place =
            |order| Ok::<_, ReadErrorKind>((index(i, 1, order, "row")?, index(j, 1, order, "column")?));
        match self.targets[index(block, 1, self.targets.len(), "block")?] {
            Target::Diagonal { start, order } => match place(order)? {
                (i, j) if i == j => self.diagonals.push(start + i, column, value, self.lines.number()),
                _ => return Err(malformed!("block {block} is diagonal, but this entry is off its diagonal")),
            },
            Target::Matrix(block) => {
                let block = &self.inequalities.all()[block];
                let (i, j) = place(block.order)?;
                self.inequality_entries.push(
                    block.place(i, j),
                    column,
                    triangle_scale(i, j) * value,
                    self.lines.number(),
                );
            }
        }
        Ok(matrix)
    }

    fn finish(self) -> Result<Draft, ReadError> {
        const ONCE: &str = "give each entry of a symmetric matrix once, in either triangle";
        let (variables, mut rows, mut names) = (self.cost.len(), Rows::default(), Vec::new());
        for (block, target) in self.targets.iter().enumerate() {
            if let Target::Diagonal { start, order } = *target {
                (start..start + order).for_each(|i| rows.confine(Item::Constraint(i), 0.0, f64::INFINITY));
                names.extend((1..=order).map(|i| format!("block{}_{i}", block + 1)));
            }
        }
        Ok(Draft {
            name: String::new(),
            sense: Sense::Minimize,
            quadratic: Vec::new(),
            cost: self.cost,
            offset: 0.0,
            matrix: self.diagonals.distinct(self.diagonal_rows, variables + 1, ONCE)?,
            rows,
            inequality_matrix: self.inequality_entries.distinct(
                self.inequalities.entries(),
                variables + 1,
                ONCE,
            )?,
            inequalities: self.inequalities,
            integers: self.integers,
            variables: Labels::Numbered { prefix: "x", first: 1, count: variables },
            matrix_variables: Blocks::default(),
            constraints: Labels::Given(names),
        })
    }
}
