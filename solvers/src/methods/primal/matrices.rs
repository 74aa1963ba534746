//! The blocks of a region, each under the barrier −log det S.
//!
//! In the region's vectors a block's slack is its coordinates, and its multiplier its samples. The S of a matrix
//! inequality has its block's pattern. That of a matrix variable X is full: its coordinates follow the problem's
//! x as variables, and its rows are −X + S = 0.

use std::ops::Range;

use dikin_core::Point;
use dikin_kernels::dense::Square;
use dikin_kernels::ldl::Alarm;
use faer::{Accum, Par};

use crate::cones::psd::{Abandoned, Block, BlockBarrier, FactoredSlack, Scratch, Slack};
use crate::newton::schur::Assembly;
use crate::scaling::Problem;
use crate::side::Side;
use crate::vector::add_scaled;

/// The accuracy of the estimate of a block's longest step.
const STEP_ACCURACY: f64 = 1e-2;

pub(super) struct Matrices {
    held: Vec<Held>,
    scratch: Scratch,
}

struct Held {
    span: Range<usize>,
    slack: FactoredSlack,
    variable: Option<Variable>,
}

struct Variable {
    full: Block,
    columns: Range<usize>,
    /// S at the last linearisation.
    s: Square,
}

impl Variable {
    /// The samples of the matrix that has these coordinates in `block`.
    fn samples_of(&self, block: &Block, coordinates: &[f64], scratch: &mut Scratch) -> Vec<f64> {
        self.full.samples(&block.matrix(coordinates), scratch)
    }

    /// Those of Σ uᵢAᵢ.
    fn combination(&self, block: &Block, u: &[f64], scratch: &mut Scratch) -> Vec<f64> {
        let mut coordinates = vec![0.0; block.constant().len()];
        block.add_combination(&mut coordinates, 1.0, u);
        self.samples_of(block, &coordinates, scratch)
    }

    /// Adds `scale` times ⟨Aᵢ, X⟩ to `out`, for the X with these coordinates.
    fn add_products(&self, block: &Block, x: &[f64], scale: f64, out: &mut [f64], scratch: &mut Scratch) {
        block.add_inner_products(out, scale, &block.samples(&self.full.matrix(x), scratch));
    }

    /// The coordinates of scale·SZS, for the Z with these samples: the inverse of the Hessian.
    fn congruence(&self, scale: f64, z: &[f64], scratch: &mut Scratch) -> Vec<f64> {
        let (mut matrix, mut left) =
            (self.full.matrix(&self.full.coordinates(z)), Square::zeros(self.s.order()));
        left.multiply(Accum::Replace, &self.s, &matrix, scratch.par);
        matrix.multiply(Accum::Replace, &left, &self.s, scratch.par);
        matrix.symmetrise(scale);
        self.full.coordinates(&self.full.samples(&matrix, scratch))
    }
}

impl Matrices {
    /// Extends the right side `b` and the cost `c` of the problem by its blocks.
    pub(super) fn new(problem: &Problem, b: &mut Vec<f64>, c: &mut Vec<f64>, par: Par) -> Self {
        let (mut held, mut scratch) = (Vec::new(), Scratch::new(par));
        for placed in problem.blocks() {
            let variable = (placed.side == Side::Dual).then(|| {
                let full = Block::full(placed.block.order());
                let variable = Variable {
                    columns: c.len()..c.len() + full.constant().len(),
                    full,
                    s: Square::default(),
                };
                c.extend(variable.samples_of(&placed.block, placed.block.constant(), &mut scratch));
                variable
            });
            let block = variable.as_ref().map_or(&placed.block, |variable| &variable.full);
            b.extend(block.constant());
            held.push(Held {
                span: b.len() - block.constant().len()..b.len(),
                slack: FactoredSlack::new(block),
                variable,
            });
        }
        Self { held, scratch }
    }

    pub(super) fn for_each(&mut self, problem: &Problem, mut visit: impl FnMut(Range<usize>, BlockBarrier)) {
        for (Held { span, slack, variable }, placed) in self.held.iter_mut().zip(problem.blocks()) {
            let block = variable.as_ref().map_or(&placed.block, |variable| &variable.full);
            visit(
                span.clone(),
                BlockBarrier { block, slack, scratch: &mut self.scratch, accuracy: STEP_ACCURACY },
            );
        }
    }

    /// The same for the matrix inequalities alone, each with its place among the blocks.
    pub(super) fn for_each_inequality(
        &mut self,
        problem: &Problem,
        mut visit: impl FnMut(usize, Range<usize>, BlockBarrier),
    ) {
        let mut places = problem.blocks().iter().enumerate();
        self.for_each(problem, |span, cone| {
            if let Some((k, _)) = places.next().filter(|(_, placed)| placed.side == Side::Primal) {
                visit(k, span, cone);
            }
        });
    }

    /// Each matrix variable with its rows and its data.
    fn variables<'a>(
        held: &'a [Held],
        problem: &'a Problem,
    ) -> impl Iterator<Item = (Range<usize>, &'a Variable, &'a Block)> {
        let all = held.iter().zip(problem.blocks());
        all.filter_map(|(held, placed)| Some((held.span.clone(), held.variable.as_ref()?, &placed.block)))
    }

    /// The gradient of the sum of the matrix variables' traces, among `count` variables.
    pub(super) fn traces(&mut self, problem: &Problem, count: usize) -> Vec<f64> {
        let mut gradient = vec![0.0; count];
        for (_, variable, _) in Self::variables(&self.held, problem) {
            variable.full.add_identity(&mut gradient[variable.columns.clone()], 1.0);
        }
        gradient
    }

    /// Writes the matrix variables where the form's first variables have these `values`.
    pub(super) fn read(&mut self, problem: &Problem, values: &[f64], x: &mut [f64]) {
        for (held, placed) in self.held.iter().zip(problem.blocks()) {
            if let Some(Variable { full, columns, .. }) = &held.variable {
                let mut matrix = Square::zeros(full.order());
                (0..full.order()).for_each(|j| {
                    (0..=j).for_each(|i| matrix[(i, j)] = problem.scaled_entry(placed, values, i, j))
                });
                x[columns.clone()]
                    .copy_from_slice(&full.coordinates(&full.samples(&matrix, &mut self.scratch)));
            }
        }
    }

    /// Completes Ax and Aᵀz.
    pub(super) fn multiply(
        &mut self,
        problem: &Problem,
        x: &[f64],
        z: &[f64],
        ax: &mut [f64],
        atz: &mut [f64],
    ) {
        self.for_each_inequality(problem, |_, span, cone| {
            cone.block.add_combination(&mut ax[span.clone()], 1.0, x);
            cone.block.add_inner_products(atz, 1.0, &z[span]);
        });
        for (span, variable, block) in Self::variables(&self.held, problem) {
            let (columns, scratch) = (variable.columns.clone(), &mut self.scratch);
            with_rows(problem, ax, |rows| {
                variable.add_products(block, &x[columns.clone()], -1.0, rows, scratch)
            });
            add_scaled(&mut ax[span.clone()], -1.0, &x[columns.clone()]);
            add_scaled(
                &mut atz[columns.clone()],
                -1.0,
                &variable.combination(block, &unknowns(problem, z), scratch),
            );
            add_scaled(&mut atz[columns], -1.0, &z[span]);
        }
    }

    /// Adds the blocks' part of the Newton matrix of νF at `s`, after the gradient there.
    pub(super) fn assemble(
        &mut self,
        problem: &Problem,
        s: &[f64],
        nu: f64,
        alarm: &Alarm,
        assembly: &mut Assembly<f64>,
    ) -> Result<(), Abandoned> {
        for (Held { span, slack, variable }, placed) in self.held.iter_mut().zip(problem.blocks()) {
            let (matrix, weight) = match variable {
                None => (slack.inverse(), nu),
                Some(variable) => {
                    variable.s = variable.full.matrix(&s[span.clone()]);
                    (&variable.s, -1.0 / nu)
                }
            };
            placed.block.schur_complement(matrix, matrix, &mut self.scratch, alarm, |column| {
                assembly.add_column(weight, column)
            })?;
        }
        Ok(())
    }

    /// Moves the blocks' parts of the right sides f and g to the problem's own. `ds` has theirs of g.
    pub(super) fn eliminate(&mut self, problem: &Problem, nu: f64, f: &mut [f64], g: &mut [f64], ds: &[f64]) {
        self.for_each_inequality(problem, |_, span, mut cone| {
            cone.respond(-nu, &ds[span.clone()], &mut g[span.clone()]);
            cone.block.add_inner_products(f, -1.0, &g[span]);
        });
        for (span, variable, block) in Self::variables(&self.held, problem) {
            let mut change = variable.congruence(1.0 / nu, &f[variable.columns.clone()], &mut self.scratch);
            add_scaled(&mut change, -1.0, &ds[span]);
            with_rows(problem, g, |rows| variable.add_products(block, &change, 1.0, rows, &mut self.scratch));
        }
    }

    /// From the problem's Δx in `f` and Δz in `g`, completes those and Δs.
    pub(super) fn substitute(
        &mut self,
        problem: &Problem,
        nu: f64,
        f: &mut [f64],
        g: &mut [f64],
        ds: &mut [f64],
    ) {
        self.for_each_inequality(problem, |_, span, mut cone| {
            cone.block.add_combination(&mut ds[span.clone()], -1.0, f);
            cone.respond(-nu, &ds[span.clone()], &mut g[span]);
        });
        for (span, variable, block) in Self::variables(&self.held, problem) {
            let (dx, mut pull) = (
                &mut f[variable.columns.clone()],
                variable.combination(block, &unknowns(problem, g), &mut self.scratch),
            );
            add_scaled(&mut pull, 1.0, dx);
            let change = variable.congruence(1.0 / nu, &pull, &mut self.scratch);
            for (k, i) in span.enumerate() {
                (dx[k], ds[i], g[i]) = (change[k] - ds[i], change[k], -pull[k]);
            }
        }
    }

    /// Completes a point of the form from x and z, which may be empty, and the `whole` multiplier of each
    /// matrix inequality, which may be missing.
    pub(super) fn unscale(
        &self,
        problem: &Problem,
        x: &[f64],
        z: &[f64],
        whole: &[Square],
        point: &mut Point,
    ) {
        for (k, (held, placed)) in self.held.iter().zip(problem.blocks()).enumerate() {
            let mut write = |t: &Square, y: &Square| {
                problem.unscale_block(placed, t, |i, j| y[(i, j)], |_| 0.0, Par::Seq, point)
            };
            if let Some(Variable { full, columns, .. }) = &held.variable {
                let t = z
                    .get(held.span.clone())
                    .map_or(Square::zeros(full.order()), |z| full.matrix(&full.coordinates(z)));
                write(&t, &full.matrix(&x[columns.clone()]));
            } else if let Some(y) = whole.get(k) {
                write(y, y);
            }
        }
    }
}

/// The blocks' unknowns, with these values of z and none of x.
fn unknowns(problem: &Problem, z: &[f64]) -> Vec<f64> {
    [&vec![0.0; problem.variables()], &z[..problem.rows()]].concat()
}

/// Lets `add` reach the first of `rows` by the indices of their unknowns.
fn with_rows(problem: &Problem, rows: &mut [f64], add: impl FnOnce(&mut [f64])) {
    let mut all = unknowns(problem, rows);
    add(&mut all);
    rows[..problem.rows()].copy_from_slice(&all[problem.variables()..]);
}
