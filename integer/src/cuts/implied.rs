//! Bounds that depend on an integer, from rows of two terms and from probing. One that is violated is a cut.

use super::{Sums, Tableau, VariableBound};
use crate::presolve::Implication;
use crate::problem::{Problem, Row};

/// Also notes in the tableau the nearest of these bounds.
pub(super) fn separate(
    tableau: &mut Tableau,
    problem: &Problem,
    implications: &[Implication],
    cuts: &mut Vec<Row>,
) {
    let mut sums = Sums::new(tableau);
    let mut meet = |tableau: &mut Tableau, j: usize, bound: VariableBound, direction: f64| {
        let height =
            |bound: VariableBound| direction * (bound.shift + bound.factor * tableau.values[bound.integer]);
        if !(bound.shift + bound.factor).is_finite() || bound.factor == 0.0 {
            return;
        }
        if height(bound) > direction * tableau.values[j] + super::LEAST_DEPTH {
            let terms = [(j, -direction), (bound.integer, direction * bound.factor)];
            cuts.extend(tableau.finish(&terms, -direction * bound.shift, &mut sums));
        }
        let nearest = if direction > 0.0 { tableau.below[j] } else { tableau.above[j] };
        if !tableau.is_integer[j] && nearest.is_none_or(|nearest| height(bound) > height(nearest)) {
            *(if direction > 0.0 { &mut tableau.below[j] } else { &mut tableau.above[j] }) = Some(bound);
        }
    };
    for row in &problem.rows {
        let [first, second] = row.terms[..] else { continue };
        for ((j, a), (integer, b)) in [(first, second), (second, first)] {
            if tableau.is_integer[integer] && !tableau.is_integer[j] {
                for direction in [1.0, -1.0] {
                    let shift = row.sides.cheapest(direction * a) / a;
                    meet(tableau, j, VariableBound { integer, factor: -b / a, shift }, direction);
                }
            }
        }
    }
    for &Implication { binary, value, variable, range } in implications {
        let ends = tableau.bounds[binary];
        for direction in [1.0, -1.0].into_iter().filter(|_| !ends.is_point()) {
            // The line from the plain bound at the binary's other value to the implied one at this.
            let (plain, other) =
                (tableau.bounds[variable].cheapest(direction), ends.lower + ends.upper - value);
            let gain = range.cheapest(direction) - plain;
            if direction * gain > 0.0 {
                let factor = gain * (value - other);
                meet(
                    tableau,
                    variable,
                    VariableBound { integer: binary, factor, shift: plain - factor * other },
                    direction,
                );
            }
        }
    }
}
