//! The iterate of the method, and the operations on all its cones together.

use dikin_core::{Cone, ConicForm, Point, SolveError, StopReason};

use faer::Par;

use super::curved::Curved;
use super::matrix_part::MatrixPart;
use super::matrix_values::MatrixValues;
use super::measures::{Measures, Tally};
use super::orthant::Orthant;
use super::part::{Aim, Part, Watch};
use super::problem::{Equations, Problem, Side};
use super::room_for_blocks;
use super::scaling::typical_sizes;
use super::system::{Structure, System};
use super::unknowns::Unknowns;
use super::vector_part::{Geometry, VectorPart};
use crate::semidefinite::{Block, Scratch};

const LEAST_SHIFT: f64 = 1e-14;
/// The least complementarity of a cone that is not symmetric, as a share of the mean.
const CENTRALITY: f64 = 0.02;

/// Pairs are in the order primal, dual.
pub(super) struct Iterate {
    pub(super) equations: Equations,
    pub(super) parts: Vec<Box<dyn Part>>,
    pub(super) system: System,
    pub(super) scratch: Scratch,
    pub(super) u: Unknowns,
    pub(super) du: Unknowns,
    pub(super) tally: Tally,
    pub(super) measures: Measures,
    pub(super) degree: f64,
    /// The sizes of the starting point.
    pub(super) start: [f64; 2],
    /// Whether a cone refused most of the last step.
    pub(super) was_cut: bool,
    /// Whether both sides must take the same step.
    pub(super) steps_together: bool,
    /// An estimate of the nanoseconds that one direction takes.
    pub(super) direction_cost: f64,
    /// An estimate of the nanoseconds of one iteration in double-double arithmetic.
    wide_cost: f64,
    previous_du: Unknowns,
    typical: [f64; 2],
    /// The fraction by which the diagonal of the system had to be raised last time.
    shift: f64,
}

impl Iterate {
    /// Starts at no less than `least_sizes`, and otherwise at `headroom` times the sizes that the data suggest.
    pub(super) fn new(
        problem: Problem,
        headroom: [f64; 2],
        least_sizes: [f64; 2],
        earlier: Option<System>,
        par: Par,
    ) -> Result<Self, SolveError> {
        let typical = typical_sizes(&problem);
        let Problem { equations, rows, blocks } = problem;
        let sizes = [0, 1].map(|k| (headroom[k] * typical[k]).max(least_sizes[k]));
        let reserved = room_for_blocks(blocks.iter().map(|(_, data)| data.order));
        let steps_together = equations.is_curved();
        let direction_cost = blocks
            .iter()
            .map(|(_, data)| (data.order as f64).powi(2) * (20.0 + data.order as f64 / 15.0))
            .sum();
        let mut parts: Vec<Box<dyn Part>> = Vec::new();
        for rows in rows {
            let geometry: Box<dyn Geometry> = match rows.cone {
                Cone::Nonnegative(size) => Box::new(Orthant(size)),
                cone => Box::new(Curved::new(cone)),
            };
            let sizes = rows.side.orient(sizes);
            parts.push(Box::new(VectorPart::new(rows, geometry, sizes)));
        }
        let mut wide_cost = (equations.count() as f64).powi(3) / 20.0;
        for (placement, data) in blocks {
            let sizes = placement.side.orient(sizes);
            let block = Block::new(&data);
            wide_cost += block.wide_cost();
            parts.push(Box::new(MatrixPart::new(MatrixValues::new(placement, block, sizes))));
        }
        let mut structure = Structure::new(&equations);
        parts.iter().for_each(|part| part.declare(&mut structure));
        let zeros = || Unknowns::zeros(equations.count());
        let mut iterate = Self {
            degree: parts.iter().map(|part| part.degree()).sum::<usize>().max(1) as f64,
            system: System::new(structure, earlier, reserved, par)?,
            scratch: Scratch::new(par),
            u: zeros(),
            du: zeros(),
            previous_du: zeros(),
            tally: Tally::new(equations.count()),
            measures: Measures::default(),
            shift: 0.0,
            equations,
            parts,
            steps_together,
            direction_cost,
            wide_cost,
            typical,
            start: sizes,
            was_cut: false,
        };
        // A step of length zero gives the first factors. Data that overflow fail here, and again at once.
        iterate.advance([0.0; 2]).ok();
        Ok(iterate)
    }

    fn measure(&mut self) {
        self.tally.begin(&self.equations, &self.u);
        self.parts.iter_mut().for_each(|part| part.measure(&self.u, &mut self.tally));
        self.measures = self.tally.finish(&self.equations, &self.u, self.typical);
    }

    /// Whether double-double arithmetic is still to be had, for at most this many nanoseconds a step.
    pub(super) fn can_widen(&self, most_cost: f64) -> bool {
        !self.system.is_wide() && self.wide_cost <= most_cost
    }

    /// Goes on from this point in double-double arithmetic.
    pub(super) fn widen(&mut self) {
        self.parts = std::mem::take(&mut self.parts).into_iter().map(|part| part.widen()).collect();
        self.system = self.system.widened();
        [&mut self.u, &mut self.tally.equations].into_iter().for_each(Unknowns::widen);
        self.measure();
    }

    /// Assembles and factors the Newton system, raising its diagonal as little as will do.
    pub(super) fn factor(&mut self, watch: Watch) -> Result<(), StopReason> {
        self.parts.iter_mut().try_for_each(|part| part.linearise(&mut self.scratch))?;
        self.shift *= 0.5;
        while self.shift < 1.0 {
            self.system.begin(&self.equations);
            watch()?;
            self.parts
                .iter()
                .try_for_each(|part| part.assemble(&mut self.system, &mut self.scratch, watch))?;
            if self.system.factor(self.shift, self.scratch.par, watch).is_ok() {
                return watch();
            }
            watch()?;
            self.shift = (10.0 * self.shift).max(LEAST_SHIFT);
        }
        Err(StopReason::NumericalError)
    }

    pub(super) fn find_direction(&mut self, aim: Aim) {
        std::mem::swap(&mut self.du, &mut self.previous_du);
        self.du.set_scaled(-aim.reduction, &self.tally.equations);
        self.parts.iter_mut().for_each(|part| part.begin_direction(aim, &mut self.du, &mut self.scratch));
        self.system.solve(&mut self.du);
        self.parts.iter_mut().for_each(|part| part.finish_direction(aim, &self.du, &mut self.scratch));
    }

    pub(super) fn revert_direction(&mut self) {
        std::mem::swap(&mut self.du, &mut self.previous_du);
        self.parts.iter_mut().for_each(|part| part.revert_direction());
    }

    /// Estimates the steps to the boundary, to the fraction `accuracy` and at most `limit`.
    pub(super) fn longest_steps(&mut self, limit: f64, accuracy: f64) -> [f64; 2] {
        let mut steps = [limit; 2];
        for part in &mut self.parts {
            let side = part.side();
            steps = side.orient(part.longest_steps(side.orient(steps), accuracy, &mut self.scratch));
            if self.steps_together {
                steps = [steps[0].min(steps[1]); 2];
            }
        }
        steps
    }

    pub(super) fn complementarity_after(&self, steps: [f64; 2]) -> f64 {
        self.parts.iter().map(|part| part.complementarity(part.side().orient(steps))).sum()
    }

    /// Takes these steps, or shorter ones if a cone refuses them, and returns those taken.
    pub(super) fn advance(&mut self, mut steps: [f64; 2]) -> Result<[f64; 2], StopReason> {
        for attempt in 0..30 {
            let mut accepted = [true; 2];
            let floor = CENTRALITY * self.complementarity_after(steps) / self.degree;
            for part in &mut self.parts {
                let side = part.side();
                accepted = side.orient(part.try_steps(side.orient(steps), floor, &mut self.scratch));
                if accepted != [true; 2] {
                    break;
                }
            }
            if accepted == [true; 2] {
                self.parts
                    .iter_mut()
                    .for_each(|part| part.take_steps(part.side().orient(steps), &self.scratch));
                for i in 0..self.u.len() {
                    self.u.add_entry(
                        i,
                        steps[usize::from(self.equations.side(i) == Side::Dual)],
                        &self.du,
                        i,
                    );
                }
                self.was_cut = attempt > 2;
                self.measure();
                return Ok(steps);
            }
            let cut = if attempt < 3 { 0.85 } else { 0.6 };
            steps =
                [0, 1].map(|k| if accepted[k] && !self.steps_together { steps[k] } else { cut * steps[k] });
        }
        Err(StopReason::NumericalError)
    }

    /// Writes the iterate as a point of the form. Entries that belong to no cone here must be zero.
    pub(super) fn export(&mut self, form: &ConicForm, point: &mut Point) {
        self.equations.export(form, &self.u, point);
        self.parts.iter().for_each(|part| part.export(&self.equations, point, &mut self.scratch));
    }
}
