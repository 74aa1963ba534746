//! Reads the problem that the command line names.

use std::path::Path;

use dikin::formats::{Problem, Reader};

use crate::arguments::Input;
use crate::{Failure, note};

const WARNINGS_SHOWN: usize = 10;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

impl Input {
    /// The problem, after its warnings have gone to standard error.
    pub(crate) fn read(&self) -> Result<Problem, Failure> {
        let mut reader = Reader::default().relax(self.relax);
        if let Some(format) = self.format {
            reader = reader.format(format.into());
        }
        let problem = if is_standard_stream(&self.file) {
            reader.read_from(std::io::stdin().lock())?
        } else {
            reader.read(&self.file)?
        };
        let warnings = problem.warnings();
        for warning in warnings.iter().take(WARNINGS_SHOWN) {
            note(format_args!("warning: {}:{}: {warning}", self.file.display(), warning.line()));
        }
        if warnings.len() > WARNINGS_SHOWN {
            note(format_args!("warning: and {} more", warnings.len() - WARNINGS_SHOWN));
        }
        Ok(problem)
    }

    /// The problem's own name, or else its file's.
    pub(crate) fn title(&self, problem: &Problem) -> String {
        match problem.name() {
            "" if is_standard_stream(&self.file) => "standard input".to_owned(),
            "" => self.file.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            name => name.to_owned(),
        }
    }
}
