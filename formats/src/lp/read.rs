//! Reads CPLEX LP.

use dikin_core::SparseMatrix;
use foldhash::HashMap;

use super::dialect::Dialect;
use super::sections::{Section, meant_by};
use super::tokens::{Kind, Relation, Token, Tokens};
use crate::error::{malformed, quoted};
use crate::linear::{IndicatorRow, Linear, QuadraticRow, Ranged, SENSES, side};
use crate::reader::Context;
use crate::squares::Product;
use crate::text::keyword;
use crate::{ReadError, ReadErrorKind};

pub(super) type Step<T = ()> = Result<T, ReadErrorKind>;

pub(crate) fn read(text: &str, context: &mut Context) -> Result<Linear, ReadError> {
    let mut parser = Parser {
        tokens: Tokens::new(text),
        section: None,
        list_indent: None,
        places: HashMap::default(),
        triplets: Vec::new(),
        terms: Vec::new(),
        products: Vec::new(),
        lower_bounds: Vec::new(),
        binaries: Vec::new(),
        problem: Linear::default(),
    };
    parser.read(context)?;
    let Parser { mut problem, triplets, lower_bounds, binaries, .. } = parser;
    let dialect = Dialect::of(text);
    for (column, lower) in problem.columns.iter_mut().zip(lower_bounds) {
        if let LowerBound::Default { upper_line: Some(line) } = lower {
            dialect.settle_lower_bound(column, line, context);
        }
    }
    for j in binaries {
        let column = &mut problem.columns[j];
        (column.lower, column.upper) = (column.lower.max(0.0), column.upper.min(1.0));
    }
    problem.name = dialect.name.to_owned();
    if let Some((constant, line)) = dialect.constant.filter(|_| problem.offset == 0.0) {
        problem.offset = constant;
        context.warn(line, "the objective has the constant that GLPK's comment gives");
    }
    problem.matrix = SparseMatrix::from_triplets(problem.rows.len(), problem.columns.len() + 1, &triplets)?;
    Ok(problem)
}

#[derive(Clone, Copy, Debug)]
pub(super) enum LowerBound {
    Default { upper_line: Option<usize> },
    Given,
}

#[derive(Debug)]
pub(super) struct Parser<'a> {
    pub(super) tokens: Tokens<'a>,
    /// The present section with its keyword; `None` in the objective.
    pub(super) section: Option<(Section, Token<'a>)>,
    /// The indentation of the last line that listed variables.
    pub(super) list_indent: Option<usize>,
    pub(super) places: HashMap<&'a str, usize>,
    triplets: Vec<(usize, usize, f64)>,
    /// The variables and coefficients of the last sum.
    pub(super) terms: Vec<(usize, f64)>,
    /// Its quadratic terms.
    pub(super) products: Vec<Product>,
    pub(super) lower_bounds: Vec<LowerBound>,
    pub(super) binaries: Vec<usize>,
    pub(super) problem: Linear,
}

impl<'a> Parser<'a> {
    fn read(&mut self, context: &mut Context) -> Result<(), ReadError> {
        self.objective().map_err(|fault| fault.at(self.tokens.line))?;
        while !matches!(self.section, Some((Section::End, _))) {
            let Tokens { next, second, .. } = self.tokens;
            let known = self.places.len();
            self.statement(context).map_err(|fault| match meant_by(next, second) {
                Some(section) if self.places.get(next.text).is_none_or(|&j| j >= known) => {
                    malformed!("{next} is not a section of an LP file; the nearest one is `{section}`")
                        .at(next.line)
                }
                _ => fault.at(self.tokens.line),
            })?;
        }
        Ok(())
    }

    fn statement(&mut self, context: &mut Context) -> Step {
        if self.open_section()? {
            return Ok(());
        }
        match self.section.map(|(section, _)| section) {
            _ if self.tokens.take_if(Kind::EndOfFile).is_some() => {
                Err(malformed!("the file ends without `End`: it may be cut off"))
            }
            None => Err(self.unexpected("a sign or `Subject To`")),
            Some(Section::Constraints) => self.constraint(),
            Some(Section::Bounds) => self.bound(context),
            Some(Section::OrderedSets) => self.ordered_set(),
            Some(list) => self.listed_variable(list, context),
        }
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
        let entry = |&(i, j, value): &Product| (i, j, if i == j { 2.0 * value } else { value });
        self.problem.quadratic = self.products.iter().map(entry).collect();
        Ok(())
    }

    pub(super) fn label(&mut self) -> Option<&'a str> {
        let labelled = matches!(self.tokens.next.kind, Kind::Name | Kind::Number)
            && self.tokens.second.kind == Kind::Colon;
        labelled.then(|| [self.tokens.take(), self.tokens.take()][0].text)
    }

    fn constraint(&mut self) -> Step {
        let i = self.problem.rows.len();
        let name = self.label().map_or_else(|| format!("c{}", i + 1), str::to_owned);
        let line = self.tokens.next.line;
        let mut row = self.comparison(name)?;
        if self.tokens.take_if(Kind::Arrow).is_some() {
            let (&[(binary, 1.0)], [], true) = (&self.terms[..], &self.products[..], row.lower == row.upper)
            else {
                return Err(malformed!("an indicator constraint is written `b = 1 -> x + y <= 4`"));
            };
            self.problem.extensions.indicators.push(IndicatorRow::new(i, binary, row.upper, line)?);
            row = self.comparison(row.name)?;
        }
        // Otherwise the `y` of `x >= 2 y` would open the next constraint.
        let Tokens { next, second, .. } = self.tokens;
        if next.indent.is_none()
            && next.kind != Kind::EndOfFile
            && second.kind != Kind::Colon
            && self.tokens.section().is_none()
        {
            return Err(malformed!("a right side is one number, but {next} follows it"));
        }
        self.triplets.extend(self.terms.iter().map(|&(j, value)| (i, j, value)));
        if !self.products.is_empty() {
            let products = std::mem::take(&mut self.products);
            self.problem.extensions.quadratic_rows.push(QuadraticRow { row: i, products, line });
        }
        self.problem.rows.push(row);
        Ok(())
    }

    /// Reads a sum and its one or two sides.
    fn comparison(&mut self, name: String) -> Step<Ranged> {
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
        Ok(row)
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

    fn bound(&mut self, context: &mut Context) -> Step {
        let opens_with_name = self.tokens.next.kind == Kind::Name && !self.tokens.next.is_infinity();
        let left = if opens_with_name { None } else { Some((self.limit()?, self.relation()?.flipped())) };
        let j = self.variable()?;
        if left.is_none() && self.tokens.next.is_word("free") {
            self.tokens.take();
            // CBC writes a variable that has only an upper bound as `x <= 4` and then `x Free`.
            let column = &self.problem.columns[j];
            if column.upper.is_finite() {
                let message =
                    format!("{} loses its lower bound, but keeps its upper one", quoted(&column.name));
                context.warn(self.tokens.line, message);
            }
            return self.restrict_column(j, Relation::AtLeast, f64::NEG_INFINITY);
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
            (LowerBound::Default { upper_line }, Relation::AtMost) => *upper_line = Some(self.tokens.line),
            (lower, _) => *lower = LowerBound::Given,
        }
        restrict(&mut self.problem.columns[j], relation, limit)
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
    pub(super) fn limit(&mut self) -> Step<f64> {
        let sign = self.signs().unwrap_or(1.0);
        if self.tokens.next.kind == Kind::Number || self.tokens.next.is_infinity() {
            Ok(sign * side(self.tokens.take().text)?)
        } else {
            Err(self.unexpected("a number"))
        }
    }

    pub(super) fn unexpected(&mut self, expected: &str) -> ReadErrorKind {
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
