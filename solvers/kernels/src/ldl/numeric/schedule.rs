//! Shares the panels among threads.
//!
//! Each thread claims a task: a whole part, or else the next panel of the top. A panel applies its updates
//! in a fixed order, waiting for each source to be finished, so the result does not depend on timing.
//! Tasks are claimed in order, so the earliest unfinished one can always proceed.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::disjoint::Disjoint;
use super::panel::Workspace;
use super::pivot::Pivot;
use super::product::{Source, Target};
use crate::ldl::structure::Structure;
use crate::ldl::{Alarm, TooLarge};
use crate::simd::{Instructions, Quad, Simd, with_simd};
use crate::threads;

/// The alarm is consulted before each panel of this many quads.
const LARGE_PANEL: usize = 1024;

#[derive(Debug)]
pub(super) struct Schedule {
    tasks: Vec<Range<usize>>,
    finished: Vec<AtomicBool>,
    workspaces: Vec<Workspace>,
}

/// The factor's numbers, of which each panel belongs to its task until it is finished.
struct Shared<'a> {
    structure: &'a Structure,
    signs: &'a [f64],
    finished: &'a [AtomicBool],
    alarm: &'a Alarm,
    abandoned: AtomicBool,
    values: Disjoint<'a, Quad>,
    pivots: Disjoint<'a, Pivot>,
}

/// Lets the other threads go if this one panics, since they may be waiting for its panels.
struct ReleaseOnPanic<'a> {
    shared: &'a Shared<'a>,
    panels: Range<usize>,
}

impl Drop for ReleaseOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.shared.abandoned.store(true, Ordering::Relaxed);
            self.shared.finished[self.panels.clone()]
                .iter()
                .for_each(|flag| flag.store(true, Ordering::Release));
        }
    }
}

impl Schedule {
    pub(super) fn new(structure: &Structure) -> Result<Schedule, TooLarge> {
        let mut tasks: Vec<_> = structure.parts.iter().map(|part| part.panels.clone()).collect();
        let threads = (tasks.len() - 1).max(1);
        if let Some(top) = tasks.pop_if(|_| threads > 1) {
            tasks.extend(top.map(|panel| panel..panel + 1));
        }
        let finished = structure.panels.iter().map(|_| AtomicBool::new(false)).collect();
        let workers = if structure.panels.is_empty() { 0 } else { threads };
        let workspaces = (0..workers).map(|_| Workspace::new(structure)).collect::<Result<_, _>>()?;
        Ok(Schedule { tasks, finished, workspaces })
    }

    /// Computes every panel, and returns how many pivots were replaced, unless the alarm rings first.
    pub(super) fn factor(
        &mut self,
        instructions: Instructions,
        structure: &Structure,
        signs: &[f64],
        pivots: &mut [Pivot],
        values: &mut [Quad],
        alarm: &Alarm,
    ) -> Option<usize> {
        assert!(values.len() == structure.quads && pivots.len() == structure.order.len());
        self.finished.iter_mut().for_each(|flag| *flag.get_mut() = false);
        let (values, pivots) = (Disjoint::new(values), Disjoint::new(pivots));
        let abandoned = AtomicBool::new(false);
        let shared = Shared { structure, signs, finished: &self.finished, alarm, abandoned, values, pivots };
        let (next_task, replaced) = (AtomicUsize::new(0), AtomicUsize::new(0));
        threads::for_each(&mut self.workspaces, |_, workspace| {
            while let Some(panels) = self.tasks.get(next_task.fetch_add(1, Ordering::Relaxed)) {
                let _release = ReleaseOnPanic { shared: &shared, panels: panels.clone() };
                // SAFETY: the tasks are disjoint, and the counter hands out each once.
                let count = with_simd!(instructions, simd => unsafe { shared.compute(simd, panels.clone(), workspace) });
                replaced.fetch_add(count, Ordering::Relaxed);
            }
        });
        (!shared.abandoned.into_inner()).then(|| replaced.into_inner())
    }
}

impl Shared<'_> {
    /// # Safety
    /// No other call may be given any of these panels.
    unsafe fn compute<S: Simd>(&self, simd: S, panels: Range<usize>, workspace: &mut Workspace) -> usize {
        simd.run(
            #[inline(always)]
            || {
                let mut replaced = 0;
                for index in panels {
                    let panel = &self.structure.panels[index];
                    let (values, columns) = (panel.values(), panel.columns());
                    if values.len() >= LARGE_PANEL && self.alarm.rings() {
                        self.abandoned.store(true, Ordering::Relaxed);
                    }
                    if self.abandoned.load(Ordering::Relaxed) {
                        // Another thread may be waiting for it.
                        self.finished[index].store(true, Ordering::Release);
                        continue;
                    }
                    // SAFETY: panels do not overlap, and nobody reads this one before its flag is set.
                    let (values, pivots) = unsafe { (self.values.write(values), self.pivots.write(columns)) };
                    let target = Target { values, stride: panel.stride(), pivots };
                    replaced +=
                        workspace.compute(simd, self.structure, index, target, self.signs, |source| {
                            self.wait_for(source)
                        });
                    self.finished[index].store(true, Ordering::Release);
                }
                replaced
            },
        )
    }

    #[inline(always)]
    fn wait_for(&self, index: usize) -> Source<'_> {
        while !self.finished[index].load(Ordering::Acquire) {
            std::thread::yield_now();
        }
        let panel = &self.structure.panels[index];
        // SAFETY: a finished panel is not written again.
        let (values, pivots) =
            unsafe { (self.values.read(panel.values()), self.pivots.read(panel.columns())) };
        Source { values, stride: panel.stride(), pivots }
    }
}
