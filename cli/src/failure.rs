//! What ends the program with exit status 2.

use dikin::SolveError;
use dikin::formats::{ReadError, ReadErrorKind, WriteError};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0}{hint}", hint = read_hint(.0))]
    Read(#[from] ReadError),
    #[error("{0}, or give --to")]
    NoFormat(WriteError),
    #[error(transparent)]
    Write(#[from] WriteError),
    #[error("{0}{hint}", hint = solve_hint(.0))]
    Solve(#[from] SolveError),
    #[error(transparent)]
    Output(#[from] std::io::Error),
    #[error("cannot write {}: its folder does not exist", .0.display())]
    NoFolder(std::path::PathBuf),
    #[error("{} is named twice: an output would overwrite the problem or another output", .0.display())]
    Overwrite(std::path::PathBuf),
}

fn read_hint(error: &ReadError) -> &'static str {
    match error.kind() {
        ReadErrorKind::Integer(_) => "; bound it, or pass --relax to drop such demands",
        _ => "",
    }
}

fn solve_hint(error: &SolveError) -> &'static str {
    match error {
        SolveError::Integers { .. } => {
            ", which --relax does; without --vertex the program uses BranchAndBound"
        }
        _ => "",
    }
}
