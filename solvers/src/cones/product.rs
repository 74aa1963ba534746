//! The scaling of a product of cones.

use std::any::Any;
use std::ops::Range;

use dikin_kernels::ldl::Node;

use super::orthant::OrthantScaling;
use super::{Aim, Band, Graph, Nonlinear, OnBoundary, Pair, Scaling, Steps};

/// The scalings of the nonlinear cones with their rows: one for each run of cones of one family.
pub(crate) struct Runs {
    end: usize,
    runs: Vec<(Range<usize>, Box<dyn Scaling>)>,
}

impl Runs {
    /// Has `push` add a cone of `size` rows to the last run if that is an `S`, and otherwise to a new one.
    pub(super) fn extend<S: Scaling + Default>(&mut self, size: usize, push: impl FnOnce(&mut S)) {
        if let Some((rows, last)) = self.runs.last_mut()
            && let Some(run) = (&mut **last as &mut dyn Any).downcast_mut()
        {
            self.end += size;
            rows.end = self.end;
            return push(run);
        }
        let mut run = S::default();
        push(&mut run);
        self.push(size, run);
    }

    /// Starts a run of `size` rows.
    pub(super) fn push(&mut self, size: usize, run: impl Scaling) {
        self.runs.push((self.end..self.end + size, Box::new(run)));
        self.end += size;
    }
}

/// The cones of rows that are laid out as equalities, then nonlinear cones, then linear inequalities.
///
/// Its methods are those of [`Scaling`] on vectors of all these rows. They leave the equalities'
/// entries alone, where H is zero.
pub(crate) struct Scalings {
    equalities: usize,
    nonlinear: Vec<(Range<usize>, Box<dyn Scaling>)>,
    linear_rows: Range<usize>,
    pub(crate) linear: OrthantScaling,
}

impl Scalings {
    /// Each nonlinear cone comes with its size, best with each family together.
    pub(crate) fn new<'a>(
        equalities: usize,
        cones: impl Iterator<Item = (&'a dyn Nonlinear, usize)>,
        inequalities: usize,
    ) -> Self {
        let mut runs = Runs { end: equalities, runs: Vec::new() };
        cones.for_each(|(cone, size)| cone.join(size, &mut runs));
        let (linear_rows, linear) = (runs.end..runs.end + inequalities, OrthantScaling::new(inequalities));
        Self { equalities, nonlinear: runs.runs, linear_rows, linear }
    }

    fn families(&self) -> impl Iterator<Item = (&Range<usize>, &dyn Scaling)> {
        let nonlinear = self.nonlinear.iter().map(|(rows, family)| (rows, &**family));
        std::iter::once((&self.linear_rows, &self.linear as &dyn Scaling)).chain(nonlinear)
    }

    fn families_mut(&mut self) -> impl Iterator<Item = (&Range<usize>, &mut (dyn Scaling + 'static))> {
        let nonlinear = self.nonlinear.iter_mut().map(|(rows, family)| (&*rows, &mut **family));
        std::iter::once((&self.linear_rows, &mut self.linear as &mut dyn Scaling)).chain(nonlinear)
    }

    pub(crate) fn degree(&self) -> usize {
        self.families().map(|(_, family)| family.degree()).sum()
    }

    pub(crate) fn unit(&self, e: &mut [f64]) {
        self.families().for_each(|(rows, family)| family.unit(&mut e[rows.clone()]));
    }

    pub(crate) fn update(&mut self, at: Pair) -> Result<(), OnBoundary> {
        self.families_mut().try_for_each(|(rows, family)| family.update(at.part(rows)))
    }

    pub(crate) fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        self.families_mut().for_each(|(rows, family)| family.apply(&v[rows.clone()], &mut out[rows.clone()]));
    }

    /// Adds the nodes of the equalities and the nonlinear cones. The Newton system places the linear rows.
    pub(crate) fn describe(&self, graph: &mut Graph) {
        (0..self.equalities).for_each(|_| graph.push(Node { positive: false, weak: true }, []));
        self.nonlinear.iter().for_each(|(_, family)| family.describe(graph));
    }

    /// Writes −H for the rows of [`describe`](Self::describe).
    pub(crate) fn write(&self, diagonal: &mut [f64], edges: &mut [f64]) {
        diagonal[..self.equalities].fill(0.0);
        let mut written = 0;
        for (rows, family) in &self.nonlinear {
            written += family.write(&mut diagonal[rows.clone()], &mut edges[written..]);
        }
    }

    pub(crate) fn aim(&mut self, at: Pair, predictor: Pair, aim: Aim, q: &mut [f64]) {
        for (rows, family) in self.families_mut() {
            family.aim(at.part(rows), predictor.part(rows), aim, &mut q[rows.clone()]);
        }
    }

    pub(crate) fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        for (rows, family) in self.families_mut() {
            family.recentre(at.part(rows), direction.part(rows), trial, band, &mut q[rows.clone()]);
        }
    }

    pub(crate) fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps {
        self.families().fold(limit, |limit, (rows, family)| {
            family.longest_steps(at.part(rows), direction.part(rows), limit)
        })
    }

    pub(crate) fn stays_central(
        &self,
        at: Pair,
        direction: Pair,
        steps: Steps,
        floor: impl FnOnce() -> f64,
    ) -> bool {
        let mut guarded = self.families().filter(|(_, family)| family.needs_centrality()).peekable();
        let floor = if guarded.peek().is_some() { floor() } else { 0.0 };
        floor == 0.0
            || guarded
                .all(|(rows, family)| family.stays_central(at.part(rows), direction.part(rows), steps, floor))
    }
}
