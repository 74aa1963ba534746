//! The ways in which a solve that began can end.

use dikin::{Infeasibility, Optimum, SolveError, Stats, Stop, StopReason, Unboundedness};

#[derive(Debug)]
pub(crate) enum Outcome {
    Optimal(Optimum),
    Infeasible(Infeasibility),
    Unbounded(Unboundedness),
    Stopped(Stop),
}

impl Outcome {
    /// `Err` if the problem or the settings were refused.
    pub(crate) fn of(result: Result<Optimum, SolveError>) -> Result<Self, SolveError> {
        match result {
            Ok(optimum) => Ok(Self::Optimal(optimum)),
            Err(SolveError::Infeasible(proof)) => Ok(Self::Infeasible(proof)),
            Err(SolveError::Unbounded(proof)) => Ok(Self::Unbounded(proof)),
            Err(SolveError::Stopped(stop)) => Ok(Self::Stopped(stop)),
            Err(refusal) => Err(refusal),
        }
    }

    pub(crate) fn status(&self) -> &'static str {
        match self {
            Self::Optimal(_) => "optimal",
            Self::Infeasible(_) => "infeasible",
            Self::Unbounded(_) => "unbounded",
            Self::Stopped(stop) => match stop.reason() {
                StopReason::IterationLimit => "iteration_limit",
                StopReason::TimeLimit => "time_limit",
                StopReason::NumericalError => "numerical_error",
                StopReason::NodeLimit => "node_limit",
                StopReason::MemoryLimit => "memory_limit",
                StopReason::Feasible => "feasible",
                _ => "inaccurate",
            },
        }
    }

    pub(crate) fn stats(&self) -> &Stats {
        match self {
            Self::Optimal(optimum) => optimum.stats(),
            Self::Infeasible(proof) => proof.stats(),
            Self::Unbounded(proof) => proof.stats(),
            Self::Stopped(stop) => stop.stats(),
        }
    }

    /// The x and z of the optimum, or of the best point before a stop.
    pub(crate) fn point(&self) -> Option<(&[f64], &[f64])> {
        match self {
            Self::Optimal(optimum) => Some((optimum.x(), optimum.z())),
            Self::Stopped(stop) => stop.best().map(|point| (&point.x[..], &point.z[..])),
            Self::Infeasible(_) | Self::Unbounded(_) => None,
        }
    }

    pub(crate) fn objective(&self) -> Option<f64> {
        match self {
            Self::Optimal(optimum) => Some(optimum.objective()),
            Self::Stopped(stop) => stop.objective(),
            Self::Infeasible(_) | Self::Unbounded(_) => None,
        }
    }
}
