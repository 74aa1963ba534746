//! A combination of rows with each variable measured from a bound: Σaⱼyⱼ − Σsₖ ≤ b, with y whole and y, s ≥ 0.

use super::{Sums, Tableau, VariableBound};
use crate::problem::Row;

/// An integer y, which is a variable's distance from one of its bounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    variable: usize,
    is_from_upper: bool,
    pub(super) weight: f64,
    pub(super) value: f64,
    pub(super) width: f64,
}

/// A term `factor` × (x − bound) that is never positive.
#[derive(Clone, Copy, Debug)]
struct Slack {
    variable: usize,
    factor: f64,
    bound: VariableBound,
}

#[derive(Clone, Debug)]
pub(super) struct Knapsack {
    pub(super) items: Vec<Item>,
    pub(super) capacity: f64,
    slacks: Vec<Slack>,
    /// Σsₖ at the point, and the squared norm of its coefficients.
    pub(super) slack_value: f64,
    pub(super) slack_square: f64,
}

/// An inequality on a knapsack's variables: a coefficient for each item, one for the slacks, and a side.
#[derive(Debug)]
pub(super) struct Inequality {
    pub(super) coefficients: Vec<f64>,
    pub(super) slack_factor: f64,
    pub(super) side: f64,
}

impl Knapsack {
    /// From `sign` × `terms` ≤ 0, unless a variable has no bound at all.
    pub(super) fn new(tableau: &Tableau, terms: &[(usize, f64)], sign: f64, sums: &mut Sums) -> Option<Self> {
        let mut knapsack = Self {
            items: Vec::new(),
            capacity: 0.0,
            slacks: Vec::new(),
            slack_value: 0.0,
            slack_square: 0.0,
        };
        for &(j, a) in terms {
            let (a, bounds) = (sign * a, tableau.bounds[j]);
            if bounds.is_point() {
                knapsack.capacity -= a * bounds.lower;
            } else if tableau.is_integer[j] {
                sums.add(j, a);
            } else {
                let (bound, direction, distance) = nearest_bound(tableau, j, a);
                knapsack.capacity -= a * bound.shift;
                sums.add(bound.integer, a * bound.factor);
                // A term that is never negative can simply be left out.
                if a * direction < 0.0 {
                    knapsack.slacks.push(Slack { variable: j, factor: a, bound });
                    knapsack.slack_value += a.abs() * distance;
                    knapsack.slack_square += a * a;
                }
            }
        }
        for (variable, a) in sums.take() {
            let (x, bounds) = (tableau.values[variable], tableau.bounds[variable]);
            let is_from_upper = bounds.upper - x < x - bounds.lower;
            let (end, weight) = if is_from_upper { (bounds.upper, -a) } else { (bounds.lower, a) };
            knapsack.capacity -= a * end;
            knapsack.items.push(Item {
                variable,
                is_from_upper,
                weight,
                value: (x - end).abs(),
                width: bounds.width(),
            });
        }
        knapsack.capacity.is_finite().then_some(knapsack)
    }

    /// A weaker knapsack, without the rows' own slacks where those only take up room.
    pub(super) fn without_logicals(&self, tableau: &Tableau) -> Self {
        let stays = |item: &&Item| item.variable < tableau.variables || item.weight < 0.0;
        Self {
            items: self.items.iter().filter(stays).copied().collect(),
            slacks: self.slacks.clone(),
            ..*self
        }
    }

    /// Measures an item of finite width from its other bound.
    pub(super) fn complement(&mut self, k: usize) {
        let item = &mut self.items[k];
        self.capacity -= item.weight * item.width;
        (item.is_from_upper, item.weight, item.value) =
            (!item.is_from_upper, -item.weight, item.width - item.value);
    }

    /// The distance by which the point violates an inequality.
    pub(super) fn depth(&self, coefficients: impl Iterator<Item = f64>, slack_factor: f64, side: f64) -> f64 {
        let (mut excess, mut square) =
            (-side - slack_factor * self.slack_value, slack_factor.powi(2) * self.slack_square);
        for (coefficient, item) in coefficients.zip(&self.items) {
            (excess, square) = (excess + coefficient * item.value, square + coefficient * coefficient);
        }
        if square > 0.0 { excess / square.sqrt() } else { 0.0 }
    }

    /// An inequality in the problem's own variables.
    pub(super) fn cut(&self, tableau: &Tableau, inequality: &Inequality, sums: &mut Sums) -> Option<Row> {
        let (mut terms, mut side) = (Vec::new(), inequality.side);
        for (item, &coefficient) in
            self.items.iter().zip(&inequality.coefficients).filter(|(_, a)| **a != 0.0)
        {
            let bounds = tableau.bounds[item.variable];
            let (a, end) =
                if item.is_from_upper { (-coefficient, bounds.upper) } else { (coefficient, bounds.lower) };
            terms.push((item.variable, a));
            side += a * end;
        }
        for slack in &self.slacks {
            let a = inequality.slack_factor * slack.factor;
            terms.extend([(slack.variable, a), (slack.bound.integer, -a * slack.bound.factor)]);
            side += a * slack.bound.shift;
        }
        tableau.finish(&terms, side, sums)
    }
}

/// The bound nearest to a continuous variable with the coefficient `a`, +1 if it is a lower one and −1 if not, and
/// its distance. A variable bound wins a tie with a plain one, and then the side that lets the term be left out.
pub(super) fn nearest_bound(tableau: &Tableau, j: usize, a: f64) -> (VariableBound, f64, f64) {
    const TIE: f64 = 1e-9;
    let on_side = |plain: f64, variable: Option<&Option<VariableBound>>, direction: f64| {
        let distance = |bound: VariableBound| {
            (direction * (tableau.values[j] - bound.shift - bound.factor * tableau.values[bound.integer]))
                .max(0.0)
        };
        let plain = VariableBound { integer: j, factor: 0.0, shift: plain };
        let bound = variable
            .copied()
            .flatten()
            .filter(|&bound| distance(bound) <= distance(plain) + TIE)
            .unwrap_or(plain);
        (bound, direction, distance(bound))
    };
    let lower = on_side(tableau.bounds[j].lower, tableau.below.get(j), 1.0);
    let upper = on_side(tableau.bounds[j].upper, tableau.above.get(j), -1.0);
    let prefers_lower = match (lower.0.factor != 0.0, upper.0.factor != 0.0) {
        _ if (lower.2 - upper.2).abs() > TIE => lower.2 < upper.2,
        (true, false) => true,
        (false, true) => false,
        _ => a > 0.0,
    };
    if prefers_lower { lower } else { upper }
}
