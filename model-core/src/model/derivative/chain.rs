//! The chain rule on the tape, between the parameters and the numbers of the form.

use dikin_kernels::dense::product;
use faer::{Accum, MatMut, MatRef, Par};

use super::slopes::{self, Spectrum};
use crate::Matrix;
use crate::model::parameters::Parameters;
use crate::scope::{Operation, Step, Weight};

pub(super) struct Chain {
    /// The steps that lead to the form, in order.
    steps: Vec<(Step, Option<RootSlope>)>,
    operands: Vec<Weight>,
    /// The slope of a step's result in each operand's value.
    slopes: Vec<f64>,
    scratch: Vec<f64>,
    /// A rate of change for each slot of the tape, or the slope of a loss in it.
    pub(super) rates: Vec<f64>,
}

impl Chain {
    pub(super) fn new(parameters: &Parameters) -> Self {
        let (steps, operands) = parameters.steps();
        let mut is_needed = vec![false; parameters.values.len()];
        parameters.writes().iter().for_each(|write| is_needed[write.weight.slot.index()] = true);
        let mut needed = Vec::new();
        for step in steps.iter().rev() {
            if is_needed[step.outputs()].contains(&true) {
                operands[step.operands.clone()]
                    .iter()
                    .for_each(|weight| is_needed[weight.slot.index()] = true);
                needed.push((step.clone(), None));
            }
        }
        needed.reverse();
        let (slopes, rates) = (vec![0.0; operands.len()], vec![0.0; is_needed.len()]);
        Self { steps: needed, operands: operands.to_vec(), slopes, scratch: Vec::new(), rates }
    }

    /// Finds each step's slopes at these values of the tape. False if one of them is at a kink.
    pub(super) fn linearise(&mut self, values: &[f64]) -> bool {
        let mut is_smooth = true;
        for (step, root) in &mut self.steps {
            let (x, slopes) = (&mut self.scratch, &mut self.slopes[step.operands.clone()]);
            let outputs = &values[step.outputs()];
            x.clear();
            x.extend(self.operands[step.operands.clone()].iter().map(|weight| weight.value(values)));
            slopes.fill(0.0);
            match step.operation {
                Operation::Sum => slopes.fill(1.0),
                Operation::Product => slopes.copy_from_slice(&[x[1], x[0]]),
                Operation::Reciprocal => slopes[0] = -outputs[0] * outputs[0],
                Operation::Entry(atom) => is_smooth &= slopes::of_entry(atom, x, outputs[0], slopes),
                Operation::Whole(atom, shape) => {
                    is_smooth &= slopes::of_whole(atom, shape, x, outputs[0], slopes)
                }
                Operation::Root(order) => {
                    *root = RootSlope::new(order as usize, x, &outputs[1..]);
                    is_smooth &= root.as_ref().is_some_and(|root| root.is_regular);
                }
                // Only conditions read these.
                Operation::Least | Operation::Greatest | Operation::Mismatch => {}
            }
            // An infinite result is a bound that never binds. Any other infinite slope is the edge of a domain.
            for slope in slopes.iter_mut().filter(|slope| !slope.is_finite()) {
                *slope = 0.0;
                is_smooth &= outputs[0].is_infinite();
            }
        }
        is_smooth
    }

    /// From the rates of the parameters, finds those of all other slots.
    pub(super) fn push(&mut self) {
        let Self { steps, operands, slopes, scratch, rates } = self;
        for (step, root) in steps {
            scratch.clear();
            scratch.extend(operands[step.operands.clone()].iter().map(|weight| weight.value(rates)));
            let outputs = &mut rates[step.outputs()];
            match root {
                Some(root) => root.push(scratch, &mut outputs[1..]),
                None => {
                    outputs[0] = scratch.iter().zip(&slopes[step.operands.clone()]).map(|(a, b)| a * b).sum()
                }
            }
        }
    }

    /// The transpose of [`push`](Self::push): hands the slopes in all slots down to the parameters.
    pub(super) fn pull(&mut self) {
        let Self { steps, operands, slopes, scratch, rates } = self;
        for (step, root) in steps.iter_mut().rev() {
            let outputs = &rates[step.outputs()];
            scratch.clear();
            scratch.extend(slopes[step.operands.clone()].iter().map(|slope| slope * outputs[0]));
            if let Some(root) = root {
                root.pull(&outputs[1..], scratch);
            }
            for (weight, slope) in operands[step.operands.clone()].iter().zip(&*scratch) {
                rates[weight.slot.index()] += weight.scale * slope;
            }
        }
    }
}

/// A model depends on the root R of Q only through RᵀR, so any ΔR with ΔRᵀR + RᵀΔR = ΔQ will do.
/// This one is RQ⁺·ΔQ·(I − ½QQ⁺). It misses only what ΔQ adds in the null space of Q.
struct RootSlope {
    left: Matrix,
    right: Matrix,
    work: Vec<f64>,
    is_regular: bool,
}

impl RootSlope {
    fn new(n: usize, q: &[f64], root: &[f64]) -> Option<Self> {
        let nullity = (0..n).filter(|i| (0..n).all(|j| root[i + j * n] == 0.0)).count();
        let spectrum = Spectrum::of(n, q)?;
        let inverse = spectrum.map(|k, value| if k < nullity || value <= 0.0 { 0.0 } else { value.recip() });
        let left = Matrix::from_fn(n, n, |i, j| (0..n).map(|k| root[i + k * n] * inverse[(k, j)]).sum());
        let right = spectrum.map(|k, _| if k < nullity { 1.0 } else { 0.5 });
        Some(Self { left, right, work: vec![0.0; n * n], is_regular: nullity == 0 })
    }

    fn push(&mut self, of_q: &mut [f64], of_root: &mut [f64]) {
        symmetrise(self.left.nrows(), of_q);
        sandwich(self.left.as_faer(), of_q, self.right.as_faer(), &mut self.work, of_root);
    }

    fn pull(&mut self, of_root: &[f64], of_q: &mut [f64]) {
        sandwich(self.left.as_faer().transpose(), of_root, self.right.as_faer(), &mut self.work, of_q);
        symmetrise(self.left.nrows(), of_q);
    }
}

/// out = left·middle·right
fn sandwich(
    left: MatRef<'_, f64>,
    middle: &[f64],
    right: MatRef<'_, f64>,
    work: &mut [f64],
    out: &mut [f64],
) {
    let n = left.nrows();
    let [mut work, out] = [work, out].map(|entries| MatMut::from_column_major_slice_mut(entries, n, n));
    product(
        work.as_mut(),
        Accum::Replace,
        left,
        MatRef::from_column_major_slice(middle, n, n),
        1.0,
        Par::Seq,
    );
    product(out, Accum::Replace, work.as_ref(), right, 1.0, Par::Seq);
}

fn symmetrise(n: usize, matrix: &mut [f64]) {
    for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let mean = 0.5 * (matrix[i + j * n] + matrix[j + i * n]);
        (matrix[i + j * n], matrix[j + i * n]) = (mean, mean);
    }
}
