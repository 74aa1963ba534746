//! The values that depend on parameters, and the steps that compute them again after a change.

use std::ops::Range;

use dikin_rules::Atom;

use crate::atoms::{root, value};
use crate::expr::{Dimensions, symmetry};
use crate::matrix::largest_magnitude;

/// The index of a value on the tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub(crate) u32);

impl Slot {
    /// It always holds 1, so that plain numbers need no case of their own.
    pub(crate) const ONE: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// `scale` × the value of `slot`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weight {
    pub(crate) scale: f64,
    pub(crate) slot: Slot,
}

impl Weight {
    pub(crate) const fn number(scale: f64) -> Self {
        Self { scale, slot: Slot::ONE }
    }

    pub(crate) fn of(slot: Slot) -> Self {
        Self { scale: 1.0, slot }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    pub(crate) fn value(self, values: &[f64]) -> f64 {
        self.scale * values[self.slot.index()]
    }
}

/// What a step does with its operands. A fault gives NaN, which no model accepts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Sum,
    Product,
    Reciprocal,
    Least,
    Greatest,
    /// One entry of an atom that works entry by entry.
    Entry(Atom),
    /// A scalar atom. The operands are its first argument, of this shape and by columns, and then its second.
    Whole(Atom, Dimensions),
    /// 0 if the operands agree in pairs, or else −1 less the index of the first pair that does not.
    Mismatch,
    /// For a matrix Q of this order: 0 if it is symmetric and semidefinite or else −1, and then R with RᵀR = Q.
    Root(u32),
}

impl Operation {
    fn outputs(self) -> usize {
        if let Self::Root(order) = self { 1 + (order as usize).pow(2) } else { 1 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) operation: Operation,
    pub(crate) operands: Range<usize>,
    pub(crate) first_output: Slot,
}

impl Step {
    pub(crate) fn outputs(&self) -> Range<usize> {
        self.first_output.index()..self.first_output.index() + self.operation.outputs()
    }

    /// The length of `scratch` with which `run` does not allocate, unless it needs eigenvalues.
    pub(crate) fn scratch_length(&self) -> usize {
        self.operands.len() + if let Operation::Root(order) = self.operation { 2 * order as usize } else { 0 }
    }

    pub(crate) fn run(&self, operands: &[Weight], values: &mut [f64], scratch: &mut Vec<f64>) {
        scratch.clear();
        scratch.extend(operands[self.operands.clone()].iter().map(|weight| weight.value(values)));
        let outputs = &mut values[self.outputs()];
        if scratch.iter().any(|value| value.is_nan()) {
            return outputs.fill(f64::NAN);
        }
        outputs[0] = match self.operation {
            Operation::Sum => scratch.iter().sum(),
            Operation::Product => scratch.iter().product(),
            Operation::Reciprocal if scratch[0] == 0.0 => f64::NAN,
            Operation::Reciprocal => scratch[0].recip(),
            Operation::Least => value::of_entry(Atom::Min, scratch),
            Operation::Greatest => value::of_entry(Atom::Max, scratch),
            Operation::Entry(atom) => value::of_entry(atom, scratch),
            Operation::Whole(atom, shape) => value::of_whole(atom, shape, scratch),
            Operation::Mismatch => {
                let slack = 10.0 * symmetry::NOISE * largest_magnitude(scratch);
                let first =
                    scratch.chunks_exact(2).position(|pair| !symmetry::agree(pair[0], pair[1], slack));
                first.map_or(0.0, |index| -1.0 - index as f64)
            }
            Operation::Root(order) => {
                scratch.resize(self.scratch_length(), 0.0);
                if root::write_dense(order as usize, scratch, &mut outputs[1..]) { 0.0 } else { -1.0 }
            }
        };
    }
}

#[derive(Debug)]
pub(crate) struct Tape {
    pub(crate) values: Vec<f64>,
    /// For each slot, the parameters that it depends on: bit k stands for those whose number is k modulo 64.
    pub(crate) dependencies: Vec<u64>,
    pub(crate) steps: Vec<Step>,
    pub(crate) operands: Vec<Weight>,
    scratch: Vec<f64>,
}

impl Default for Tape {
    fn default() -> Self {
        Self {
            values: vec![1.0],
            dependencies: vec![0],
            steps: Vec::new(),
            operands: Vec::new(),
            scratch: Vec::new(),
        }
    }
}

impl Tape {
    pub(crate) fn bit(parameter: usize) -> u64 {
        1 << (parameter % 64)
    }

    /// The first of `count` new slots that hold zero.
    pub(crate) fn add_slots(&mut self, count: usize, dependencies: u64) -> Slot {
        let first = self.values.len();
        self.values.resize(first + count, 0.0);
        self.dependencies.resize(first + count, dependencies);
        Slot(first as u32)
    }

    /// Runs every step on `values`, which are as many as its own.
    pub(crate) fn replay(&self, values: &mut [f64]) {
        let mut scratch = Vec::new();
        self.steps.iter().for_each(|step| step.run(&self.operands, values, &mut scratch));
    }

    /// Adds a step, runs it on the present values, and returns its first output.
    pub(crate) fn record(&mut self, operation: Operation, operands: &[Weight]) -> Slot {
        let dependencies =
            operands.iter().fold(0, |all, weight| all | self.dependencies[weight.slot.index()]);
        let first_output = self.add_slots(operation.outputs(), dependencies);
        let start = self.operands.len();
        self.operands.extend_from_slice(operands);
        let step = Step { operation, operands: start..self.operands.len(), first_output };
        step.run(&self.operands, &mut self.values, &mut self.scratch);
        self.steps.push(step);
        first_output
    }
}
