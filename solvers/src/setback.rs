//! What can keep an attempt from starting.

use dikin_core::SolveError;
use dikin_kernels::ldl::AnalysisError;
use dikin_kernels::memory::{self, TooLarge};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Setback {
    #[error(transparent)]
    Error(#[from] SolveError),
    #[error("the time limit or the interrupt cut the preparation short")]
    Abandoned,
}

impl From<TooLarge> for Setback {
    fn from(TooLarge { bytes }: TooLarge) -> Self {
        Self::Error(SolveError::TooLarge { bytes })
    }
}

impl From<AnalysisError> for Setback {
    fn from(error: AnalysisError) -> Self {
        match error {
            AnalysisError::TooLarge(error) => error.into(),
            AnalysisError::Abandoned => Self::Abandoned,
        }
    }
}

/// Asks whether there is room for this many `f64`s, since a refusal later would abort.
pub(crate) fn ensure_room(numbers: f64) -> Result<(), Setback> {
    Ok(memory::ensure((size_of::<f64>() as f64 * numbers) as u64)?)
}
