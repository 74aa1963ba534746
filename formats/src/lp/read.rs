//! Reads CPLEX LP.

use dikin_core::SparseMatrix;
use foldhash::HashMap;

use super::tokens::{Kind, Relation, Section, Token, Tokens};
use crate::error::{malformed, quoted};
use crate::linear::{Linear, Ranged, SENSES, side};
use crate::reader::Context;
use crate::text::{Lines, keyword, number};
use crate::{ReadError, ReadErrorKind};

type Step<T = ()> = Result<T, ReadErrorKind>;

pub(crate) fn read(text: &str, context: &mut Context) -> Result<Linear, ReadError> {
    let mut parser = Parser {
        tokens: Tokens::new(text),
        places: HashMap::default(),
        triplets: Vec::new(),
        terms: Vec::new(),
        lower_bounds: Vec::new(),
        problem: Linear::default(),
    };
    parser.read(context).map_err(|fault| fault.at(parser.tokens.line))?;
    let Parser { mut problem, triplets, lower_bounds, .. } = parser;
    for (column, lower) in problem.columns.iter().zip(lower_bounds) {
        if let LowerBound::Default { upper_line } = lower
            && column.upper < 0.0
        {
            let name = quoted(&column.name);
            context.warn(
                upper_line,
                format!("{name} has a negative upper bound, and in an LP file its lower bound stays 0"),
            );
        }
    }
    let comments = Lines::new(text).map_while(|line| line.trim_ascii_start().strip_prefix('\\'));
    let mut names = comments.filter_map(|comment| comment.trim_ascii_start().strip_prefix("Problem name:"));
    problem.name = names.next().unwrap_or("").trim_ascii().to_owned();
    problem.matrix = SparseMatrix::from_triplets(problem.rows.len(), problem.columns.len() + 1, &triplets)?;
    Ok(problem)
}

#[derive(Clone, Copy, Debug)]
enum LowerBound {
    Default { upper_line: usize },
    Given,
}

#[derive(Debug)]
struct Parser<'a> {
    tokens: Tokens<'a>,
    places: HashMap<&'a str, usize>,
    triplets: Vec<(usize, usize, f64)>,
    /// The variables and coefficients of the last sum.
    terms: Vec<(usize, f64)>,
    lower_bounds: Vec<LowerBound>,
    problem: Linear,
}

impl<'a> Parser<'a> {
    fn read(&mut self, context: &Context) -> Step {
        self.objective()?;
        let mut section = None;
        while section != Some(Section::End) {
            if let Some(next) = self.open_section(section.is_none())? {
                section = Some(next);
                continue;
            }
            match section {
                _ if self.tokens.take_if(Kind::EndOfFile).is_some() => {
                    return Err(malformed!("the file ends without `End`: it may be cut off"));
                }
                None => return Err(self.unexpected("a sign or `Subject To`")),
                Some(Section::Constraints) => self.constraint()?,
                Some(Section::Bounds) => self.bound()?,
                Some(section) => self.discrete(section, context)?,
            }
        }
        Ok(())
    }

    /// A keyword is a name when what follows on its line could only follow a name.
    fn open_section(&mut self, after_objective: bool) -> Step<Option<Section>> {
        let Tokens { next, second, .. } = self.tokens;
        let Some((section, words)) = self.tokens.section() else { return Ok(None) };
        let operator = matches!(second.kind, Kind::Colon | Kind::Plus | Kind::Minus | Kind::Relation(_));
        if !after_objective && second.line == next.line && (operator || second.is_word("free")) {
            return Ok(None);
        }
        (0..words).for_each(|_| _ = self.tokens.take());
        if section == Section::Unsupported {
            return Err(ReadErrorKind::Unsupported(format!(
                "the section {next} belongs to integer programs"
            )));
        }
        Ok(Some(section))
    }

    fn objective(&mut self) -> Step {
        let opening = self.tokens.take();
        self.problem.sense = keyword(opening.text, SENSES)
            .ok_or_else(|| malformed!("an LP file begins with `Minimize` or `Maximize`, not {opening}"))?;
        if self.tokens.next.kind == Kind::Colon {
            return Err(malformed!(
                "{opening} with a colon is lp_solve's format; dikin reads the LP format of CPLEX"
            ));
        }
        self.label();
        self.problem.offset = self.sum(true)?;
        self.terms.iter().for_each(|&(j, value)| self.problem.cost[j] += value);
        Ok(())
    }

    fn label(&mut self) -> Option<&'a str> {
        let labelled = matches!(self.tokens.next.kind, Kind::Name | Kind::Number)
            && self.tokens.second.kind == Kind::Colon;
        labelled.then(|| [self.tokens.take(), self.tokens.take()][0].text)
    }

    /// Reads a sum into `terms` and gives its constant.
    fn sum(&mut self, is_objective: bool) -> Step<f64> {
        self.terms.clear();
        let (mut constant, mut first) = (0.0, true);
        loop {
            let sign = match self.signs() {
                Some(sign) => sign,
                None if first
                    && (self.at_variable() || matches!(self.tokens.next.kind, Kind::Number | Kind::Open)) =>
                {
                    1.0
                }
                None if first && !is_objective && self.tokens.next.kind == Kind::Name => 1.0,
                None => return Ok(constant),
            };
            first = false;
            if self.tokens.take_if(Kind::Open).is_some() {
                if !is_objective {
                    let message =
                        "quadratic constraints are not read from LP; state them as cones in a CBF file";
                    return Err(ReadErrorKind::Unsupported(message.into()));
                }
                self.quadratic(sign)?;
                continue;
            }
            match self.coefficient()? {
                Some(value) if !self.at_variable() => constant += sign * value,
                value => {
                    let j = self.variable()?;
                    self.terms.push((j, sign * value.unwrap_or(1.0)));
                }
            }
        }
    }

    /// Reads `a x^2 + b x * y ] / 2`, which adds 2a to Qₓₓ and b to Q's two other entries, and then halves.
    fn quadratic(&mut self, outer_sign: f64) -> Step {
        let mut first = true;
        while self.tokens.take_if(Kind::Close).is_none() {
            let sign =
                self.signs().or(first.then_some(1.0)).ok_or_else(|| self.unexpected("a sign or `]`"))?;
            let value = outer_sign * sign * self.coefficient()?.unwrap_or(1.0);
            let i = self.variable()?;
            let j = match self.tokens.take() {
                Token { kind: Kind::Times, .. } => self.variable()?,
                Token { kind: Kind::Caret, .. } if self.take_two() => i,
                _ => return Err(malformed!("a quadratic term is written `x ^ 2` or `x * y`")),
            };
            self.problem.quadratic.push((i.min(j), i.max(j), if i == j { value } else { value / 2.0 }));
            first = false;
        }
        if self.tokens.take_if(Kind::Slash).is_some() && self.take_two() {
            Ok(())
        } else {
            Err(malformed!("the quadratic terms of an objective are written `[ … ] / 2`"))
        }
    }

    fn take_two(&mut self) -> bool {
        self.tokens.take().text.parse() == Ok(2.0)
    }

    fn constraint(&mut self) -> Step {
        let i = self.problem.rows.len();
        let name = self.label().map_or_else(|| format!("c{}", i + 1), str::to_owned);
        let mut row = Ranged::new(name, f64::NEG_INFINITY, f64::INFINITY);
        let left = if self.at_range() { Some((self.limit()?, self.relation()?.flipped())) } else { None };
        let constant = self.sum(false)?;
        let (relation, right) = (self.relation()?, self.limit()?);
        if left.is_some_and(|(_, left)| {
            left == relation || left == Relation::Equal || relation == Relation::Equal
        }) {
            return Err(malformed!("the two relations of a range must both be `<=` or both be `>=`"));
        }
        for (limit, relation) in left.into_iter().chain([(right, relation)]) {
            restrict(&mut row, relation, limit - constant)?;
        }
        // Otherwise the `y` of `x >= 2 y` would open the next constraint.
        let Tokens { next, second, line, .. } = self.tokens;
        if next.line == line
            && next.kind != Kind::EndOfFile
            && second.kind != Kind::Colon
            && self.tokens.section().is_none()
        {
            return Err(match (next.kind, second.text) {
                (Kind::Minus, ">") => {
                    ReadErrorKind::Unsupported("indicator constraints are not convex".into())
                }
                _ => malformed!("a right side is one number, but {next} follows it"),
            });
        }
        self.triplets.extend(self.terms.iter().map(|&(j, value)| (i, j, value)));
        self.problem.rows.push(row);
        Ok(())
    }

    /// Whether a constraint opens as `l <= a x` does, and not as `0 <= 3`.
    fn at_range(&self) -> bool {
        let is_number = |token: Token| token.kind == Kind::Number || token.is_infinity();
        let mut ahead = self.tokens.clone();
        let number = |ahead: &mut Tokens| {
            _ = ahead.take_if(Kind::Plus).or_else(|| ahead.take_if(Kind::Minus));
            is_number(ahead.take())
        };
        number(&mut ahead)
            && matches!(ahead.take().kind, Kind::Relation(_))
            && (!number(&mut ahead) || (ahead.next.line == ahead.line && ahead.next.kind != Kind::EndOfFile))
    }

    fn bound(&mut self) -> Step {
        let opens_with_name = self.tokens.next.kind == Kind::Name && !self.tokens.next.is_infinity();
        let left = if opens_with_name { None } else { Some((self.limit()?, self.relation()?.flipped())) };
        let j = self.variable()?;
        if left.is_none() && self.tokens.next.is_word("free") {
            self.tokens.take();
            self.restrict_column(j, Relation::AtLeast, f64::NEG_INFINITY)?;
            return self.restrict_column(j, Relation::AtMost, f64::INFINITY);
        }
        if let Some((limit, relation)) = left {
            self.restrict_column(j, relation, limit)?;
        }
        if left.is_none() || matches!(self.tokens.next.kind, Kind::Relation(_)) {
            let (relation, limit) = (self.relation()?, self.limit()?);
            if left.is_some_and(|(_, left)| left != relation.flipped() || left == Relation::Equal) {
                return Err(malformed!("the two relations of a bound must both be `<=` or both be `>=`"));
            }
            self.restrict_column(j, relation, limit)?;
        }
        Ok(())
    }

    fn restrict_column(&mut self, j: usize, relation: Relation, limit: f64) -> Step {
        match (&mut self.lower_bounds[j], relation) {
            (LowerBound::Default { upper_line }, Relation::AtMost) => *upper_line = self.tokens.line,
            (lower, _) => *lower = LowerBound::Given,
        }
        restrict(&mut self.problem.columns[j], relation, limit)
    }

    fn discrete(&mut self, section: Section, context: &Context) -> Step {
        let j = self.variable()?;
        let column = &mut self.problem.columns[j];
        context.relax(&column.name)?;
        (column.lower, column.upper) = match section {
            Section::Binaries => (column.lower.max(0.0), column.upper.min(1.0)),
            Section::SemiContinuous => (column.lower.min(0.0), column.upper.max(0.0)),
            _ => (column.lower, column.upper),
        };
        Ok(())
    }

    /// The product of the signs that come next, if any do.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Kind::Plus | Kind::Minus = self.tokens.next.kind {
            let sign = if self.tokens.take().kind == Kind::Plus { 1.0 } else { -1.0 };
            product = Some(product.unwrap_or(1.0) * sign);
        }
        product
    }

    fn coefficient(&mut self) -> Step<Option<f64>> {
        let Some(token) = self.tokens.take_if(Kind::Number) else { return Ok(None) };
        self.tokens.take_if(Kind::Times);
        number(token.text).map(Some)
    }

    /// Whether a name comes next, and not a keyword that opens a line.
    fn at_variable(&self) -> bool {
        let Tokens { next, line, .. } = self.tokens;
        next.kind == Kind::Name && (next.line == line || self.tokens.section().is_none())
    }

    fn variable(&mut self) -> Step<usize> {
        if self.tokens.next.kind != Kind::Name
            || self.tokens.next.is_infinity()
            || self.tokens.next.is_word("nan")
        {
            return Err(self.unexpected("a variable or a finite number"));
        }
        let name = self.tokens.take().text;
        if name.starts_with(['−', '–']) || name.contains(['\u{a0}', '\u{202f}', '\u{200b}', '≤', '≥'])
        {
            return Err(malformed!(
                "{} holds a typeset sign or space; use plain ASCII for those",
                quoted(name)
            ));
        }
        Ok(*self.places.entry(name).or_insert_with(|| {
            self.problem.columns.push(Ranged::new(name, 0.0, f64::INFINITY));
            self.problem.cost.push(0.0);
            self.lower_bounds.push(LowerBound::Default { upper_line: 0 });
            self.problem.columns.len() - 1
        }))
    }

    fn relation(&mut self) -> Step<Relation> {
        match self.tokens.next.kind {
            Kind::Relation(relation) => {
                self.tokens.take();
                Ok(relation)
            }
            _ => Err(self.unexpected("`<=`, `>=` or `=`")),
        }
    }

    /// A bound or a right side.
    fn limit(&mut self) -> Step<f64> {
        let sign = self.signs().unwrap_or(1.0);
        if self.tokens.next.kind == Kind::Number || self.tokens.next.is_infinity() {
            Ok(sign * side(self.tokens.take().text)?)
        } else {
            Err(self.unexpected("a number"))
        }
    }

    fn unexpected(&mut self, expected: &str) -> ReadErrorKind {
        malformed!("expected {expected}, but found {}", self.tokens.take())
    }
}

fn restrict(range: &mut Ranged, relation: Relation, limit: f64) -> Step {
    if relation != Relation::AtLeast {
        range.upper = limit;
    }
    if relation != Relation::AtMost {
        range.lower = limit;
    }
    range.check()
}
