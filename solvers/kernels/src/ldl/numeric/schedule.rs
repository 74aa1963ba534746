//! The elimination as jobs for threads.
//!
//! A part is three jobs: its inner thin columns, those on its border, and its panels. The borders all add to
//! the top, so they go in turn. Each panel of the top is a job that takes its updates in a fixed order, as
//! their sources are finished.

use std::ops::{ControlFlow, Range};

use super::disjoint::Disjoint;
use super::panel::Workspace;
use super::pivot::Pivot;
use super::product::{Source, Target};
use super::thin;
use crate::ldl::structure::{Structure, Update};
use crate::ldl::{Alarm, TooLarge};
use crate::simd::{Instructions, Quad, Simd, with_simd};
use crate::threads::jobs::Jobs;

#[derive(Debug)]
enum Task {
    /// Only holds back the steps after it.
    Wait,
    Runs(Range<usize>),
    /// Gives each panel all its updates, and factors it.
    Panels(Range<usize>),
    /// Gives a panel those at some positions in its list of updates.
    Update(usize, Range<usize>),
    Factor(usize),
}

#[derive(Debug)]
struct Worker {
    workspace: Workspace,
    replaced: usize,
}

#[derive(Debug)]
pub(super) struct Schedule {
    jobs: Jobs<Task>,
    workers: Vec<Worker>,
}

/// The factor's numbers. A column belongs to one job at a time, and is only read once it is eliminated.
pub(super) struct Numbers<'a> {
    pub(super) structure: &'a Structure,
    pub(super) signs: &'a [f64],
    pub(super) values: Disjoint<'a, Quad>,
    pub(super) pivots: Disjoint<'a, Pivot>,
    pub(super) inverses: Disjoint<'a, f64>,
}

impl Schedule {
    pub(super) fn new(structure: &Structure, threads: usize) -> Result<Schedule, TooLarge> {
        let worker = |_| Ok(Worker { workspace: Workspace::new(structure)?, replaced: 0 });
        Ok(Schedule { jobs: plan(structure), workers: (0..threads).map(worker).collect::<Result<_, _>>()? })
    }

    /// Eliminates every column, and returns how many pivots were replaced, unless the alarm rings first.
    pub(super) fn factor(
        &mut self,
        instructions: Instructions,
        numbers: Numbers,
        alarm: &Alarm,
    ) -> Option<usize> {
        let Numbers { structure, values, pivots, inverses, .. } = numbers;
        assert!(
            values.len() == structure.quads && [pivots.len(), inverses.len()] == [structure.order.len(); 2]
        );
        self.workers.iter_mut().for_each(|worker| worker.replaced = 0);
        let outcome = self.jobs.run(&mut self.workers, |worker, task| {
            // SAFETY: `plan` orders any two tasks of which one writes what the other uses.
            with_simd!(instructions, simd => unsafe { numbers.perform(simd, task, worker, alarm) })
        });
        outcome.is_continue().then(|| self.workers.iter().map(|worker| worker.replaced).sum())
    }
}

fn plan(structure: &Structure) -> Jobs<Task> {
    let mut jobs = Jobs::new();
    let (subtrees, top) = structure.parts.split_at((structure.parts.len() - 1).max(1));
    let (mut border, mut job_of_panel) = (None, Vec::with_capacity(structure.panels.len()));
    for part in subtrees {
        let inner = jobs.push([(Task::Runs(part.runs.start..part.border), None)]);
        border =
            Some(jobs.push([(Task::Wait, border), (Task::Runs(part.border..part.runs.end), Some(inner))]));
        job_of_panel.resize(part.panels.end, jobs.push([(Task::Panels(part.panels.clone()), border)]));
    }
    for top in top {
        let thin = jobs.push([(Task::Runs(top.runs.clone()), border)]);
        for panel in top.panels.clone() {
            let (job_of, mut end) = (|update: &Update| job_of_panel[update.source as usize], 0);
            let updates =
                structure.updates.of(panel).chunk_by(|a, b| job_of(a) == job_of(b)).map(|updates| {
                    end += updates.len();
                    (Task::Update(panel, end - updates.len()..end), Some(job_of(&updates[0])))
                });
            let job = jobs.push(
                [(Task::Wait, Some(thin))].into_iter().chain(updates).chain([(Task::Factor(panel), None)]),
            );
            job_of_panel.push(job);
        }
    }
    jobs
}

impl Numbers<'_> {
    /// # Safety
    /// No other thread may use the columns that the task changes, or change the sources of its updates.
    unsafe fn perform<S: Simd>(
        &self,
        simd: S,
        task: &Task,
        worker: &mut Worker,
        alarm: &Alarm,
    ) -> ControlFlow<()> {
        let Numbers { structure, signs, values, pivots, inverses } = *self;
        let (panels, updates, factors) = match task {
            Task::Wait => return ControlFlow::Continue(()),
            Task::Runs(runs) => {
                let runs = &structure.runs[runs.clone()];
                // SAFETY: the caller vouches for the columns.
                worker.replaced +=
                    unsafe { thin::factor(structure, runs, signs, pivots, inverses, values.flat()) };
                return ControlFlow::Continue(());
            }
            Task::Panels(panels) => (panels.clone(), None, true),
            Task::Update(panel, updates) => (*panel..panel + 1, Some(updates.clone()), false),
            Task::Factor(panel) => (*panel..panel + 1, Some(0..0), true),
        };
        simd.run(
            #[inline(always)]
            || {
                for index in panels {
                    let (panel, all) = (&structure.panels[index], structure.updates.of(index));
                    if alarm.check_in_pass(index).is_err() {
                        return ControlFlow::Break(());
                    }
                    // SAFETY: the caller vouches for the panel's columns.
                    let (values, pivots, inverses) = unsafe {
                        (
                            values.write(panel.values()),
                            pivots.write(panel.columns()),
                            inverses.write(panel.columns()),
                        )
                    };
                    let mut target = Target { values, stride: panel.stride(), pivots };
                    let updates = updates.clone().map_or(all, |positions| &all[positions]);
                    // SAFETY: the caller vouches for the sources.
                    unsafe { worker.workspace.update(simd, index, updates, &mut target, self, alarm) }?;
                    if factors {
                        worker.replaced +=
                            worker.workspace.factor(simd, target, &signs[panel.columns()], inverses);
                    }
                }
                ControlFlow::Continue(())
            },
        )
    }

    /// # Safety
    /// The panel must be finished.
    #[inline(always)]
    pub(super) unsafe fn source(&self, index: usize) -> Source<'_> {
        let panel = &self.structure.panels[index];
        // SAFETY: a finished panel is not written again.
        let (values, pivots) =
            unsafe { (self.values.read(panel.values()), self.pivots.read(panel.columns())) };
        Source { values, stride: panel.stride(), pivots }
    }
}
