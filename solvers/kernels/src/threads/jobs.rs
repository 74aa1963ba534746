//! Jobs that wait for one another, shared among threads.
//!
//! A job is a list of steps, which run in their order and never at once. A step may need an earlier job to be
//! finished. A thread takes the first job that can go on, and puts it down at the first step that cannot. So
//! no thread waits while there is work, and the order within a job does not depend on timing.

use std::ops::{ControlFlow, Range};

use super::signal::Signal;

/// How far past the first unfinished job a thread looks for work, since it holds a lock meanwhile.
const LOOKAHEAD: usize = 256;

#[derive(Debug)]
struct Step<T> {
    task: T,
    after: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct Jobs<T> {
    steps: Vec<Step<T>>,
    /// Where each job's steps end.
    ends: Vec<usize>,
}

struct Progress {
    /// Each job's next step, or `None` while a thread has the job.
    next: Vec<Option<usize>>,
    first_unfinished: usize,
    stopped: bool,
}

impl<T: Sync> Jobs<T> {
    pub(crate) fn new() -> Self {
        Jobs { steps: Vec::new(), ends: Vec::new() }
    }

    /// Adds a job and returns its number. Each task comes with the job that it needs, if any.
    pub(crate) fn push(&mut self, steps: impl IntoIterator<Item = (T, Option<u32>)>) -> u32 {
        let job = self.ends.len() as u32;
        for (task, after) in steps {
            assert!(after < Some(job), "a job can wait only for an earlier one");
            self.steps.push(Step { task, after });
        }
        self.ends.push(self.steps.len());
        job
    }

    /// Performs every task, with one thread for each worker, until one breaks off or panics. A single worker
    /// allocates nothing.
    pub(crate) fn run<W: Send>(
        &self,
        workers: &mut [W],
        perform: impl Fn(&mut W, &T) -> ControlFlow<()> + Sync,
    ) -> ControlFlow<()> {
        let perform_all = |worker: &mut W, steps: Range<usize>| {
            self.steps[steps].iter().try_for_each(|step| perform(worker, &step.task))
        };
        if let [worker] = workers {
            return perform_all(worker, 0..self.steps.len());
        }
        let next = [0].iter().chain(&self.ends).take(self.ends.len()).map(|&start| Some(start)).collect();
        let progress = Signal::new(Progress { next, first_unfinished: 0, stopped: false });
        super::for_each(workers, |_, worker| {
            while let Some((job, steps)) = progress.wait_for(|progress| self.claim(progress)) {
                let mut claim = Claim { progress: &progress, job, reached: None };
                claim.reached = perform_all(worker, steps.clone()).is_continue().then_some(steps.end);
            }
        });
        if progress.change(|progress| progress.stopped) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// A job with those of its steps that can run now; `Some(None)` at the end, and `None` to wait.
    fn claim(&self, progress: &mut Progress) -> Option<Option<(usize, Range<usize>)>> {
        let Progress { next, first_unfinished, stopped } = progress;
        let is_finished = |job: usize| next[job] == Some(self.ends[job]);
        *first_unfinished += (*first_unfinished..next.len()).take_while(|&job| is_finished(job)).count();
        if *stopped || *first_unfinished == next.len() {
            return Some(None);
        }
        let (job, steps) = (*first_unfinished..next.len()).take(LOOKAHEAD).find_map(|job| {
            let start = next[job]?;
            let is_ready = |step: &&Step<T>| step.after.is_none_or(|job| is_finished(job as usize));
            let ready = self.steps[start..self.ends[job]].iter().take_while(is_ready).count();
            (ready > 0).then_some((job, start..start + ready))
        })?;
        next[job] = None;
        Some(Some((job, steps)))
    }
}

/// A job in a thread's hands. Unless it is put down with the step that was reached, all threads stop.
struct Claim<'a> {
    progress: &'a Signal<Progress>,
    job: usize,
    reached: Option<usize>,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.progress.change(|progress| {
            progress.next[self.job] = self.reached;
            progress.stopped |= self.reached.is_none();
        });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    const STEPS: usize = 4;

    /// Each task names its job, its place there and the job that it needs.
    fn random_jobs(count: u32) -> Jobs<(usize, usize, Option<u32>)> {
        let (mut jobs, mut rng) = (Jobs::new(), fastrand::Rng::with_seed(0));
        for job in 0..count {
            jobs.push((0..STEPS).map(|place| {
                let after = job.checked_sub(rng.u32(1..20));
                ((job as usize, place, after), after)
            }));
        }
        jobs
    }

    #[test]
    fn each_step_runs_once_and_after_what_it_needs() {
        let jobs = random_jobs(3000);
        for threads in 1..=4 {
            let done: Vec<_> = (0..3000).map(|_| AtomicUsize::new(0)).collect();
            let outcome = jobs.run(&mut vec![(); threads], |(), &(job, place, after)| {
                assert!(after.is_none_or(|job| done[job as usize].load(Ordering::Relaxed) == STEPS));
                assert_eq!(done[job].fetch_add(1, Ordering::Relaxed), place);
                ControlFlow::Continue(())
            });
            assert!(outcome.is_continue() && done.into_iter().all(|steps| steps.into_inner() == STEPS));
        }
    }

    #[test]
    fn a_break_or_a_panic_on_any_thread_ends_them_all() {
        let jobs = random_jobs(3000);
        for last in (0..3000).step_by(299) {
            let until = |job| if job == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
            assert!(jobs.run(&mut [(); 3], |(), task| until(task.0)).is_break());
            let fail = || Box::new("the step failed");
            let panicking = || {
                jobs.run(&mut [(); 3], |(), task| {
                    until(task.0).map_break(|()| std::panic::resume_unwind(fail()))
                })
            };
            assert_eq!(
                std::panic::catch_unwind(panicking).unwrap_err().downcast_ref(),
                Some(&"the step failed")
            );
        }
    }
}
