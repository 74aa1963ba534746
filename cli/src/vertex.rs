//! What `--vertex` and `--ranges` add to each output.

use std::ops::RangeInclusive;

use dikin::formats::{ByItem, Problem, Standing};
use serde_json::{Value, json};

use crate::outcome::Outcome;

/// Each part is `None` unless it was asked for and the solve ended at a vertex.
#[derive(Debug)]
pub(crate) struct Sensitivity {
    standings: Option<ByItem<Standing>>,
    ranges: Option<ByItem<RangeInclusive<f64>>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Variable,
    Constraint,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Variable => "variable",
            Self::Constraint => "constraint",
        }
    }

    fn of<T>(self, items: &ByItem<T>) -> &[T] {
        match self {
            Self::Variable => &items.variables,
            Self::Constraint => &items.constraints,
        }
    }
}

impl Sensitivity {
    pub(crate) fn new(problem: &Problem, outcome: &Outcome, has_ranges: bool) -> Self {
        let Outcome::Optimal(optimum) = outcome else { return Self { standings: None, ranges: None } };
        Self {
            standings: problem.standings(optimum),
            ranges: has_ranges.then(|| problem.ranges(optimum)).flatten(),
        }
    }

    /// The headings of the added columns, given those of a range's ends.
    pub(crate) fn headings(&self, ends: [&'static str; 2]) -> impl Iterator<Item = &'static str> {
        self.standings.iter().map(|_| "basis").chain(self.ranges.iter().flat_map(move |_| ends))
    }

    /// The added cells of one variable or constraint.
    pub(crate) fn cells(&self, kind: Kind, place: usize, number: impl Fn(f64) -> String) -> Vec<String> {
        let standing = self.standings.iter().filter_map(|standings| kind.of(standings).get(place));
        let range = self.ranges.iter().filter_map(|ranges| kind.of(ranges).get(place));
        let ends = range.flat_map(|range| [*range.start(), *range.end()]);
        standing.map(Standing::to_string).chain(ends.map(number)).collect()
    }

    /// JSON has no infinity, so an open end is `null`.
    pub(crate) fn add_to(&self, object: &mut Value) {
        if let Some(standings) = &self.standings {
            let words = |kind: Kind| kind.of(standings).iter().map(Standing::to_string).collect::<Vec<_>>();
            object["basis"] =
                json!({ "variables": words(Kind::Variable), "constraints": words(Kind::Constraint) });
        }
        if let Some(ranges) = &self.ranges {
            let ends = |kind: Kind| {
                kind.of(ranges).iter().map(|range| [*range.start(), *range.end()]).collect::<Vec<_>>()
            };
            object["ranges"] = json!({ "costs": ends(Kind::Variable), "sides": ends(Kind::Constraint) });
        }
    }
}
