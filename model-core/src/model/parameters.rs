//! Changes a parameter by writing straight into the numbers of the form, without allocating.

use std::ops::Range;
use std::sync::Arc;

use dikin_rules::{Shape, Violation};

use super::block::{Block, Naming};
use super::ledger::{Ledger, Parameter};
use crate::data::not_a_number;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::{Dimensions, Term};
use crate::lower::{is_acceptable, not_finite};
use crate::scope::{Condition, Step, Tape, Weight};
use crate::{ConicForm, Data};

/// A number of the form that depends on parameters.
#[derive(Debug)]
pub(crate) struct Write {
    pub(crate) destination: Destination,
    pub(crate) weight: Weight,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination {
    Matrix(usize),
    RightSide { row: u32, may_be_infinite: bool },
    Cost(usize),
    Quadratic(usize),
    Offset,
}

/// A condition that a statement puts on the parameters.
#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub(crate) condition: Condition,
    pub(crate) record: u32,
    pub(crate) demand: Demand,
}

#[derive(Clone, Debug)]
pub(crate) enum Demand {
    Convexity,
    /// What must be symmetric, and the entry of each pair that the condition's step compares.
    Symmetry(&'static str, Box<[Dimensions]>),
}

impl Demand {
    pub(crate) fn check(&self, condition: Condition, values: &[f64]) -> Fallible<()> {
        let margin = condition.margin().value(values);
        match self {
            _ if margin >= 0.0 => Ok(()),
            _ if margin.is_nan() => Err(not_finite(margin)),
            Self::Symmetry(what, entries) => {
                let (i, j) = entries[(-1.0 - margin) as usize];
                Err(ModelError::not_symmetric(what, i, j))
            }
            Self::Convexity => Err(ModelError::new(
                ModelErrorKind::NotConvex,
                "the model would not be convex: a weight or an argument of an atom would have the wrong sign, \
                 or the matrix in `quad_form` would not be symmetric and semidefinite",
            )),
        }
    }
}

/// Items in runs that depend on the same parameters, so that a change skips those of the others.
#[derive(Debug)]
struct Grouped<T> {
    items: Vec<T>,
    runs: Vec<(u64, Range<usize>)>,
}

impl<T> Grouped<T> {
    /// A step's operands depend on no more parameters than it does, so this order keeps them before it.
    fn new(mut items: Vec<T>, dependencies: impl Fn(&T) -> u64) -> Self {
        items.sort_by_key(|item| (dependencies(item).count_ones(), dependencies(item)));
        let runs = items.chunk_by(|a, b| dependencies(a) == dependencies(b)).scan(0, |end, run| {
            let start = std::mem::replace(end, *end + run.len());
            Some((dependencies(&run[0]), start..*end))
        });
        Self { runs: runs.collect(), items }
    }

    fn touched(&self, changed: u64) -> impl Iterator<Item = &T> {
        self.runs.iter().filter(move |run| run.0 & changed != 0).flat_map(|run| &self.items[run.1.clone()])
    }
}

/// How the form follows from the parameters.
#[derive(Debug)]
struct Plan {
    steps: Grouped<Step>,
    operands: Vec<Weight>,
    guards: Grouped<Guard>,
    writes: Grouped<Write>,
}

/// The present values of a model's parameters and of all that follows from them.
#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    plan: Arc<Plan>,
    pub(crate) values: Vec<f64>,
    /// Room for the old value of the parameter that is being set.
    previous: Vec<f64>,
    scratch: Scratch,
}

/// A buffer whose clones keep its capacity.
#[derive(Debug)]
struct Scratch(Vec<f64>);

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self(Vec::with_capacity(self.0.capacity()))
    }
}

impl Parameters {
    /// Writes the first values into the form. Those of an `earlier` model that this one extends are kept.
    pub(crate) fn new(
        tape: &Tape,
        writes: Vec<Write>,
        guards: Vec<Guard>,
        form: &mut ConicForm,
        ledger: &Ledger,
        earlier: Option<&Self>,
    ) -> Fallible<Self> {
        let wanted = writes
            .iter()
            .map(|write| write.weight)
            .chain(guards.iter().map(|guard| guard.condition.margin()))
            .chain(ledger.outputs.iter().flat_map(|output| output.value.terms()).map(Term::weight));
        let steps = needed_steps(tape, wanted);
        let scratch = Scratch(Vec::with_capacity(steps.iter().map(Step::scratch_length).max().unwrap_or(0)));
        let of = |weight: Weight| tape.dependencies[weight.slot.index()];
        let plan = Plan {
            steps: Grouped::new(steps, |step| of(Weight::of(step.first_output))),
            operands: tape.operands.clone(),
            guards: Grouped::new(guards, |guard| of(guard.condition.margin())),
            writes: Grouped::new(writes, |write| of(write.weight)),
        };
        let largest =
            ledger.parameters.iter().map(|parameter| parameter.block.range().len()).max().unwrap_or(0);
        let mut parameters =
            Self { plan: Arc::new(plan), values: tape.values.clone(), previous: vec![0.0; largest], scratch };
        if let Some(earlier) = earlier {
            earlier.copy_into(&mut parameters.values, ledger);
            parameters.recompute(u64::MAX);
        }
        parameters.check(u64::MAX, form, ledger)?;
        parameters.write(u64::MAX, form);
        Ok(parameters)
    }

    pub(crate) fn writes(&self) -> &[Write] {
        &self.plan.writes.items
    }

    /// The steps in an order in which they can run, and their operands.
    pub(crate) fn steps(&self) -> (&[Step], &[Weight]) {
        (&self.plan.steps.items, &self.plan.operands)
    }

    pub(crate) fn guards(&self) -> &[Guard] {
        &self.plan.guards.items
    }

    /// Copies the values of those of the ledger's parameters that it has onto a longer tape.
    pub(crate) fn copy_into(&self, values: &mut [f64], ledger: &Ledger) {
        for slots in ledger.parameters.iter().map(|parameter| parameter.block.range()) {
            self.values
                .get(slots.clone())
                .into_iter()
                .for_each(|own| values[slots.clone()].copy_from_slice(own));
        }
    }

    /// Lets `change` write some members. After an error, the values and the form are as they were.
    pub(crate) fn set(
        &mut self,
        number: usize,
        change: &mut dyn FnMut(&mut Members<'_>) -> Fallible<()>,
        form: &mut ConicForm,
        ledger: &Ledger,
    ) -> Fallible<()> {
        let Parameter { block, site } =
            ledger.parameters.get(number).ok_or_else(|| ModelError::foreign("the parameter"))?;
        let (slots, changed) = (block.range(), Tape::bit(number));
        self.previous[..slots.len()].copy_from_slice(&self.values[slots.clone()]);
        let read = change(&mut Members { block, slots: &mut self.values[slots.clone()] });
        let outcome = read.map_err(|error| error.at(*site, String::new())).and_then(|()| {
            self.recompute(changed);
            self.check(changed, form, ledger)
        });
        if outcome.is_ok() {
            self.write(changed, form);
        } else {
            self.values[slots.clone()].copy_from_slice(&self.previous[..slots.len()]);
            self.recompute(changed);
        }
        outcome.map_err(|error| error.of_parameter(&block.name))
    }

    fn recompute(&mut self, changed: u64) {
        let (plan, scratch) = (&self.plan, &mut self.scratch.0);
        plan.steps.touched(changed).for_each(|step| step.run(&plan.operands, &mut self.values, scratch));
    }

    fn check(&self, changed: u64, form: &ConicForm, ledger: &Ledger) -> Fallible<()> {
        for guard in self.plan.guards.touched(changed) {
            guard
                .demand
                .check(guard.condition, &self.values)
                .map_err(|error| ledger.locate(error, guard.record))?;
        }
        for write in self.plan.writes.touched(changed) {
            let value = write.weight.value(&self.values);
            if !is_acceptable(
                value,
                matches!(write.destination, Destination::RightSide { may_be_infinite: true, .. }),
            ) {
                let record = match write.destination {
                    Destination::Matrix(index) => ledger.record_of_row(form.a.rows[index]),
                    Destination::RightSide { row, .. } => ledger.record_of_row(row as usize),
                    _ => ledger.objective.unwrap_or(0),
                };
                return Err(ledger.locate(not_finite(value), record));
            }
        }
        Ok(())
    }

    fn write(&self, changed: u64, form: &mut ConicForm) {
        self.plan.writes.touched(changed).for_each(|write| {
            *match write.destination {
                Destination::Matrix(index) => &mut form.a.values[index],
                Destination::RightSide { row, .. } => &mut form.b[row as usize],
                Destination::Cost(column) => &mut form.c[column],
                Destination::Quadratic(index) => &mut form.p.values[index],
                Destination::Offset => &mut form.offset,
            } = write.weight.value(&self.values);
        });
    }
}

/// The steps on which the wanted weights depend, in order.
fn needed_steps(tape: &Tape, wanted: impl Iterator<Item = Weight>) -> Vec<Step> {
    let (mut needed, mut steps) = (vec![false; tape.values.len()], Vec::new());
    wanted.for_each(|weight| needed[weight.slot.index()] = true);
    for step in tape.steps.iter().rev() {
        if needed[step.outputs()].contains(&true) {
            tape.operands[step.operands.clone()].iter().for_each(|weight| needed[weight.slot.index()] = true);
            steps.push(step.clone());
        }
    }
    steps.reverse();
    steps
}

/// The values of a declaration of parameters, while they are being set.
pub(crate) struct Members<'a> {
    pub(crate) block: &'a Block,
    slots: &'a mut [f64],
}

impl Members<'_> {
    pub(crate) fn set(&mut self, number: usize, value: &dyn Data) -> Fallible<()> {
        let (Block { layouts, naming, .. }, length) = (self.block, self.block.layouts.count());
        if number >= length {
            return Err(Violation::Index { index: number as i128, length }.into());
        }
        let member = layouts.member(number);
        let slots = &mut self.slots[member.unknown..][..member.layout.unknowns()];
        read(member.layout.size(), value, slots).map_err(|error| match naming {
            Naming::Single => error,
            Naming::Numbered | Naming::Keyed(_) => error.within(&self.block.member_name(number)),
        })
    }
}

pub(super) fn read(size: (usize, usize), value: &dyn Data, slots: &mut [f64]) -> Fallible<()> {
    let found = value.size();
    let fills = found == (1, 1);
    if !(fills || found == size || (slots.is_empty() && found.0.min(found.1) == 0)) {
        let shape = |(rows, cols)| Shape::matrix(Some(rows), Some(cols));
        return Err(Violation::Mismatch(shape(size), shape(found)).into());
    }
    slots.fill(0.0);
    // The imaginary parts, if it has them, follow the real ones.
    let (count, mut is_lost) = (size.0 * size.1, false);
    let (re, im) = slots.split_at_mut(count);
    value.visit(&(0..found.0, 0..found.1), &mut |i, j, entry| {
        let ([x, y], k) = (entry.parts(), i + j * size.0);
        let places = if fills { 0..count } else { k..k + 1 };
        re[places.clone()].iter_mut().for_each(|slot| *slot += x);
        match im.get_mut(places) {
            Some(slots) => slots.iter_mut().for_each(|slot| *slot += y),
            None => is_lost |= y != 0.0,
        }
    })?;
    if is_lost {
        let cause =
            "the value is complex, but the parameter is real; declare it as `param p[n]: complex = ..;`";
        return Err(ModelError::new(ModelErrorKind::Misuse, cause));
    }
    slots
        .iter()
        .position(|entry| entry.is_nan())
        .map_or(Ok(()), |k| Err(not_a_number(found, k % size.0, k % count / size.0)))
}
