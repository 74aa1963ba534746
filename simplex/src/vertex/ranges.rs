//! The ranges of a form's costs and right sides.

use dikin_core::{Basis, Ranges};

use super::translation::Translation;
use crate::Interval;

pub(super) fn ranges(translation: &Translation, c: &[f64], b: &[f64], basis: &Basis) -> Ranges {
    let mut simplex = translation.simplex(c, &translation.tightest(b));
    simplex.set_states(&translation.states(basis));
    simplex.evaluate();
    let rows = || translation.limits.iter().zip(b).zip(basis.held_rows());
    // A held row takes its variable along, as far as the variable's other rows let it.
    let mut others = vec![Interval::FREE; simplex.states().len()];
    for ((limit, &b), _) in rows().filter(|(_, is_held)| !**is_held) {
        others[limit.variable] = others[limit.variable].meet(limit.interval(b));
    }
    let inclusive = |range: Interval, now: f64| range.lower.min(now) + 0.0..=range.upper.max(now) + 0.0;
    let costs = c.iter().enumerate().map(|(j, &c)| inclusive(simplex.cost_changes(j).plus(c), c)).collect();
    let sides = rows().map(|((limit, &b), &is_held)| {
        let value = simplex.value(limit.variable);
        let range = match (is_held, limit.is_equation) {
            (true, _) => simplex
                .value_changes(limit.variable)
                .plus(value)
                .meet(others[limit.variable])
                .times(limit.factor),
            (false, true) => Interval::point(b),
            (false, false) => Interval::at_least(limit.factor * value),
        };
        inclusive(range, b)
    });
    Ranges::new(costs, sides.collect())
}
