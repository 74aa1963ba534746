//! Solves one model for many values of its parameters, in parallel.

use rayon::prelude::*;

use crate::{DerivativeError, ModelError, SolveError};

/// Why one value of a [`sweep`] has no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SweepError {
    /// A parameter refused the value.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The solve gave no optimum.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// A derivative was asked for and could not be given.
    #[error(transparent)]
    Derivative(#[from] DerivativeError),
}

/// Calls `solve` for each of `values` on rayon's threads, and returns the results in order, each failure its own.
///
/// Each thread calls `prepare` once and takes a run of neighbouring values, which suits warm starts.
/// A prepared model keeps what `solve` sets, so `solve` should set the same parameters each time.
pub fn sweep<V: Sync, P, T: Send>(
    values: &[V],
    prepare: impl Fn() -> Result<P, SolveError> + Sync,
    solve: impl Fn(&mut P, &V) -> Result<T, SweepError> + Sync,
) -> Vec<Result<T, SweepError>> {
    let solve_run = |run: &[V]| {
        let mut prepared = prepare();
        let results = run.iter().map(|value| solve(prepared.as_mut().map_err(|error| error.clone())?, value));
        results.collect::<Vec<_>>()
    };
    let length = values.len().div_ceil(rayon::current_num_threads()).max(1);
    values.par_chunks(length).flat_map_iter(solve_run).collect()
}
